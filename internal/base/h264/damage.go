package h264

import (
	"encoding/binary"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// A taint marks each sample of a frame that may differ from the undamaged
// stream's. It follows every stage of decoding: prediction copies it along the
// motion, and the deblocking filter spreads it. A clean stream never touches it.
type taint struct {
	any          bool // if false, the masks mean nothing
	luma, chroma mask
}

// A mask has a bit for each sample of a plane, and pad more at each end of a row.
type mask struct {
	bits                  []byte
	stride, width, height int
	isLuma                bool
}

// touch makes the masks of f ready for marking.
func (f *frame) touch() *taint {
	t := &f.taint
	if !t.any {
		t.any = true
		t.luma.reset(&f.planes[0], true)
		t.chroma.reset(&f.planes[1], false)
	}
	return t
}

func (m *mask) reset(p *plane, isLuma bool) {
	if m.bits == nil {
		stride := (p.width + 2*pad) / 8
		*m = mask{make([]byte, stride*p.height+4), stride, p.width, p.height, isLuma}
	}
	clear(m.bits)
}

// get returns up to 25 bits from (x, y) on. Rows beyond the edges repeat them.
func (m *mask) get(x, y, n int) uint32 {
	at := clamp(y, 0, m.height-1)*m.stride + (x+pad)>>3
	return binary.LittleEndian.Uint32(m.bits[at:]) >> (x & 7) & (1<<(n&31) - 1)
}

// set marks the samples from (x, y) on that have a bit in v.
func (m *mask) set(x, y int, v uint32) {
	if v != 0 && 0 <= y && y < m.height {
		word := m.bits[y*m.stride+(x+pad)>>3:]
		binary.LittleEndian.PutUint32(word, binary.LittleEndian.Uint32(word)|v<<(x&7))
	}
}

func (m *mask) fill(r rect) {
	for y := range r.h {
		m.set(r.x, r.y+y, 1<<r.w-1)
	}
}

func (m *mask) anyIn(r rect) bool {
	for y := range r.h {
		if m.get(r.x, r.y+y, r.w) != 0 {
			return true
		}
	}
	return false
}

// extend repeats the first and last bit of each row over its padding.
func (m *mask) extend() {
	for y := range m.height {
		row := m.bits[y*m.stride:]
		binary.LittleEndian.PutUint32(row, -m.get(0, y, 1))
		binary.LittleEndian.PutUint32(row[m.stride-pad/8:], -m.get(m.width-1, y, 1))
	}
}

func (r rect) half() rect { return rect{r.x >> 1, r.y >> 1, r.w >> 1, r.h >> 1} }

// touches reports whether any sample of a macroblock is marked.
func (t *taint) touches(mbX, mbY int) bool {
	r := wholeMB.rect(16*mbX, 16*mbY)
	return t.luma.anyIn(r) || t.chroma.anyIn(r.half())
}

// lose marks a lost macroblock. Nobody knows how its edges were filtered, so it
// marks all that the filter can change in its neighbours too.
func (t *taint) lose(r rect) {
	t.luma.fillCross(r, dsp.EdgeReach-1)
	t.chroma.fillCross(r.half(), 1)
}

func (m *mask) fillCross(r rect, arm int) {
	m.fill(rect{r.x - arm, r.y, r.w + 2*arm, r.h})
	m.fill(rect{r.x, r.y - arm, r.w, r.h + 2*arm})
}

// inheritTaint marks the samples of the macroblock that were predicted from marked ones.
func (c *cursor) inheritTaint() {
	if c.mb.intra() {
		if c.frame.taint.any && c.mb.kind != mbPCM {
			c.inheritIntra()
		}
		return
	}
	for _, p := range c.parts[:c.partCount] {
		ref, mv := c.motion(p)
		switch r, from := p.rect(c.x, c.y), ref.frame; {
		case ref.guessed:
			t := c.frame.touch()
			t.luma.fill(r)
			t.chroma.fill(r.half())
		case from.taint.any:
			t := c.frame.touch()
			x, y := from.planes[0].displaced(r.x, r.y, mv, 2)
			t.luma.inherit(r, &from.taint.luma, x, y, mv.x&3 != 0, mv.y&3 != 0)
			r = r.half()
			x, y = from.planes[1].displaced(r.x, r.y, mv, 3)
			t.chroma.inherit(r, &from.taint.chroma, x, y, mv.x&7 != 0, mv.y&7 != 0)
		}
	}
}

// inherit marks r as the block at (x, y) of from is marked, widened by the
// interpolation filter in each direction that the vector has a fraction.
func (m *mask) inherit(r rect, from *mask, x, y int, across, down bool) {
	before, extra := 0, 1
	if m.isLuma {
		before, extra = dsp.TapsBefore, dsp.TapsBefore+dsp.TapsAfter
	}
	extraX, extraY := 0, 0
	if across {
		x, extraX = x-before, extra
	}
	if down {
		y, extraY = y-before, extra
	}
	var rows [16 + dsp.TapsBefore + dsp.TapsAfter]uint32
	var union uint32
	for i := range r.h + extraY {
		rows[i] = from.get(x, y+i, r.w+extraX)
		union |= rows[i]
	}
	if union == 0 {
		return
	}
	for i := range r.h {
		var v uint32
		for _, row := range rows[i : i+extraY+1] {
			v |= row
		}
		for range extraX {
			v |= v >> 1
		}
		m.set(r.x, r.y+i, v&(1<<r.w-1))
	}
}

func (c *cursor) inheritIntra() {
	t, have, r := &c.frame.taint, c.sides(), wholeMB.rect(c.x, c.y)
	// DC needs nothing, and reads the two sides if it has them.
	reads := func(needs, have dsp.Sides) dsp.Sides {
		if needs == 0 {
			return have & (dsp.Left | dsp.Top)
		}
		return needs
	}
	t.chroma.inheritSides(r.half(), reads(dsp.NeedsWhole[c.chromaMode], have))
	if c.mb.kind == mbIntra16x16 {
		t.luma.inheritSides(r, reads(dsp.NeedsWhole[c.lumaMode], have))
		return
	}
	for _, block := range codingOrder {
		mode, have := c.mb.modes[block], blockSides[have][block]
		sides := reads(dsp.Needs4x4[mode], have)
		if mode == dsp.DiagonalDownLeft || mode == dsp.VerticalLeft {
			sides |= have & dsp.TopRight
		}
		t.luma.inheritSides(rect{c.x + block&3*4, c.y + block&12, 4, 4}, sides)
	}
}

// inheritSides marks all of r if a sample on one of the given sides is marked.
func (m *mask) inheritSides(r rect, sides dsp.Sides) {
	for i, side := range [4]rect{{r.x - 1, r.y, 1, r.h}, {r.x, r.y - 1, r.w, 1}, {r.x - 1, r.y - 1, 1, 1}, {r.x + r.w, r.y - 1, r.w, 1}} {
		if sides&(dsp.Left<<i) != 0 && m.anyIn(side) {
			m.fill(r)
			return
		}
	}
}

// The filters that an edge can get.
const (
	chromaFilter = iota
	normalFilter
	strongFilter
)

// filterTaint returns which of the samples p3 to q3 the filter can make depend on
// a marked one (8.7.2.3, 8.7.2.4). Each bit of the words is another line.
func filterTaint(filter int, s [8]uint32) [8]uint32 {
	p3, p2, q2, q3 := s[0], s[1], s[6], s[7]
	core := s[2] | s[3] | s[4] | s[5] // these decide whether the line is filtered
	p, q := core|p2, core|q2
	switch filter {
	case chromaFilter:
		return [8]uint32{3: core, 4: core}
	case normalFilter:
		return [8]uint32{2: p, 3: p | q, 4: p | q, 5: q}
	}
	return [8]uint32{1: p | p3, 2: p, 3: p, 4: q, 5: q, 6: q | q3}
}

// lineTaint is filterTaint for one line, whose samples are the bits of a byte.
var lineTaint = func() (table [strongFilter + 1][256]uint8) {
	for filter := range table {
		for line := range table[filter] {
			var s [8]uint32
			for i := range s {
				s[i] = uint32(line >> i & 1)
			}
			for i, v := range filterTaint(filter, s) {
				table[filter][line] |= uint8(v << i)
			}
		}
	}
	return table
}()

// spread follows the filtering of an edge, whose first sample p3 is at (x, y).
func (m *mask) spread(x, y int, vertical bool, bs dsp.Strengths) {
	filter, quarter := chromaFilter, 2
	if m.isLuma {
		if filter, quarter = normalFilter, 4; bs == dsp.Strongest {
			filter = strongFilter
		}
	}
	var lines uint32
	for i := range 4 {
		if bs>>(8*i)&0xff != 0 {
			lines |= (1<<quarter - 1) << (quarter * i)
		}
	}
	if vertical {
		for i := range 4 * quarter {
			if lines>>i&1 != 0 {
				m.set(x, y+i, uint32(lineTaint[filter][m.get(x, y+i, 8)]))
			}
		}
		return
	}
	var rows [8]uint32
	for i := range rows {
		rows[i] = m.get(x, y+i, 4*quarter)
	}
	for i, v := range filterTaint(filter, rows) {
		m.set(x, y+i, v&lines)
	}
}
