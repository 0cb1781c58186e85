// Package motion finds dense motion between two pictures, and moves pictures along it. A decoder
// searches the pictures that it already has. An encoder may also send some motion, as a [Mesh] or a [CopyMap].
package motion

import (
	"image"

	"github.com/wz-codec/wz/internal/enhance/picture"
)

// Spacing is the distance between vectors, in samples.
const Spacing = 8

const subpelShift = 3

// Subpel is the length of one sample in a [Vector].
const Subpel = 1 << subpelShift

// A Vector points from a place in one picture to the same content in another.
type Vector struct{ X, Y int16 }

// A Field has a vector at every multiple of Spacing, both edges included.
type Field struct {
	cols, rows int
	vectors    []Vector
	sent       []bool // which of them came from a Mesh or a CopyMap; nil if none did
}

func gridSize(p *picture.Plane) (cols, rows int) {
	return (p.Width+Spacing-1)/Spacing + 1, (p.Height+Spacing-1)/Spacing + 1
}

// Subsampling is log2 of the size of the searched plane over that of another.
type Subsampling struct{ X, Y int }

func (f *Field) index(col, row int, s Subsampling) int {
	return min(row<<s.Y, f.rows-1)*f.cols + min(col<<s.X, f.cols-1)
}

// At returns the vector at a grid point of a plane subsampled by s.
func (f *Field) At(col, row int, s Subsampling) Vector {
	v := f.vectors[f.index(col, row, s)]
	return Vector{shrink(v.X, s.X), shrink(v.Y, s.Y)}
}

// shrink divides by a power of two, towards zero.
func shrink(v int16, shift int) int16 {
	shift &= 15
	return (v + v>>15&(1<<shift-1)) >> shift
}

// Compensate predicts dst from ref with overlapped patches. It leaves dst's border undefined.
func (f *Field) Compensate(dst, ref *picture.Plane, s Subsampling) {
	f.CompensateArea(dst.From(-Spacing, -Spacing), dst.Stride, image.Rect(0, 0, dst.Width, dst.Height), ref, s)
}

// CompensateArea predicts an area, which starts on the grid. dst starts Spacing above and to the left
// of it, and has room for as much beyond its last grid points. That margin is left undefined.
func (f *Field) CompensateArea(dst []int16, stride int, area image.Rectangle, ref *picture.Plane, s Subsampling) {
	var from sampler
	left, top := area.Min.X/Spacing, area.Min.Y/Spacing
	cols, rows := (area.Dx()+Spacing-1)/Spacing+1, (area.Dy()+Spacing-1)/Spacing+1
	clear(dst[:Spacing*stride])
	for row := range rows {
		clear(dst[(row+1)*Spacing*stride:][:Spacing*stride])
		for col := range cols {
			moved := from.fetch(ref, left+col, top+row, f.At(left+col, top+row, s))
			blend(patch{dst[(row*stride+col)*Spacing:], stride}, moved)
		}
	}
}

// doubled returns f for the plane that has twice the size of the one that it was searched on.
func (f *Field) doubled(p *picture.Plane) *Field {
	cols, rows := gridSize(p)
	out := &Field{cols: cols, rows: rows, vectors: make([]Vector, 0, cols*rows)}
	for row := range rows {
		for col := range cols {
			v, w := f.At(col/2, row/2, Subsampling{}), f.At((col+1)/2, (row+1)/2, Subsampling{})
			if length(v.X-w.X, v.Y-w.Y) > Subpel { // They follow different objects, and their mean neither.
				w = v
			}
			out.vectors = append(out.vectors, Vector{v.X + w.X, v.Y + w.Y})
		}
	}
	return out
}
