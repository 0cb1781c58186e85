package fec

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A die holds the running sum of the whole weights of its faces.
type die []int

func newDie(weights []float64) die {
	total, sum, d := 0.0, 0.0, make(die, len(weights))
	for _, w := range weights {
		total += w
	}
	for i, w := range weights {
		sum += w
		d[i] = int(sum / total * (1 << 30))
	}
	return d
}

func (d die) roll(random *rng.Source) int {
	face, _ := slices.BinarySearch(d, 1+random.IntN(d[len(d)-1]))
	return face
}

// distributions give a die whose faces are the degrees from 1 to at most k.
var distributions = map[string]func(k int, s *settings) die{
	"ideal":       func(k int, _ *settings) die { return newDie(idealSoliton(k)) },
	"robust":      func(k int, s *settings) die { return newDie(robustSoliton(k, s.c, s.delta)) },
	"dense":       func(k int, _ *settings) die { return denseSoliton(k) },
	"shokrollahi": func(k int, _ *settings) die { return tabled(k, shokrollahi) },
	"rfc5053":     func(k int, _ *settings) die { return rfcDegrees(k) },
}

// Degrees returns the chance of each degree from 0 to k in an LT code's first window.
func (c *Code) Degrees(k int) []float64 {
	d, chances, below := c.degreeDie(0, k), make([]float64, k+1), 0
	for i, sum := range d {
		chances[i+1], below = float64(sum-below)/float64(d[len(d)-1]), sum
	}
	return chances
}

func (s *settings) degreeDie(window, k int) die {
	return distributions[s.degrees[min(window, len(s.degrees)-1)]](max(k, 1), s)
}

// idealSoliton is Tan's eq. 4.11.
func idealSoliton(k int) []float64 {
	weights := make([]float64, k)
	weights[0] = 1 / float64(k)
	for d := 2; d <= k; d++ {
		weights[d-1] = 1 / (float64(d) * float64(d-1))
	}
	return weights
}

// robustSoliton is Tan's eqs. 4.12 to 4.14, with R = c ln(k/δ) √k.
func robustSoliton(k int, c, delta float64) []float64 {
	weights, n := idealSoliton(k), float64(k)
	ripple := min(max(c*ln(n/delta)*math.Sqrt(n), 1), n)
	spikeAt := int(math.Round(n / ripple))
	for d := 1; d < spikeAt; d++ {
		weights[d-1] += ripple / (float64(d) * n)
	}
	weights[spikeAt-1] += ripple * ln(ripple/delta) / n
	return weights
}

// denseSoliton is the robust soliton distribution with R = 2 and ln(R/δ) = 12. That
// puts the spike at k/2. It would be poor for peeling alone, but elimination gets
// from those few dense symbols nearly all that a random binary code gives.
func denseSoliton(k int) die {
	const unit, ripple, spike = 1 << 26, 2, 12
	sums, sum := make(die, k), 0
	spikeAt := k/ripple | 1 // even degrees alone could not span the source
	for d := 1; d <= k; d++ {
		if d == 1 {
			sum += unit / k
		} else {
			sum += unit / d / (d - 1)
		}
		if d < spikeAt {
			sum += ripple * unit / d / k
		} else if d == spikeAt {
			sum += unit / max(k, 4) * ripple * spike
		}
		sums[d-1] = sum
	}
	return sums
}

// shokrollahi holds millionths by degree: his distribution for k = 65536, from
// Tan's table 4.2. Ahmad's eq. 1 has 64 for 65.
var shokrollahi = map[int]int{1: 7969, 2: 493570, 3: 166220, 4: 72646, 5: 82558, 8: 56058, 9: 37229, 19: 55590, 65: 25023, 66: 3135}

func rfcDegrees(k int) die {
	weights, below := map[int]int{}, 0
	for _, row := range raptor10.Degrees {
		weights[row.Degree], below = row.Below-below, row.Below
	}
	return tabled(k, weights)
}

// tabled lowers the degrees that are over k.
func tabled(k int, weights map[int]int) die {
	d := make(die, k)
	for degree, w := range weights {
		d[min(degree, k)-1] += w
	}
	for i := 1; i < k; i++ {
		d[i] += d[i-1]
	}
	return d
}
