package modem

import (
	"math"
	"math/rand/v2"
)

// Odds are P(0)/P(1) for a bit: e to the power of its LLR. In this form
// independent beliefs multiply, and decoding needs no logarithm.
type Odds float64

// Sure is the odds of a bit known to be 0. No belief is stronger.
const Sure Odds = 1e13

// fromLLR returns the odds of an LLR in nats.
func fromLLR(llr float64) Odds { return Odds(math.Exp(llr)).Clamp() }

// Known returns the odds of a bit that is certain.
func Known(bit uint8) Odds {
	if bit == 0 {
		return Sure
	}
	return 1 / Sure
}

// Clamp limits a belief to Sure, either way.
func (o Odds) Clamp() Odds {
	switch {
	case o > Sure:
		return Sure
	case o < 1/Sure:
		return 1 / Sure
	}
	return o
}

// Bit returns the likelier value.
func (o Odds) Bit() uint8 {
	if o < 1 {
		return 1
	}
	return 0
}

// ErrorProbability returns the chance that Bit is wrong.
func (o Odds) ErrorProbability() float64 { return float64(min(o, 1) / (1 + o)) }

// XOR returns the belief in the sum of two independent bits: the box-plus of
// their LLRs (Huo, eq. 11).
func (o Odds) XOR(p Odds) Odds { return (1 + o*p) / (o + p) }

// Gaussian returns a belief in a bit, whose LLR is normal with the given variance.
func Gaussian(bit uint8, variance float64, r *rand.Rand) Odds {
	return fromLLR(level(bit)*variance/2 + math.Sqrt(variance)*r.NormFloat64())
}

// Information returns the mutual information between bits and beliefs in them.
func Information(bits []uint8, beliefs []Odds) float64 {
	lost := 0.0
	for i, o := range beliefs {
		if bits[i] == 0 {
			o = 1 / o
		}
		lost += math.Log2(1 + float64(o))
	}
	return 1 - lost/float64(len(bits))
}

// The constants of Brännström, Rasmussen and Grant's fit to the J function.
const h1, h2, h3 = 0.3073, 0.8935, 1.1064

// J returns the information in a Gaussian belief of the given variance.
func J(variance float64) float64 { return math.Pow(1-math.Exp2(-h1*math.Pow(variance, h2)), h3) }

// Variance is the inverse of J. It is finite even for an information of 1.
func Variance(information float64) float64 {
	information = min(max(information, 0), 1-1e-9)
	return math.Pow(-math.Log2(1-math.Pow(information, 1/h3))/h1, 1/h2)
}
