package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/slepianwolf"
)

// A codedBand is the part of one band of a component that the plan codes.
type codedBand struct {
	id        componentID
	component *component
	band      int
	quantizer nsq.Quantizer
	step      int // the finest
	logStep   int // in stepUnit
	spans     []span
	cosets    []nsq.Coset // of the whole band
}

func (g *gofState) codedBand(id componentID, band int) codedBand {
	c, frame := g.component(id), &g.plan.frames[id.frame]
	blocks := len(c.cosets) / dct.NumBands
	b := codedBand{id: id, component: c, band: band, step: frame.stepSize(), logStep: frame.step, cosets: c.cosets[band*blocks:][:blocks]}
	if planes := frame.components[id.component].planes[band]; planes > 0 {
		b.quantizer = g.quantizer(frame, planes)
		b.spans = c.spans[g.layout.components[id.component].groups[band]]
	}
	return b
}

// period returns the distance between the cells of a coset: the paper's N·q.
func (b *codedBand) period() int32 { return int32(b.step << b.quantizer.Planes()) }

// decisiveBits is how many bits of a coset settle its cell. With one, a cell lies on either side of the prediction.
const decisiveBits = 2

// uniformScale is log2 of the deviation of a uniform density of width 1, which is 1/√12.
const uniformScale = -115 * sideinfo.ScaleUnit / 64

// cellScale returns the scale of the error of a coefficient that may be anywhere in its cell.
func (b *codedBand) cellScale(c nsq.Coset) int16 {
	logWidth := b.logStep*sideinfo.ScaleUnit/stepUnit + (b.quantizer.Planes()-c.Known())*sideinfo.ScaleUnit
	return int16(logWidth + uniformScale)
}

// densities is one band of a prediction.
type densities struct{ mean, scale, shape []int16 }

func (b *codedBand) densities() densities {
	p := b.component.prediction
	return densities{p.Mean.Band(b.band), p.Scale.Band(b.band), p.Shape.Band(b.band)}
}

func (d *densities) at(i int32) sideinfo.Density {
	return sideinfo.Density{Mean: d.mean[i], Scale: d.scale[i], Shape: d.shape[i]}
}

// A bitPlane is one bit from each of many coefficients of a batch: by band, then
// component, then frame, then block.
type bitPlane struct {
	id        planeID
	runs      [][]run // for each codedBand
	bandEnds  []int   // where in llrs each band that has bits ends
	llrs      []slepianwolf.LLR
	bits      []uint8 // the exchange fills these in, with lost where it cannot
	idealBits int     // the ideal length of those that it got, if it counts them
}

// A planeID names a bitPlane by the first frame of its batch. depth counts planes up from the layer's finest.
type planeID struct{ frame, layer, depth int }

// grade counts the planes that a coefficient has after this one, if it gets all layers.
func (g *gofState) grade(id planeID) int { return g.plan.layers - 1 - id.layer + id.depth }

// topDepth returns the depth of the coarsest plane that a layer may have.
func topDepth(layer int) int {
	if layer == 0 {
		return nsq.MaxPlanes - 1
	}
	return 0
}

// lost is a bit that the decoder did not get.
const lost = 2

// loseFrom marks the bits from one on as lost.
func (p *bitPlane) loseFrom(first int) {
	for i := first; i < len(p.bits); i++ {
		p.bits[i] = lost
	}
}

// A run is the bits of one span in a bitPlane.
type run struct {
	*codedBand
	span
	plane  int // of the quantizer; 0 is the finest
	offset int // in the bitPlane
}

// bitsBefore returns the number of bits that a coefficient must have before this run's.
func (r run) bitsBefore() int { return r.quantizer.Planes() - 1 - r.plane }

// newBitPlane lays out the bits that lie depth above the finest of a layer. It returns nil if there are none.
func (g *gofState) newBitPlane(ids []componentID, layer, depth int) *bitPlane {
	p, n := new(bitPlane), 0
	for band := range dct.NumBands {
		bandStart := n
		for _, id := range ids {
			b := g.codedBand(id, band)
			var runs []run
			for _, span := range b.spans {
				plane := g.plan.finestPlane(span.drop, layer) + depth
				if plane < b.quantizer.Planes() {
					runs = append(runs, run{&b, span, plane, n})
					n += int(span.end - span.start)
				}
			}
			if runs != nil {
				p.runs = append(p.runs, runs)
			}
		}
		if n > bandStart {
			p.bandEnds = append(p.bandEnds, n)
		}
	}
	if n == 0 {
		return nil
	}
	p.id = planeID{ids[0].frame, layer, depth}
	p.llrs, p.bits = make([]slepianwolf.LLR, n), make([]uint8, n)
	return p
}

func (g *gofState) eachRun(p *bitPlane, f func(run)) {
	g.pool.For(len(p.runs), func(i int) {
		for _, r := range p.runs[i] {
			f(r)
		}
	})
}

// channelLLR converts an LLR from the bits of package sideinfo to the nats of package slepianwolf.
func channelLLR(llr int) slepianwolf.LLR {
	const toNats = slepianwolf.LLRScale << 32 / fixed.Log2E
	rounded := (int64(llr)*toNats + 1<<31) >> 32
	return slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, rounded)))
}
