package train

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/wz-codec/wz/internal/enhance/wyner"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/sideinfo"
)

// A sample is one coefficient. Its values are relative to the estimate that the candidates correct.
type sample struct {
	inputs     [usedInputs]int16
	candidates [network.Candidates]int16
	truth      int16
	low, high  float32 // its cell, if bounded
	bounded    bool
	unit       float32 // a typical error in its frame
}

// A collector keeps a random share of what the networks see.
type collector struct {
	mu         sync.Mutex
	rng        *rand.Rand
	baseError  float64 // of the GOF being encoded, in the unit of coefficients
	finalError float64 // about what its layers leave of that
	share      float64
	repair     bool // which networks to learn from
	failing    bool // some planes of the GOF do not decode, so only the post-filter has anything to learn from it
	samples    [network.Roles][]sample
}

func (c *collector) features() int {
	if c.repair {
		return firstContext
	}
	return firstDamage
}

// take returns at most so many of a case's samples, so that one of a high rate does not drown out the others. They last until the next case.
func (c *collector) take(role network.Role, quota int) []sample {
	all := c.samples[role]
	c.rng.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	c.samples[role] = all[:0]
	return all[:min(quota, len(all))]
}

// probe picks coefficients in proportion to how uncertain they are, since those
// hold the bits and the error. That depends on the inputs alone, so it biases nothing.
func (c *collector) probe(l *wyner.Sample) {
	if c.repair != (l.Damaged != nil) || c.failing && l.Role == network.Model {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	t, share, list := l.Strip, c.share, &c.samples[l.Role]
	level := math.Exp2(float64(t.Context[network.NoiseContext]) / sideinfo.ScaleUnit)
	gap := func() int { return int(c.rng.ExpFloat64() / share) }
	for i := gap(); i < t.Blocks.Len; i += 1 + gap() {
		spread := math.Exp2(float64(t.Outputs[network.ScaleOutput][i]) / network.OutputUnit)
		reach := max(float64(l.Step), c.baseError/2) / 4
		if l.Role == network.PostFilter {
			spread, reach = level, 2*c.baseError
		}
		if c.repair && !l.Damaged[i] || c.rng.Float64() > 0.04+spread/reach {
			continue
		}
		s := sample{truth: l.Original[i] - l.Start[i], unit: float32(max(float64(l.Step), c.baseError/2) / 5)}
		switch {
		case c.failing:
			s.unit = float32(5 * c.baseError) // the errors are that much larger
		case l.Role == network.PostFilter && c.repair:
			s.unit = float32(2 * c.baseError)
		case l.Role == network.PostFilter:
			s.unit = float32(min(c.baseError*2/3, c.finalError))
		case c.repair:
			s.unit = max(s.unit, float32(spread)) // or the worst damage would drown out the rest
		}
		for j := range t.Features {
			s.inputs[j] = t.Features[j][i]
		}
		for j := network.Features; j < firstContext; j++ {
			if s.inputs[j] = featureZero; j < c.features() {
				s.inputs[j] = t.Blocks.Features[j-network.Features][i]
			}
		}
		copy(s.inputs[firstContext:], t.Context[:])
		for j := range t.Candidates {
			s.candidates[j] = t.Candidates[j][i]
		}
		cell, known := l.Cell(i)
		s.low, s.high, s.bounded = float32(cell.Low-int32(l.Start[i]))-0.5, float32(cell.High-int32(l.Start[i]))-0.5, known
		*list = append(*list, s)
	}
}
