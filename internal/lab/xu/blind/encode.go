package blind

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/slepianwolf"
)

// The syndromes of the paper's table I have about excess × (entropy + floor) bits for each coefficient.
const (
	excess = 1.2
	floor  = 0.012
)

// trainingRuns is how many damaged base layers the statistics are measured on.
const trainingRuns = 8

// A plan is what both ends know beforehand. The stream is not charged for it.
type plan struct {
	Noise [len(codedBands)]noise
	Codes [][len(codedBands)]slepianwolf.Code // for each plane that is sent, which is a layer
}

type encoding struct {
	Plan   plan
	Stream []byte
}

// entropies holds the conditional entropy of each plane of each band, in bits for each coefficient.
type entropies [planes][len(codedBands)]float64

func (s Setting) encode(ctx context.Context, c Conditions) (e encoding, _ error) {
	fgs, err := s.FGS(ctx)
	if err != nil {
		return e, err
	}
	g, err := onlyGOF(fgs)
	if err != nil {
		return e, err
	}
	if len(g.Layers) < planes {
		return e, fmt.Errorf("the FGS stream has %d layers, and the dissertation's coder needs %d", len(g.Layers), planes)
	}
	sides, err := s.trainingSides(ctx, c)
	if err != nil {
		return e, err
	}
	source := newSpectrum(s.Bench.Frames)
	var h entropies
	var bits [planes][len(codedBands)][]uint8
	for b := range codedBands {
		x := source.band(b)
		e.Plan.Noise[b] = measureNoise(c.Statistics, x, sides[b])
		m := newModel(c.step(), e.Plan.Noise[b])
		for i := range planes {
			for _, side := range sides[b] {
				var llrs []slepianwolf.LLR
				bits[i][b], llrs = m.plane(i, x, side)
				ideal, _ := slepianwolf.IdealBits(bits[i][b], llrs) // They have one length.
				h[i][b] += float64(ideal) / float64(len(x)*len(sides[b]))
			}
		}
	}
	n, budget := len(bits[0][0]), 8*cmp.Or(s.Budget, layerBytes(g))
	count := cmp.Or(s.Planes, h.planesThatFit(n, budget))
	if c.Spare {
		count = max(count-1, 1)
	}
	e.Plan.Codes = h.allocate(n, budget, count)

	var coder slepianwolf.Coder
	layers := make([][]byte, len(e.Plan.Codes))
	for i, codes := range e.Plan.Codes {
		for b, code := range codes {
			if layers[i], err = coder.Syndrome(layers[i], code, bits[i][b]); err != nil {
				return e, err
			}
		}
	}
	stream, err := s.FGS.Edit(func(g *container.GOF) {
		for i, layer := range layers {
			g.Layers[i] = [][]byte{layer}
		}
	}).Layers(len(layers))(ctx)
	e.Stream = stream.Data
	return e, err
}

func layerBytes(g *container.GOF) (n int) {
	for _, units := range g.Layers {
		for _, unit := range units {
			n += len(unit)
		}
	}
	return n
}

// trainingSides returns, for each band, the versions of its side information that the statistics are of.
func (s Setting) trainingSides(ctx context.Context, c Conditions) (sides [len(codedBands)][][]int16, _ error) {
	run, runs := trial.Case{Source: s.FGS}, 1
	if c.Statistics != WholeGaussian {
		runs, run.Link = trainingRuns, s.trainingLink
	}
	for i := range runs {
		arrived, sent, _, err := run.Send(ctx, i)
		if err != nil {
			return sides, err
		}
		frames, err := c.Concealment.baseLayer(ctx, s.Bench, arrived, sent)
		if err != nil {
			return sides, fmt.Errorf("training: %w", err)
		}
		side := newSpectrum(frames)
		for b := range sides {
			sides[b] = append(sides[b], side.band(b))
		}
	}
	return sides, nil
}

// need returns the bits of so many planes, each of n coefficients, with no excess.
func (h *entropies) need(n, count int) (bits float64) {
	for _, plane := range h[:count] {
		for _, entropy := range plane {
			bits += (entropy + floor) * float64(n)
		}
	}
	return bits
}

// planesThatFit returns how many get syndromes as long as the paper's from a budget of bits, and at least 1.
func (h *entropies) planesThatFit(n, budget int) int {
	count := planes
	for count > 1 && excess*h.need(n, count) > float64(budget) {
		count--
	}
	return count
}

// allocate shares a budget of bits among the codewords of so many planes.
func (h *entropies) allocate(n, budget, count int) [][len(codedBands)]slepianwolf.Code {
	codes, scale := make([][len(codedBands)]slepianwolf.Code, count), float64(budget)/h.need(n, count)
	for i := range codes {
		for b, entropy := range h[i] {
			m := int((entropy + floor) * float64(n) * scale)
			codes[i][b] = slepianwolf.Code{N: n, M: min(m/8*8, n), Family: profiles.Paper}
		}
	}
	return codes
}
