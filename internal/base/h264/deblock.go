package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// An edgeSet says which edges of a macroblock are filtered.
type edgeSet uint8

const (
	innerEdges edgeSet = 1 << iota
	leftEdge
	topEdge
)

func edgesWithin(left, top bool) edgeSet {
	edges := innerEdges
	if left {
		edges |= leftEdge
	}
	if top {
		edges |= topEdge
	}
	return edges
}

// filterOffsets are FilterOffsetA, FilterOffsetB and chroma_qp_index_offset.
type filterOffsets struct{ alpha, beta, chromaQP int8 }

// deblock filters the whole frame (8.7).
func (f *frame) deblock() {
	for y := range f.mbHeight {
		for x := range f.mbWidth {
			addr := y*f.mbWidth + x
			mb := &f.mbs[addr]
			if mb.edges == 0 {
				continue
			}
			var left, top *mbInfo
			if mb.edges&leftEdge != 0 {
				left = &f.mbs[addr-1]
			}
			if mb.edges&topEdge != 0 {
				top = &f.mbs[addr-f.mbWidth]
			}
			f.filterEdges(16*x, 16*y, true, left, mb)
			f.filterEdges(16*x, 16*y, false, top, mb)
		}
	}
}

// filterEdges filters the edges of mb that run one way. The first is shared with
// before, unless that is nil.
func (f *frame) filterEdges(x, y int, vertical bool, before, mb *mbInfo) {
	if before != nil {
		if bs := strengths(before, mb, vertical, 0); bs != 0 {
			f.filterEdge(x, y, vertical, bs, before, mb)
		}
	}
	if !mb.intra() && !mb.split && mb.codedLuma == 0 {
		return
	}
	for edge := 1; edge < 4; edge++ {
		if vertical {
			x += 4
		} else {
			y += 4
		}
		if bs := strengths(mb, mb, vertical, edge); bs != 0 {
			f.filterEdge(x, y, vertical, bs, mb, mb)
		}
	}
}

// filterEdge filters the luma edge that starts at (x, y), and the chroma edge
// that lies on it, if one does (8.7.2.2).
func (f *frame) filterEdge(x, y int, vertical bool, bs dsp.Strengths, p, q *mbInfo) {
	dx, dy := 0, dsp.EdgeReach
	if vertical {
		dx, dy = dy, dx
	}
	var t dsp.Thresholds
	o := q.offsets
	if qp := (int(p.qp) + int(q.qp) + 1) >> 1; t.Set(qp+int(o.alpha), qp+int(o.beta)) {
		dsp.FilterLuma(f.planes[0].at(x-dx, y-dy), vertical, bs, &t)
		if f.taint.any {
			f.taint.luma.spread(x-dx, y-dy, vertical, bs)
		}
	}
	if (x|y)&4 != 0 {
		return
	}
	x, y = x>>1-dx, y>>1-dy
	if qp := (chromaQP(int(p.qp), o.chromaQP) + chromaQP(int(q.qp), o.chromaQP) + 1) >> 1; t.Set(qp+int(o.alpha), qp+int(o.beta)) {
		dsp.FilterChroma(f.planes[1].at(x, y), f.cr, vertical, bs, &t)
		if f.taint.any {
			f.taint.chroma.spread(x, y, vertical, bs)
		}
	}
}

// strengths derives bS along one of the four edges of q that run one way (8.7.2.1).
func strengths(p, q *mbInfo, vertical bool, edge int) dsp.Strengths {
	const each = 0x01010101
	if p.intra() || q.intra() {
		if edge == 0 {
			return dsp.Strongest
		}
		return 3 * each
	}
	// The first blocks on each side, the step to the next, and a byte for each
	// pair that is 1 if either block is coded.
	blockP, blockQ, step := (edge-1)&3, edge, 4
	if !vertical {
		blockP, blockQ, step = 4*blockP, 4*blockQ, 1
	}
	coded := dsp.Strengths(p.codedLuma>>(blockP&15) | q.codedLuma>>(blockQ&15))
	if vertical {
		coded = coded&1 | coded&0x10<<4 | coded&0x100<<8 | coded&0x1000<<12
	} else {
		coded = coded & 15 * 0x204081 & each
	}
	var moved dsp.Strengths
	switch {
	case coded == each:
	case p.split || q.split:
		for i := range 4 {
			moved |= motionStrength(p, q, blockP+i*step, blockQ+i*step) << (8 * i & 31)
		}
	case edge == 0:
		moved = motionStrength(p, q, 0, 0) * each
	}
	return coded<<1 | moved&^coded
}

// motionStrength is 1 if two blocks differ in reference frame, or by a whole sample in motion.
func motionStrength(p, q *mbInfo, blockP, blockQ int) dsp.Strengths {
	a, b := p.mv[blockP&15], q.mv[blockQ&15]
	if uint(int(a.x)-int(b.x)+3) > 6 || uint(int(a.y)-int(b.y)+3) > 6 || p.refID[quadrant(blockP)] != q.refID[quadrant(blockQ)] {
		return 1
	}
	return 0
}
