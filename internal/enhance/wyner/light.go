package wyner

import (
	"image"
	"math/bits"
	"slices"
	"sort"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
)

// A light encoder sends what the default one would, but cannot see the LLRs that the decoder will
// have. It takes the length of each codeword from the estimate (estimate.go), with room for that to be wrong.

// doubts is that room by grade; any coarser have the last. It is about the least that covers every plane of the
// training corpus at base QPs of 27 to 37, and more for the coarse planes, where a failure costs more.
var doubts = [...]struct {
	ofEstimate, ofBits int // in percent
	roots              int // of the estimate, for the luck of a short codeword
}{{4, 5, 13}, {10, 6, 9}, {20, 1, 9}, {30, 1, 16}, {35, 1, 22}, {45, 1, 26}, {55, 1, 30}}

// chainMotion takes the motion of a frame from the base layer.
func (e *encoder) chainMotion(f int) {
	for k, r := range e.order.refs[f] {
		if e.ahead(r, f) {
			e.frames[f].baseMotion[k] = motion.Chain(e.job.Motion, f, r, e.layout.format.Width, e.layout.format.Height)
		}
	}
}

// sendBatch is codeBatch with no decoder: all it does is quantize.
func (s *sender) sendBatch(batch []int, layer int) {
	ids := slices.DeleteFunc(s.componentsOf(batch...), func(id componentID) bool { return !s.hasBits(id, layer) })
	s.eachTile(ids, func(t *tile) {
		s.open(t)
		s.layOut(t)
		t.packSource()
		s.estimateBands(t, layer)
	})
	bands := s.codedBands(ids)
	for depth := s.topDepth(batch[0], layer); depth >= 0; depth-- {
		if plane := s.newBitPlane(bands, planeID{batch[0], layer, depth}); plane != nil {
			s.eachRun(plane, plane.quantize)
			plane.estimate()
			s.sendPlane(plane)
		}
	}
	for _, t := range s.tilesOf(ids) {
		s.release(t)
	}
	for _, f := range batch {
		s.forget(f)
	}
}

func (t *tile) packSource() {
	t.packed = slices.Grow(t.packed[:0], len(t.cosets))
	for i := range t.bands {
		b, start := &t.bands[i], len(t.packed)
		t.packed = b.appendPacked(t.packed, t.source.Band(b.band))
		b.source = t.packed[start:]
	}
}

// estimateBands estimates the length of the planes that a tile has in a layer.
func (e *encoder) estimateBands(t *tile, layer int) {
	finest, above := e.plan.finestPlane(0, layer), e.topDepth(t.id.frame, layer)
	// Before the last layer, the references still lack planes, and have so much more error.
	lacking := 0
	if r := e.order.refs[t.id.frame][0]; finest > 0 && e.ahead(r, t.id.frame) {
		lacking = e.estimator(componentID{r, t.id.component}).logStep + (finest+1)*vec.LogUnit - cellError
	}
	grid, estimator := &e.layout.components[t.id.component], e.estimator(t.id)
	t.estimates = append(t.estimates[:0], make([]planeLengths, len(t.bands))...)
	for i := range t.bands {
		b := &t.bands[i]
		b.estimates = &t.estimates[i]
		var atEdges planeLengths
		drops, residuals := e.plan.component(t.id).drops[grid.groups[b.band]], e.table(t.id).residuals[b.band]
		for region, area := range e.layout.regionsOf(grid, blocksOf(t.area)) {
			drop, r := int(drops[region]), residuals[region]
			if drop == skip {
				continue
			}
			r.predicted = min(r.base, int16(estimator.sum(int(r.predicted), lacking)))
			length, blocks := estimator.lengthTo(&r, finest+drop), int64(area.Dx()*area.Dy())
			for plane := finest + drop; plane < b.quantizer.Planes() && plane <= finest+drop+above && length > 0; plane++ {
				coarser := estimator.lengthTo(&r, plane+1) * int32(index(plane+1 < b.quantizer.Planes()))
				b.estimates[drop][plane] += int64(max(length-coarser, 0)) * blocks
				length = coarser
			}
			if b.band == 0 {
				b.countEdges(&atEdges[drop], area, estimator.size(r.predicted))
			}
		}
		for drop := 0; b.band == 0 && drop < skip; drop++ {
			for plane, length := range atEdges[drop] {
				b.estimates[drop][plane] = max(b.estimates[drop][plane], length)
			}
		}
	}
}

// planeLengths is the estimated length of each plane, by drop, in fixed.One.
type planeLengths [skip][nsq.MaxPlanes]int64

// countEdges adds up what the coefficients of some blocks cost that lie within their error of a cell's edge. The formulas
// take them to be spread evenly, but the brightness of a flat area may all lie on one edge, and cost up to a bit each.
func (b *codedBand) countEdges(lengths *[nsq.MaxPlanes]int64, area image.Rectangle, typicalError int32) {
	const cost = fixed.One * 9 / 10
	blocks, source, reach := blocksOf(b.tile.area), b.tile.source.Band(b.band), typicalError*3/2
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for _, x := range source[(y-blocks.Min.Y)*blocks.Dx()+area.Min.X-blocks.Min.X:][:area.Dx()] {
			low, high := b.quantizer.Coset(vec.Saturate(int32(x)-reach), 0), b.quantizer.Coset(vec.Saturate(int32(x)+reach), 0)
			if low != high {
				lengths[bits.Len16(uint16(low^high))-1] += cost
			}
		}
	}
}

// estimate has a plane go by the estimates of its runs, in place of LLRs.
func (p *bitPlane) estimate() {
	p.before = make([]int64, len(p.runs)+1)
	for i, r := range p.runs {
		p.before[i+1] = p.before[i] + r.estimates[r.drop][r.plane]
	}
}

// estimatedUpTo returns the estimated length of a plane's bits before one, in fixed.One.
func (p *bitPlane) estimatedUpTo(bit int) int64 {
	i := sort.Search(len(p.runs), func(i int) bool { return p.runs[i].offset > bit }) - 1
	r := &p.runs[i]
	return p.before[i] + (p.before[i+1]-p.before[i])*int64(bit-r.offset)/int64(r.end-r.start)
}

// doubt returns the ideal length to be ready for, in a codeword whose own is an estimate.
func (e *encoder) doubt(d *demand, id planeID) int {
	room := doubts[min(e.grade(id), len(doubts)-1)]
	const densePercent = 58 // The formulas underrate a plane that is nearly all noise.
	room.ofBits += max(0, 100*d.ideal/len(d.bits)-densePercent)
	return d.ideal + (d.ideal*room.ofEstimate+len(d.bits)*room.ofBits)/100 + room.roots*fixed.Root(int64(d.ideal+leastIdeal))
}
