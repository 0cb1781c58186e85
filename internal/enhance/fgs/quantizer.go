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

// lambda is the price of a bit, in 256ths of the step squared.
const lambda = 32

// level returns the index of the cell that holds v, in the last plane.
func level(v int16, step int) int {
	return (abs(int(v))<<stepShift + step*rounding>>8) / step
}

// threshold returns the least magnitude whose level has a bit in the plane or above.
func threshold(plane, step int) int {
	return (step<<plane - step*rounding>>8 + 1<<stepShift - 1) >> stepShift
}

// A deadZone is the encoder's rule for whether a coefficient becomes significant
// in one plane. In the last it does if the squared error saved pays for its sign
// and its surprise. In the others it must reach the threshold.
type deadZone struct {
	floor int64 // the least magnitude, with stepShift+8 fractional bits
	step  int64 // zero but in the last plane
}

func newDeadZone(plane, step int) deadZone {
	least := int64(threshold(plane, step))
	if plane > 0 {
		return deadZone{floor: least << (stepShift + 8)}
	}
	return deadZone{floor: (least/2 + 1) << (stepShift + 8), step: int64(step)}
}

// passes reports whether v becomes significant, if that has the given logit. With m
// its magnitude in 256ths of a step, it saves 2m-256 in the units of lambda.
func (z deadZone) passes(v int16, logit int32) bool {
	even := (256*logitUnit + lambda*int64(logitUnit-logit)) >> (logitShift + 1) // the m that saves just its cost
	return int64(abs(int(v)))<<(stepShift+8) >= max(z.floor, (even+1)*z.step)
}

// reconstruct returns the magnitude of a level that is known down to a plane.
func reconstruct(known, plane, step int) int32 {
	point := refinedPoint
	switch known {
	case 1:
		point = rounding // exactly one step, as deadZone assumes
	case 1 << plane:
		point = firstPoint
	}
	v := int64(known<<8-rounding+point<<plane) * int64(step) >> (8 + stepShift - 1)
	return int32(min((v+1)>>1, 1<<15))
}

func abs(v int) int { return max(v, -v) }
