package motion

import (
	"image"
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// A Copy says where a cell of a frame, which is Spacing samples square, stands unchanged in a reference.
type Copy struct {
	Reference int         // 0 or 1
	Shift     image.Point // in luma samples
	Chroma    bool        // its chroma is the same too
}

// MaxCopies is the most kinds of Copy that a frame may have.
const MaxCopies = 63

// A CopyMap gives the cells of a frame that are exact copies, as most of a desktop or a slide is. A nil one has none.
type CopyMap struct {
	Cols   int
	Cells  []uint8 // in raster order: 0, or one more than an index of Copies
	Copies []Copy
}

// NewCopyMap returns the map of a picture, with no copies in it.
func NewCopyMap(width, height int) *CopyMap {
	cols, rows := (width+Spacing-1)/Spacing, (height+Spacing-1)/Spacing
	return &CopyMap{Cols: cols, Cells: make([]uint8, cols*rows)}
}

// At returns the copy that covers a sample of a component, or nil.
func (m *CopyMap) At(x, y int, chroma bool, s Subsampling) *Copy {
	if m == nil {
		return nil
	}
	i := m.Cells[min(y<<s.Y/Spacing, len(m.Cells)/m.Cols-1)*m.Cols+min(x<<s.X/Spacing, m.Cols-1)]
	if i == 0 || chroma && !m.Copies[i-1].Chroma {
		return nil
	}
	return &m.Copies[i-1]
}

// In returns the shift in the samples of a component.
func (c *Copy) In(s Subsampling) image.Point { return image.Pt(c.Shift.X>>s.X, c.Shift.Y>>s.Y) }

// Over returns f, which is towards a reference, with the shifts of the copies from that one. Polish leaves all copies alone.
func (m *CopyMap) Over(f *Field, reference int) *Field {
	if m == nil {
		return f
	}
	out := f.withSent()
	for i := range out.vectors {
		if c := m.At(i%f.cols*Spacing, i/f.cols*Spacing, false, Subsampling{}); c != nil {
			if out.sent[i] = true; c.Reference == reference {
				out.vectors[i] = c.Vector()
			}
		}
	}
	return out
}

// Vector returns the shift as one.
func (c *Copy) Vector() Vector { return Vector{int16(c.Shift.X * Subpel), int16(c.Shift.Y * Subpel)} }

type copier struct {
	*CopyMap
	cur  *yuv.Frame
	refs [2]*yuv.Frame
}

// leastCopied is the share of a frame's cells, as one in so many, under which copies are taken to be chance.
const leastCopied = 16

// FindCopies returns the map of a frame, from the originals of its references. Either may be nil.
func FindCopies(cur *yuv.Frame, refs [2]*yuv.Frame) *CopyMap {
	c := copier{NewCopyMap(cur.Format.Width, cur.Format.Height), cur, refs}
	var still []Copy
	for k, ref := range refs {
		if ref != nil {
			still = append(still, Copy{Reference: k})
		}
	}
	if c.assign(still)*leastCopied < len(c.Cells) {
		return nil
	}
	// This is no camera's picture, then, and what has moved may have moved by whole samples.
	if shifts := c.findShifts(); len(shifts) > 0 {
		c.assign(append(still, shifts...))
	}
	if c.dropLoners(); !c.pays() {
		return nil
	}
	return c.CopyMap
}

// pays reports whether the map is worth its bits. Those go on its corners, and it saves little
// where the picture is flat. The dark parts of compressed video have many such copies, in patches.
func (c *copier) pays() bool {
	const freeCorners, cellsPerCorner, contrast = 4, 6, 16
	luma, flat := &c.cur.Planes[0], uint16(contrast)<<(c.cur.Format.Depth-8)
	detailed, corners := 0, 0
	for cell, kind := range c.Cells {
		if cell >= c.Cols && kind != c.Cells[cell-1] && kind != c.Cells[cell-c.Cols] {
			corners++
		}
		area := c.area(cell)
		row := luma.Pix[(area.Min.Y+area.Max.Y)/2*luma.Width:][area.Min.X:area.Max.X]
		if kind > 0 && slices.Max(row)-slices.Min(row) >= flat {
			detailed++
		}
	}
	return (corners-freeCorners)*cellsPerCorner <= detailed
}

func (c *copier) area(cell int) image.Rectangle {
	at := image.Pt(cell%c.Cols, cell/c.Cols).Mul(Spacing)
	return image.Rect(at.X, at.Y, min(at.X+Spacing, c.cur.Format.Width), min(at.Y+Spacing, c.cur.Format.Height))
}

func same(a, b *yuv.Plane, area image.Rectangle, shift image.Point) bool {
	if !area.Add(shift).In(image.Rect(0, 0, b.Width, b.Height)) {
		return false
	}
	for y := area.Min.Y; y < area.Max.Y; y++ {
		at := y*a.Width + area.Min.X
		if !slices.Equal(a.Pix[at:][:area.Dx()], b.Pix[at+shift.Y*a.Width+shift.X:][:area.Dx()]) {
			return false
		}
	}
	return true
}

// match reports whether a cell's luma is a copy, and sets its Chroma.
func (c *copier) match(cell int, try *Copy) bool {
	area, ref := c.area(cell), c.refs[try.Reference]
	if !same(&c.cur.Planes[0], &ref.Planes[0], area, try.Shift) {
		return false
	}
	var s Subsampling
	s.X, s.Y = c.cur.Format.Chroma.Shift()
	area = image.Rect(area.Min.X>>s.X, area.Min.Y>>s.Y, (area.Max.X-1)>>s.X+1, (area.Max.Y-1)>>s.Y+1)
	try.Chroma = true
	for i := 1; i < len(ref.Planes); i++ {
		try.Chroma = try.Chroma && same(&c.cur.Planes[i], &ref.Planes[i], area, try.In(s))
	}
	return true
}

// assign fills the map from a list of shifts, and returns how many cells are copies. A
// neighbour's shift comes first, as it costs least, but one that brings the chroma along is better.
func (c *copier) assign(shifts []Copy) (copied int) {
	c.Copies = nil
	var tries []Copy
	for cell := range c.Cells {
		tries = tries[:0]
		for _, other := range [2]int{cell - 1, cell - c.Cols} {
			if other >= 0 && c.Cells[other] > 0 {
				tries = append(tries, c.Copies[c.Cells[other]-1])
			}
		}
		tries = append(tries, shifts...)
		var best *Copy
		for i := 0; i < len(tries) && (best == nil || !best.Chroma); i++ {
			if try := &tries[i]; c.match(cell, try) && (best == nil || try.Chroma) {
				best = try
			}
		}
		if c.Cells[cell] = 0; best != nil {
			if !slices.Contains(c.Copies, *best) {
				c.Copies = append(c.Copies, *best)
			}
			c.Cells[cell] = uint8(1 + slices.Index(c.Copies, *best))
			copied++
		}
	}
	return copied
}

// dropLoners clears the copies that have no other beside them, which cost more bits than they save.
func (c *copier) dropLoners() {
	copied := func(cell int) bool { return uint(cell) < uint(len(c.Cells)) && c.Cells[cell] > 0 }
	for cell := range c.Cells {
		if !copied(cell-1) && !copied(cell+1) && !copied(cell-c.Cols) && !copied(cell+c.Cols) {
			c.Cells[cell] = 0
		}
	}
}
