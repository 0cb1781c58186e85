package train

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/wz-codec/wz/internal/network"
	"github.com/wz-codec/wz/internal/wyner"
	"github.com/wz-codec/wz/sideinfo"
)

// A sample is one coefficient. Its values are relative to the estimate that the candidates correct.
type sample struct {
	inputs     [network.Features + network.Contexts]int16
	candidates [network.Candidates]int16
	truth      int16
	low, high  float32 // its cell, if bounded
	bounded    bool
	unit       float32 // a typical error in its frame
}

// A collector keeps a random share of what the networks see.
type collector struct {
	mu            sync.Mutex
	rng           *rand.Rand
	share         float64
	model, polish []sample
}

// probe picks coefficients in proportion to how uncertain they are, since those
// hold the bits and the error. That depends on the inputs alone, so it biases nothing.
func (c *collector) probe(l *wyner.Lesson) {
	c.mu.Lock()
	defer c.mu.Unlock()
	t, share, list := l.Tile, c.share, &c.model
	if l.Polish {
		share, list = 3*share, &c.polish
	}
	level := math.Exp2(float64(t.Context[network.LevelContext]) / sideinfo.ScaleUnit)
	gap := func() int { return int(c.rng.ExpFloat64() / share) }
	for i := gap(); i < t.Len; i += 1 + gap() {
		spread := math.Exp2(float64(t.Outputs[network.ScaleOutput][i]) / network.OutputUnit)
		if l.Polish {
			spread = level / 2
		}
		if c.rng.Float64() > 0.08+4*spread/max(float64(l.Step), 2*level) {
			continue
		}
		s := sample{truth: l.Original[i] - l.Start[i], unit: float32(max(float64(l.Step)/5, level/2))}
		for j := range t.Features {
			s.inputs[j] = t.Features[j][i]
		}
		copy(s.inputs[network.Features:], t.Context[:])
		for j := range t.Candidates {
			s.candidates[j] = t.Candidates[j][i]
		}
		cell, known := l.Cell(i)
		s.low, s.high, s.bounded = float32(cell.Low-int32(l.Start[i]))-0.5, float32(cell.High-int32(l.Start[i]))-0.5, known
		*list = append(*list, s)
	}
}
