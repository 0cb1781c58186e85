package fgs

import "github.com/wz-codec/wz/dct"

// In the last plane the encoder is free to choose which coefficients become
// significant. It sends those whose squared error pays for their bits.

// lambda is the cost of a bit, in 256ths of the step squared.
const lambda = 28

// A coefficient's own bits are not all that it costs. It raises the odds of those
// coded after it, which saves bits if they are large, and otherwise wastes them.
// These are in the units of a logit, and were tuned for PSNR at equal size.
const (
	spill       = 500 // the cost if nothing large follows
	bandCredit  = 200 // for the same band in the block to the right, and in that below
	blockCredit = 64  // for each of the four neighbouring blocks that follow
	innerCredit = 150 // for each later band in the block, up to two
	maxCredit   = 2*bandCredit + 4*blockCredit + 2*innerCredit

	// chromaCredit goes to all chroma, which has few large coefficients to earn any from.
	chromaCredit = 40
	// wrongSignCost is about the most that an unlikely sign costs beyond its one bit.
	wrongSignCost = 256
	// firstBandCost is that of naming a quiet block's first significant band.
	firstBandCost = 600
	// large is the least magnitude that earns credit, in 256ths of the step.
	large = 200
)

// A deadZone holds the magnitudes that stay insignificant in one plane.
type deadZone struct {
	floor int   // the least that may leave it
	step  int64 // zero but in the last plane
	cost  int32 // of a sign and of the spill, in the units of a logit
}

func newDeadZone(plane, step int, chroma bool) deadZone {
	least := threshold(plane, step)
	if plane > 0 {
		return deadZone{floor: least}
	}
	z := deadZone{floor: least/2 + 1, step: int64(step), cost: logitUnit + spill}
	if chroma {
		z.cost -= chromaCredit
	}
	return z
}

// pays reports whether v is worth a sign and the surprise of a logit. With m its
// magnitude in 256ths of a step, it saves 2m-256 in the units of lambda. Above
// the last plane there is no choice, and everything pays.
func (z deadZone) pays(v int16, logit int32) bool {
	even := (256*logitUnit + lambda*int64(z.cost-logit)) >> (logitShift + 1) // the m that saves just its cost
	return int64(abs(int(v)))<<(stepShift+8) >= (even+1)*z.step
}

// mayPay is a quick test that rules out most coefficients.
func (z deadZone) mayPay(v int16, logit int32) bool {
	return abs(int(v)) >= z.floor && z.pays(v, logit+maxCredit)
}

// rises decides whether a coefficient that may pay becomes significant. Its credit
// and the odds of its sign are slow to find, so only close calls look at them.
func (w *walker) rises(s *site, band int, logit int32) bool {
	v := s.source.at(s.x, band)
	if s.zone.pays(v, logit-wrongSignCost) {
		return true
	}
	logit += w.credit(s, band)
	if s.zone.pays(v, logit-wrongSignCost) {
		return true
	}
	var signs signContext
	signs.gather(s.grid, s.at, band)
	signCredit := s.model.positive(&signs, band) / 2 // a sign with the logit l costs about 1-l/2 bits
	if v < 0 {
		signCredit = -signCredit
	}
	return s.zone.pays(v, logit+signCredit)
}

// credit estimates what a significant coefficient saves those that follow it.
func (w *walker) credit(s *site, band int) int32 {
	least := int32(w.step * large >> (8 + stepShift))
	isLarge := func(v int16) int32 { return int32(uint32(least-int32(abs(int(v)))) >> 31) }
	var credit, inner int32
	if s.x+1 < s.grid.cols {
		credit += bandCredit*isLarge(s.source.at(s.x+1, band)) + blockCredit*isLarge(s.source.peak[s.x+1])
	}
	if s.y+1 < s.grid.rows {
		below := &s.grid.source[s.y+1]
		credit += bandCredit * isLarge(below.at(s.x, band))
		for _, peak := range below.peak[max(s.x-1, 0):min(s.x+2, s.grid.cols)] {
			credit += blockCredit * isLarge(peak)
		}
	}
	for later := band + 1; later < dct.NumBands; later++ {
		inner += isLarge(s.source.at(s.x, later))
	}
	return credit + innerCredit*min(inner, 2)
}

// firstBand returns the first band of a quiet block that becomes significant, or
// dct.NumBands if none does.
func (w *walker) firstBand(s *site, logit int32) int {
	for band := range dct.NumBands {
		if s.zone.mayPay(s.source.at(s.x, band), logit) && w.rises(s, band, logit) {
			return band
		}
	}
	return dct.NumBands
}
