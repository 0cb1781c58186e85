package fgs

// Steps have stepShift fractional bits, and so do magnitudes compared with them.
const (
	stepShift = 4
	stepBits  = 20
	minStep   = 2 << stepShift
	maxStep   = 1<<stepBits - 1
)

// Fractions of a cell, in 256ths.
const (
	// rounding is added to a magnitude before it is divided by the step.
	rounding = 32
	// Reconstruction points, for a coefficient that has just become significant
	// and for one that has been refined. The density falls across the cell.
	firstPoint   = 72
	refinedPoint = 100
)

// level returns the index of the cell that holds v, in the last plane.
func level(v int16, step int) int {
	return (abs(int(v))<<stepShift + step*rounding>>8) / step
}

// threshold returns the least magnitude whose level has a bit in the plane or above.
func threshold(plane, step int) int {
	return (step<<plane - step*rounding>>8 + 1<<stepShift - 1) >> stepShift
}

// reconstruct returns the magnitude of a level that is known down to a plane.
func reconstruct(known, plane, step int) int32 {
	point := refinedPoint
	switch known {
	case 1:
		point = rounding // exactly one step, as deadZone.pays assumes
	case 1 << plane:
		point = firstPoint
	}
	v := int64(known<<8-rounding+point<<plane) * int64(step) >> (8 + stepShift - 1)
	return int32(min((v+1)>>1, 1<<15))
}

func abs(v int) int { return max(v, -v) }
