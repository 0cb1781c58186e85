package motion

import "slices"

// CellSide is the side of a mesh's cells, in grid points. Finer cells cost more bits than they save.
const CellSide = 4

// A Mesh is motion that is sent. Its corners have vectors, which the grid points of a cell interpolate.
// That suits smooth motion, which a search on a base layer gets slightly wrong. So only some cells are
// sent, and the others, such as those on the edge of an object, are left to that search.
type Mesh struct {
	Cols    int      // of corners
	Corners []Vector // in raster order; those of no sent cell mean nothing
	Sent    []bool   // for each cell, by its top left corner
}

// NewMesh returns a mesh of a picture, in which no cell is sent.
func NewMesh(width, height int) *Mesh {
	const side = CellSide * Spacing
	cols, rows := (width+side-1)/side+1, (height+side-1)/side+1
	return &Mesh{cols, make([]Vector, cols*rows), make([]bool, cols*rows)}
}

// HasCell reports whether a corner is the top left one of a cell.
func (m *Mesh) HasCell(corner int) bool {
	return corner >= 0 && corner%m.Cols < m.Cols-1 && corner < len(m.Corners)-m.Cols
}

// IsSent reports whether a corner is the top left one of a cell that is sent. It may be out of range.
func (m *Mesh) IsSent(corner int) bool { return uint(corner) < uint(len(m.Sent)) && m.Sent[corner] }

// Uses reports whether a corner belongs to a cell that is sent. It may be out of range.
func (m *Mesh) Uses(corner int) bool {
	return m.IsSent(corner) || m.IsSent(corner-1) || m.IsSent(corner-m.Cols) || m.IsSent(corner-m.Cols-1)
}

// Guess predicts the vector of a corner from those before it: the median of three
// neighbours or, if they are not all in use, the nearest that is.
func (m *Mesh) Guess(corner int) Vector {
	left, above, aboveRight := corner-1, corner-m.Cols, corner-m.Cols+1
	hasLeft, hasAbove := corner%m.Cols > 0 && m.Uses(left), m.Uses(above)
	switch {
	case hasLeft && hasAbove && aboveRight%m.Cols > 0 && m.Uses(aboveRight):
		a, b, c := m.Corners[left], m.Corners[above], m.Corners[aboveRight]
		return Vector{median(a.X, b.X, c.X), median(a.Y, b.Y, c.Y)}
	case hasAbove && !hasLeft:
		return m.Corners[above]
	}
	for ; left >= 0; left-- {
		if m.Uses(left) {
			return m.Corners[left]
		}
	}
	return Vector{}
}

func median(a, b, c int16) int16 { return max(min(a, b), min(max(a, b), c)) }

// MaxLength bounds each component of a corner's vector.
const MaxLength = maxLength / 2

// interpolate returns the vector at so many grid points to the right of a cell's top left corner, and under it.
func interpolate(corners *[4]Vector, x, y int32) Vector {
	const shift = 4 // log2 of CellSide²
	a, b, c, d := (CellSide-x)*(CellSide-y), x*(CellSide-y), (CellSide-x)*y, x*y
	return Vector{
		int16((a*int32(corners[0].X) + b*int32(corners[1].X) + c*int32(corners[2].X) + d*int32(corners[3].X) + 1<<(shift-1)) >> shift),
		int16((a*int32(corners[0].Y) + b*int32(corners[1].Y) + c*int32(corners[2].Y) + d*int32(corners[3].Y) + 1<<(shift-1)) >> shift),
	}
}

func (m *Mesh) cornersOf(cell int) [4]Vector {
	return [4]Vector{m.Corners[cell], m.Corners[cell+1], m.Corners[cell+m.Cols], m.Corners[cell+m.Cols+1]}
}

// Over returns f with the vectors of the cells that are sent, which Polish will leave alone. m may be nil.
func (m *Mesh) Over(f *Field) *Field {
	if m == nil {
		return f
	}
	out := f.withSent()
	for i := range out.vectors {
		col, row := i%f.cols, i/f.cols
		left, top := min(col/CellSide, m.Cols-2), min(row/CellSide, len(m.Corners)/m.Cols-2)
		if cell := top*m.Cols + left; m.Sent[cell] {
			corners := m.cornersOf(cell)
			out.vectors[i], out.sent[i] = interpolate(&corners, int32(col-left*CellSide), int32(row-top*CellSide)), true
		}
	}
	return out
}

// withSent returns a copy of f in which vectors can be marked as sent.
func (f *Field) withSent() *Field {
	out := &Field{f.cols, f.rows, slices.Clone(f.vectors), make([]bool, len(f.vectors))}
	copy(out.sent, f.sent)
	return out
}

// IsSent reports whether the vector that At returns came from a Mesh or a CopyMap.
func (f *Field) IsSent(col, row int, s Subsampling) bool {
	return f.sent != nil && f.sent[f.index(col, row, s)]
}
