package protect

import "github.com/wz-codec/wz/internal/coding/fixed"

// A Curve is how a coder turns bytes into quality.
type Curve struct {
	gain         float64    // dB over the base layer, at twice its bytes
	bytes, gains [5]float64 // the fraction of each that is in the first 0, 1/4, ... of the layers
	embedded     bool       // a layer is of use up to its first gap
	excess       float64    // the dB more than a base layer that its H.264 has to lose
}

// The curves, from measurements at twice the base rate.
var (
	WynerZiv = Curve{gain: 5.5, bytes: [5]float64{0, .08, .2, .45, 1}, gains: [5]float64{0, .12, .27, .55, 1}}
	FGS      = Curve{gain: 2.5, bytes: [5]float64{0, .25, .5, .75, 1}, gains: [5]float64{0, .28, .54, .78, 1}, embedded: true}

	singleLayer = Curve{gain: 4 * log2(3), excess: 5} // H.264 alone gains 4 dB as its bytes double
)

const (
	// A base layer whose parity fails loses concealedPenalty dB at up to concealedLoss of its slices
	// (3 to 8 dB, by clip), and penaltySlope more as that doubles: the error grows almost with their number.
	concealedPenalty, concealedLoss, penaltySlope = 5.5, 0.05, 2.5
	// opaquePenalty is the dB more that it loses if its code is not systematic, because few slices are then left.
	opaquePenalty = 12
)

// gainAt returns the dB that so many times the base layer's bytes add to it.
func (c Curve) gainAt(ratio float64) float64 { return c.gain * log2(1+ratio) / log2(3) }

// penalty returns the dB that the base layer loses when its parity fails.
func (c Curve) penalty(loss float64, systematic bool) float64 {
	dB := c.excess + concealedPenalty + float64(penaltySlope*log2(max(loss/concealedLoss, 1)))
	if !systematic {
		dB += opaquePenalty
	}
	return dB
}

// split returns the bytes of each of so many layers, if they have a total.
func (c Curve) split(total, layers int) []int {
	bytes, given := make([]int, layers), 0
	for l := range bytes {
		upTo := int(float64(fraction(c.bytes, l+1, layers)*float64(total)) + 0.5)
		bytes[l], given = upTo-given, upTo
	}
	return bytes
}

// fraction interpolates a running total, for the first n of so many layers.
func fraction(total [5]float64, n, layers int) float64 {
	i := min(4*n/layers, 3)
	return total[i] + float64((total[i+1]-total[i])*(float64(4*n)/float64(layers)-float64(i)))
}

// log2 takes a number that is at least 1.
func log2(x float64) float64 {
	const one = 1 << fixed.FineBits
	return float64(fixed.FineLog2(int64(x*one))-fixed.FineBits*one) / one
}
