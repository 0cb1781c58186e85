package interlayer

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A Stake is what hangs on a layer.
type Stake struct {
	Bits int     // more than 0
	Cost float64 // the fall in quality if it is the lowest layer to fail
}

// Failure estimates the chance that the first of some layers has an error, if
// all below it are known. It follows the information through one exchange with
// the layers above (Huo, fig. 26 and eqs. 20 and 21).
func (t *Tables) Failure(layers []Stake, checks []float64) float64 {
	prior := t.channel
	if !t.system.Separate {
		// inCheck returns how many of a layer's bits each check of another holds.
		inCheck := func(lower, upper int) float64 { return max(1, float64(layers[lower].Bits)/float64(layers[upper].Bits)) }
		uncertainty := make([]float64, len(layers)) // of each layer's bits, once it is decoded
		for l := range layers {
			check := dual(t.channel)
			for lower := range l {
				check += inCheck(lower, l) * uncertainty[lower]
			}
			own := min(dual(check), t.channel)
			if l == 0 {
				own = t.channel
			}
			extrinsic := modem.Variance(t.lookUp(own, checks[l]).information)
			if uncertainty[l] = dual(own + extrinsic); l > 0 {
				prior += inCheck(l, 0) * dual(check-uncertainty[0]+dual(extrinsic))
			}
		}
	}
	return -math.Expm1(-math.Exp(t.lookUp(prior, checks[0]).logHazard) * float64(layers[0].Bits))
}

// Distortion returns the expected fall in quality (eq. 15).
func (t *Tables) Distortion(layers []Stake, checks []float64) (sum float64) {
	reached := 1.0
	for l, stake := range layers {
		p := t.Failure(layers[l:], checks[l:])
		sum, reached = sum+reached*p*stake.Cost, reached*(1-p)
	}
	return sum
}

// Choose shares out check bits, so many for each bit on average, for the least
// Distortion (eqs. 16 and 17). A full search grows too fast with the layers, so it
// moves bits between pairs of them, starting from each number of layers given up.
func (t *Tables) Choose(layers []Stake, mean float64) (best []float64) {
	total := 0.0
	for _, l := range layers {
		total += float64(l.Bits)
	}
	least, kept := math.Inf(1), total
	for top := len(layers); top > 0; top-- {
		each, rest := min(mean*total/kept, convolutional.MostChecks), 0.0
		if top < len(layers) {
			rest = max(mean*total-each*kept, 0) / (total - kept)
		}
		checks := slices.Concat(slices.Repeat([]float64{each}, top), slices.Repeat([]float64{rest}, len(layers)-top))
		if d := t.improve(layers, checks); d < least {
			least, best = d, checks
		}
		kept -= float64(layers[top-1].Bits)
	}
	return best
}

// improve moves check bits from layer to layer while that helps, and returns the Distortion.
func (t *Tables) improve(layers []Stake, checks []float64) float64 {
	least, trial := t.Distortion(layers, checks), make([]float64, len(checks))
	for step := 0.5; step > 0.01; {
		before := least
		for from, giver := range layers {
			for to, taker := range layers {
				a, b := float64(giver.Bits), float64(taker.Bits)
				bits := min(step*min(a, b), checks[from]*a, (convolutional.MostChecks-checks[to])*b)
				if from == to || bits < 1 {
					continue
				}
				copy(trial, checks)
				trial[from], trial[to] = max(trial[from]-bits/a, 0), trial[to]+bits/b
				if d := t.Distortion(layers, trial); d < least*(1-1e-4) {
					least = d
					copy(checks, trial)
				}
			}
		}
		if least == before {
			step /= 2
		}
	}
	return least
}
