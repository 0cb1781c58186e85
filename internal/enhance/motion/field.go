// Package motion finds dense motion between two pictures that the decoder
// already has, so none is sent, and moves pictures along it.
package motion

import "github.com/wz-codec/wz/internal/enhance/picture"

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
}

func gridSize(p *picture.Plane) (cols, rows int) {
	return (p.Width+Spacing-1)/Spacing + 1, (p.Height+Spacing-1)/Spacing + 1
}

// Subsampling is log2 of the size of the searched plane over that of another.
type Subsampling struct{ X, Y int }

// At returns the vector at a grid point of a plane subsampled by s.
func (f *Field) At(col, row int, s Subsampling) Vector {
	v := f.vectors[min(row<<s.Y, f.rows-1)*f.cols+min(col<<s.X, f.cols-1)]
	return Vector{v.X / (1 << s.X), v.Y / (1 << s.Y)}
}

// Compensate predicts dst from ref with overlapped patches. It leaves dst's border undefined.
func (f *Field) Compensate(dst, ref *picture.Plane, s Subsampling) {
	var from sampler
	clear(dst.Pix)
	cols, rows := gridSize(dst)
	for row := range rows {
		for col := range cols {
			blend(patchAt(dst, col, row), from.fetch(ref, col, row, f.At(col, row, s)))
		}
	}
}
