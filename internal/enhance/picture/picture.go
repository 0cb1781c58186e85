// Package picture holds planes in the form that the enhancement coders work
// on: signed 12-bit samples whatever the source's depth, in whole blocks.
package picture

import (
	"image"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/yuv"
)

// Unit is one 8-bit level, in samples and in coefficients.
const Unit = 16

// Border is the margin on each side of a [Plane], which lets filters and
// motion reach past its edges.
const Border = 32

// A Plane is one component of a frame.
type Plane struct {
	Width, Height int // multiples of 4
	Stride        int
	Pix           []int16
}

// New returns a zeroed plane of at least the given size.
func New(width, height int) *Plane {
	width, height = (width+3)&^3, (height+3)&^3
	stride := width + 2*Border
	return &Plane{Width: width, Height: height, Stride: stride, Pix: make([]int16, stride*(height+2*Border))}
}

// From returns the samples from (x, y) on. The point may lie in the border.
func (p *Plane) From(x, y int) []int16 { return p.Pix[(y+Border)*p.Stride+x+Border:] }

// Load fills p and its border from a plane of the given depth.
func (p *Plane) Load(src yuv.Plane, depth int) {
	for y := range src.Height {
		vec.Centre(p.From(0, y)[:src.Width], src.Pix[y*src.Width:], depth)
	}
	p.extend(src.Width, src.Height)
}

// Store writes p to a plane of the given depth.
func (p *Plane) Store(dst yuv.Plane, depth int) {
	for y := range dst.Height {
		vec.Uncentre(dst.Pix[y*dst.Width:][:dst.Width], p.From(0, y), depth)
	}
}

// Transform writes the DCT of p to dst.
func (p *Plane) Transform(dst *dct.Bands) { dct.Forward(dst, p.From(0, 0), p.Stride) }

// TransformAt writes to dst the DCT of as much of p as it holds, from a point on.
func (p *Plane) TransformAt(dst *dct.Bands, at image.Point) {
	dct.Forward(dst, p.From(at.X, at.Y), p.Stride)
}

// TransformPart does for an area of src what Load and TransformAt would. scratch has as many items as dst.
func TransformPart(dst *dct.Bands, src yuv.Plane, depth int, at image.Point, scratch []int16) {
	width := 4 * dst.Cols
	inside := min(width, src.Width-at.X)
	for y := range 4 * dst.Rows {
		row := scratch[y*width:][:width]
		vec.Centre(row[:inside], src.Pix[min(at.Y+y, src.Height-1)*src.Width+at.X:], depth)
		vec.Fill(row[inside:], row[inside-1])
	}
	dct.Forward(dst, scratch, width)
}

// Restore fills p and its border from its DCT.
func (p *Plane) Restore(src *dct.Bands) {
	dct.Inverse(p.From(0, 0), p.Stride, src)
	p.Extend()
}

// Extend fills the border by repeating the edges.
func (p *Plane) Extend() { p.extend(p.Width, p.Height) }

func (p *Plane) extend(width, height int) {
	for y := range height {
		row := p.From(-Border, y)[:p.Stride]
		left, right := row[Border], row[Border+width-1]
		*(*[Border]int16)(row) = repeat(left)
		*(*[Border]int16)(row[Border+width:]) = repeat(right)
		*(*[4]int16)(row[p.Stride-4:]) = [4]int16{right, right, right, right}
	}
	for y := -Border; y < 0; y++ {
		copy(p.From(-Border, y)[:p.Stride], p.From(-Border, 0))
	}
	for y := height; y < p.Height+Border; y++ {
		copy(p.From(-Border, y)[:p.Stride], p.From(-Border, height-1))
	}
}

func repeat(v int16) [Border]int16 {
	return [Border]int16{v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v, v}
}
