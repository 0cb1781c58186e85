// Package protect decides how much protection a GOF gets, and where. It splits a
// budget between base parity, layers and their parity for the best expected PSNR,
// from the binomial law of loss and a simple model of rate and quality.
//
// Its choices fix the bytes of a stream, so they must be the same on every CPU.
// It uses no transcendental function of package math, and rounds each product by
// float64() before adding it, so that no compiler fuses the two.
package protect

import "github.com/wz-codec/wz/internal/coding/fec"

// A Curve is how an enhancement coder turns bytes into quality.
type Curve struct {
	gain         float64    // dB over the base layer, at twice its bytes
	bytes, gains [5]float64 // the shares of each up to 0, 1/4, ... of the layers
	embedded     bool       // a layer is of use up to its first gap
}

// The curves, from measurements at twice the base rate.
var (
	WynerZiv = Curve{gain: 5.5, bytes: [5]float64{0, .11, .25, .58, 1}, gains: [5]float64{0, .15, .3, .65, 1}}
	FGS      = Curve{gain: 2.5, bytes: [5]float64{0, .25, .5, .75, 1}, gains: [5]float64{0, .28, .54, .78, 1}, embedded: true}
)

// H.264 alone gains singleSlope dB for each doubling of its bytes, and has
// singleExcess dB more to lose than a base layer has.
const (
	singleSlope  = 4
	singleExcess = 5
)

// gainAt returns the dB that so many times the base layer's bytes add to it.
func (c Curve) gainAt(ratio float64) float64 { return c.gain * fec.Log2(1+ratio) / fec.Log2(3) }

// share returns what one of so many layers has of a running total.
func share(total [5]float64, layer, layers int) float64 {
	at := func(l int) float64 {
		i := min(4*l/layers, 3)
		return total[i] + float64((total[i+1]-total[i])*(float64(4*l)/float64(layers)-float64(i)))
	}
	return at(layer+1) - at(layer)
}

// opaquePenalty is the dB more that a failed base layer costs if its code is not
// systematic, because few of its slices are then left.
const opaquePenalty = 12

// basePenalty returns the dB that a base layer loses when its parity fails. At
// 5% of slices it is 3 to 8 dB, and the error grows almost with their number.
func basePenalty(loss float64) float64 { return 5.5 + float64(2.5*fec.Log2(max(loss, 0.05)/0.05)) }
