package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// A vector is a displacement in quarter luma samples.
type vector struct{ x, y int16 }

func (v vector) plus(w vector) vector { return vector{v.x + w.x, v.y + w.y} }

// A partition is a rectangle of a macroblock, in 4x4 blocks.
type partition struct{ x, y, w, h uint8 }

func (p partition) block() int { return int(4*p.y+p.x) & 15 }

// rect returns the luma samples that p covers in the macroblock at (x, y).
func (p partition) rect(x, y int) rect {
	return rect{x + 4*int(p.x), y + 4*int(p.y), 4 * int(p.w), 4 * int(p.h)}
}

// A rect is a rectangle of samples.
type rect struct{ x, y, w, h int }

var (
	wholeMB = partition{0, 0, 4, 4}
	// mbShapes gives the partitions of each inter mb_type (Table 7-13).
	mbShapes = [type8x8 + 1][]partition{
		{wholeMB},
		{{0, 0, 4, 2}, {0, 2, 4, 2}},
		{{0, 0, 2, 4}, {2, 0, 2, 4}},
		{{0, 0, 2, 2}, {2, 0, 2, 2}, {0, 2, 2, 2}, {2, 2, 2, 2}},
	}
	// subShapes gives the partitions of the first quadrant for each sub_mb_type (Table 7-17).
	subShapes = [4][]partition{
		{{0, 0, 2, 2}},
		{{0, 0, 2, 1}, {0, 1, 2, 1}},
		{{0, 0, 1, 2}, {1, 0, 1, 2}},
		{{0, 0, 1, 1}, {1, 0, 1, 1}, {0, 1, 1, 1}, {1, 1, 1, 1}},
	}
)

// unavailable is the reference index of a neighbour that is not there, as
// against -1 for an intra one.
const unavailable = -2

// motionAt returns the motion of the block at (x, y) from the macroblock's first (8.4.1.3.2).
func (c *cursor) motionAt(x, y int) (vector, int) {
	block := (y&3)<<2 | x&3
	var m *mbInfo
	switch {
	case y < 0 && x < 0:
		m = c.topLeft
	case y < 0 && x > 3:
		m = c.topRight
	case y < 0:
		m = c.top
	case x < 0:
		m = c.left
	case x < 4 && c.moved>>block&1 != 0:
		m = c.mb
	}
	if m == nil {
		return vector{}, unavailable
	}
	return m.mv[block], int(m.ref[quadrant(block)])
}

// predictVector follows 8.4.1.3.
func (c *cursor) predictVector(p partition, ref int) vector {
	x, y := int(p.x), int(p.y)
	a, refA := c.motionAt(x-1, y)
	b, refB := c.motionAt(x, y-1)
	d, refD := c.motionAt(x+int(p.w), y-1)
	if refD == unavailable {
		d, refD = c.motionAt(x-1, y-1)
	}
	wide, tall := p.w == 4 && p.h == 2, p.w == 2 && p.h == 4
	isA, isB, isD := refA == ref, refB == ref, refD == ref
	switch {
	case isB && (wide && y == 0 || !isA && !isD):
		return b
	case isD && (tall && x > 0 || !isA && !isB):
		return d
	case isA && (wide && y > 0 || tall && x == 0 || !isB && !isD), refB == unavailable && refD == unavailable:
		return a
	}
	return vector{median(a.x, b.x, d.x), median(a.y, b.y, d.y)}
}

func median(a, b, c int16) int16 { return max(min(a, b), min(max(a, b), c)) }

// skipVector follows 8.4.1.1.
func (c *cursor) skipVector() vector {
	a, refA := c.motionAt(-1, 0)
	b, refB := c.motionAt(0, -1)
	if refA == unavailable || refB == unavailable || refA == 0 && a == (vector{}) || refB == 0 && b == (vector{}) {
		return vector{}
	}
	return c.predictVector(wholeMB, 0)
}

// addPartition gives the macroblock its next partition.
func (c *cursor) addPartition(p partition, ref int, mv vector) {
	mb, id := c.mb, c.refs[ref].frame.id
	c.parts[c.partCount] = p
	c.partCount++
	if mb.split = p != wholeMB; !mb.split {
		r := int8(ref)
		mb.ref, mb.refID = [4]int8{r, r, r, r}, [4]uint8{id, id, id, id}
		mb.mv = [lumaBlocks]vector{mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv, mv}
		return
	}
	for y := p.y; y < p.y+p.h; y++ {
		for x := p.x; x < p.x+p.w; x++ {
			block := int(4*y+x) & 15
			mb.mv[block], mb.ref[quadrant(block)], mb.refID[quadrant(block)] = mv, int8(ref), id
		}
		c.moved |= p.columns() << (4 * y & 15)
	}
}

// columns returns the blocks of the top row that lie above p.
func (p partition) columns() uint16 { return (1<<p.w - 1) << p.x }

// beginSkip makes the macroblock a P_Skip.
func (c *cursor) beginSkip(qp int) {
	c.begin(mbSkip, qp)
	c.addPartition(wholeMB, 0, c.skipVector())
}

// displaced returns where a block at (x, y) of p is predicted from, given its
// vector in units of 1>>fraction. Every sample beyond the edge repeats the edge
// (8-239), so a block that is far outside is moved to where the border holds it.
func (p *plane) displaced(x, y int, mv vector, fraction uint) (int, int) {
	before, after := -p.edge/2-dsp.TapsAfter, dsp.TapsBefore-1
	return clamp(x+int(mv.x)>>fraction, before, p.width+after), clamp(y+int(mv.y)>>fraction, before, p.height+after)
}

// predictLuma writes the luma of r, displaced by mv, to dst (8.4.2.2.1).
func (f *frame) predictLuma(dst dsp.Block, r rect, mv vector) {
	p := &f.planes[0]
	x, y := p.displaced(r.x, r.y, mv, 2)
	dsp.PredictLuma(dst, p.at(x-dsp.TapsBefore, y-dsp.TapsBefore), r.w, r.h, int(mv.x&3), int(mv.y&3))
}

// predictFrom fills r, in all planes, from a reference frame (8.4.2.2).
func (f *frame) predictFrom(ref *frame, r rect, mv vector) {
	ref.predictLuma(f.planes[0].at(r.x, r.y), r, mv)
	p := &ref.planes[1]
	src := p.at(p.displaced(r.x>>1, r.y>>1, mv, 3))
	dsp.PredictChroma(f.planes[1].at(r.x>>1, r.y>>1), src, f.cr, r.w>>1, r.h>>1, int(mv.x&7), int(mv.y&7))
}

// motion returns the reference and vector of one of the macroblock's partitions.
func (c *cursor) motion(p partition) (*reference, vector) {
	return &c.refs[c.mb.ref[quadrant(p.block())]], c.mb.mv[p.block()]
}

func (c *cursor) predictInter() {
	for _, p := range c.parts[:c.partCount] {
		ref, mv := c.motion(p)
		c.frame.predictFrom(ref.frame, p.rect(c.x, c.y), mv)
	}
}
