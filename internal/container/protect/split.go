package protect

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
)

// weakestRate bounds a layer's symbols for each of its source symbols.
const weakestRate = 8

// A split is a choice of code rates for the layers of a GOF, and its model of quality.
type split struct {
	curve     Curve
	losses    []float64
	penalties []float64 // at each loss, the dB that a failed base layer costs
	safe      []float64 // at each loss, the chance that it does not fail
	baseBytes float64
	layers    []layer

	recovery func(n int, loss float64) []float64
	shared   bool // the layers are in the same packets, and so fail in order of their rates
	prefixes bool // a layer that fails still gives its start
}

type layer struct {
	bytes, gain float64   // its shares of the whole
	k, n        int       // its code
	whole       []float64 // the chance of recovery at each loss
}

func (p Policy) newSplit(h *container.Header, c Curve, baseBytes int) *split {
	s := &split{curve: c, losses: p.losses(), baseBytes: float64(baseBytes), recovery: fec.Ideal}
	if !h.Rateless && !h.Packed() {
		s.shared, s.recovery, s.prefixes = true, h.Erasure().Recovery, c.embedded && p.Scheme == container.ReedSolomon
	}
	for _, loss := range s.losses {
		s.penalties, s.safe = append(s.penalties, penalty(h, loss)), append(s.safe, 1)
	}
	for l := range h.Layers {
		s.layers = append(s.layers, layer{bytes: share(c.bytes, l, h.Layers), gain: share(c.gains, l, h.Layers)})
	}
	return s
}

// A table holds the Recovery of codes of one length, by loss.
type table [][]float64

func (s *split) table(n int) (t table) {
	for _, loss := range s.losses {
		t = append(t, s.recovery(n, loss))
	}
	return t
}

func (t table) length() int { return len(t[0]) - 1 }

func (t table) leastSource() int { return fixed.CeilDiv(t.length(), weakestRate) }

func (s *split) set(l int, t table, k int) {
	whole := make([]float64, len(t))
	for i := range t {
		whole[i] = t[i][k]
	}
	s.layers[l].k, s.layers[l].n, s.layers[l].whole = k, t.length(), whole
}

// cost returns the bytes that are sent of a layer for each byte of all layers' source.
func (l layer) cost() float64 { return l.bytes * float64(l.n) / float64(l.k) }

// source returns the bytes of all layers that fit in room with their parity.
func (s *split) source(room int) float64 {
	cost := 0.0
	for _, l := range s.layers {
		cost += l.cost()
	}
	return float64(max(room, 0)) / cost
}

// quality returns the expected PSNR, less a constant, with so many source bytes.
func (s *split) quality(source float64) float64 {
	gain, total := s.curve.gainAt(source/s.baseBytes), 0.0
	for i, loss := range s.losses {
		reach, useful := 1.0, 0.0
		for _, l := range s.layers {
			before := reach
			if s.shared {
				reach = min(reach, l.whole[i])
			} else {
				reach = float64(reach * l.whole[i])
			}
			got := reach
			if s.prefixes {
				got += float64((before - reach) * min(0.5, (1-loss)/loss/float64(l.k)))
			}
			useful += float64(l.gain * got)
		}
		total += float64(s.safe[i] * (s.penalties[i] + float64(gain*useful)))
	}
	return total / float64(len(s.losses))
}

// tune gives layers from to to-1 the one code of t that is best, as the others stand.
func (s *split) tune(from, to int, t table, room int) {
	choose := func(k int) {
		for l := from; l < to; l++ {
			s.set(l, t, k)
		}
	}
	bestK, best := 0, 0.0
	for k := t.length(); k >= t.leastSource(); k -= 1 + t.length()/256 {
		choose(k)
		if q := s.quality(s.source(room)); bestK == 0 || q > best {
			bestK, best = k, q
		}
	}
	choose(bestK)
}

// tuneAll chooses every layer's code for room bytes in so many packets.
func (s *split) tuneAll(room, packets int) {
	t := s.table(packets)
	s.tune(0, len(s.layers), t, room)
	for range 3 {
		for l := range s.layers {
			if !s.shared {
				part := s.source(room) * s.layers[l].cost() / float64(max(room, 1))
				t = s.table(max(int(part*float64(packets)), 2))
			}
			s.tune(l, l+1, t, room)
			if s.shared { // the rates rise with the layer, so a move often takes the neighbours along
				s.tuneIfBetter(0, l+1, t, room)
				s.tuneIfBetter(l, len(s.layers), t, room)
			}
		}
	}
}

func (s *split) tuneIfBetter(from, to int, t table, room int) {
	other := s.clone()
	if other.tune(from, to, t, room); other.quality(other.source(room)) > s.quality(s.source(room)) {
		*s = *other
	}
}

func (s *split) clone() *split {
	c := *s
	c.layers = slices.Clone(s.layers)
	return &c
}
