package slepianwolf

import (
	"math"
	"math/rand/v2"
)

// A source is a codeword's bits and the decoder's LLRs for them.
type source struct {
	bits []uint8
	llrs []LLR
}

// draw makes a source whose LLRs are calibrated, from their magnitudes in nats.
// Its bits are mostly 0, as a plane's are.
func draw(random *rand.Rand, n int, magnitude func(i int) float64) source {
	s := source{make([]uint8, n), make([]LLR, n)}
	for i := range n {
		x := magnitude(i)
		guess := uint8(random.IntN(8) / 7)
		s.bits[i], s.llrs[i] = guess, LLR(min(math.Round(x*LLRScale), MaxLLR))*(1-2*LLR(guess))
		if random.Float64() < 1/(1+math.Exp(x)) {
			s.bits[i] ^= 1
		}
	}
	return s
}

// bsc draws from a binary symmetric channel with crossover probability p.
func bsc(random *rand.Rand, n int, p float64) source {
	x := math.Log((1 - p) / p)
	return draw(random, n, func(int) float64 { return x })
}

// planeLike draws LLRs like a video plane's, with about the given ideal length
// for each bit, up to 0.6: most are saturated, and the weak ones are at the start.
func planeLike(random *rand.Rand, n int, rate float64) source {
	const weakEntropy = 0.296 // of a magnitude spread evenly over 8 nats
	share := rate / weakEntropy
	return draw(random, n, func(i int) float64 {
		if share > 0.5 {
			return random.ExpFloat64() * (1 - rate) * 2.1 / rate
		}
		if random.Float64() < 2*share*(1-float64(i)/float64(n)) {
			return 8 * random.Float64()
		}
		return 16 - 8*random.Float64()*random.Float64()
	})
}

func (s source) ideal() int {
	ideal, _ := IdealBits(s.bits, s.llrs)
	return ideal
}
