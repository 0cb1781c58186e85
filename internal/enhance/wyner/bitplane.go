package wyner

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/slepianwolf"
)

// A bitPlane is one bit from each of many coefficients of a batch.
type bitPlane struct {
	id        planeID
	runs      []run
	bandEnds  []int // where in llrs each band that has bits ends
	llrs      []slepianwolf.LLR
	bits      []uint8 // the exchange fills these in, with lost where it cannot
	before    []int64 // if there are no llrs, the estimated length of the runs before each, in fixed.One
	idealBits int     // the ideal length of those that it got, if it counts them
}

// A planeID names a bitPlane by the first frame of its batch. depth counts planes up from the layer's finest.
type planeID struct{ frame, layer, depth int }

// grade counts the planes that a coefficient has after this one, if it gets all layers.
func (g *gofState) grade(id planeID) int { return g.plan.layers - 1 - id.layer + id.depth }

// topDepth returns the depth of the coarsest plane that a frame may have in a layer.
func (g *gofState) topDepth(f, layer int) int {
	if layer == g.firstLayer(f) {
		return nsq.MaxPlanes - 1
	}
	return 0
}

// lost is a bit that the decoder did not get.
const lost = 2

// idealLength returns that of a chunk whose bits are known, or an estimate of it.
func (p *bitPlane) idealLength(c chunk) int {
	if p.llrs == nil {
		return int(p.estimatedUpTo(c.end)>>16 - p.estimatedUpTo(c.start)>>16)
	}
	return idealLength(p.bits[c.start:c.end], p.llrs[c.start:c.end])
}

// loseFrom marks the bits from one on as lost.
func (p *bitPlane) loseFrom(first int) { fill(p.bits[first:], lost) }

// A run is the bits in a bitPlane of those coefficients of a codedBand that drop as many planes.
type run struct {
	*codedBand
	start, end int
	drop       uint8
	plane      int // of the quantizer; 0 is the finest
	offset     int // in the bitPlane
}

// bitsBefore returns the number of bits that a coefficient must have before this run's.
func (r run) bitsBefore() int { return r.quantizer.Planes() - 1 - r.plane }

// codedBands lists all that the plan codes of some components, in the order of a bitPlane. The paper's is by band.
// Ours deals them out, so that all codewords of a plane are alike, and none takes the brunt of an error in the model.
func (g *gofState) codedBands(ids []componentID) []*codedBand {
	const hands = 17 // a prime, so that neither bands nor tiles keep in step with it
	var piles [hands][]*codedBand
	dealt := 0
	for _, t := range g.tilesOf(ids) {
		for i := range t.bands {
			b, pile := &t.bands[i], dealt%hands
			if dealt++; g.stationary {
				pile = b.band
			}
			piles[pile] = append(piles[pile], b)
		}
	}
	return slices.Concat(piles[:]...)
}

// newBitPlane lays out the bits of a plane, in the memory of the last. It returns nil if there are none.
func (g *gofState) newBitPlane(bands []*codedBand, id planeID) *bitPlane {
	p, n := &g.plane, 0
	*p = bitPlane{id: id, runs: p.runs[:0], llrs: p.llrs, bits: p.bits}
	for _, b := range bands {
		for drop := range uint8(skip) {
			r := run{b, b.starts[drop], b.starts[drop+1], drop, g.plan.finestPlane(drop, id.layer) + id.depth, n}
			if r.start == r.end || r.bitsBefore() < 0 {
				continue
			}
			if len(p.runs) == 0 || p.runs[len(p.runs)-1].band != b.band {
				p.bandEnds = append(p.bandEnds, 0)
			}
			n += r.end - r.start
			p.runs, p.bandEnds[len(p.bandEnds)-1] = append(p.runs, r), n
		}
	}
	if n == 0 {
		return nil
	}
	p.bits = slices.Grow(p.bits[:0], n)[:n]
	return p
}

func (g *gofState) eachRun(p *bitPlane, f func(run)) {
	const together = 32 // runs, which are too short to be worth a thread each
	g.pool.For(fixed.CeilDiv(len(p.runs), together), func(i int) {
		for _, r := range p.runs[i*together : min(len(p.runs), (i+1)*together)] {
			f(r)
		}
	})
}
