package fgs

import "github.com/wz-codec/wz/internal/sys/vec"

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

// worthSending decides in the last plane whether v becomes significant: it does
// if the squared error saved pays for its sign and its surprise.
func worthSending(v int16, step int, logit int32) bool {
	magnitude := int64(abs(int(v))) << (stepShift + 8) / int64(step)
	return (2*magnitude-256)*logitUnit > lambda*int64(logitUnit-logit)
}

func (b *block) reconstruct(band, step int) int16 {
	known, plane := abs(int(b.level[band])), b.plane[band]
	point := refinedPoint
	switch known {
	case 1:
		point = rounding // exactly one step, as worthSending assumes
	case 1 << plane:
		point = firstPoint
	}
	v := int64(known<<8-rounding+point<<plane) * int64(step) >> (8 + stepShift - 1)
	return vec.Saturate(sign(b.level[band]) * int32(min((v+1)>>1, 1<<15)))
}

func abs(v int) int { return max(v, -v) }

func sign(v int16) int32 { return int32(min(max(v, -1), 1)) }
