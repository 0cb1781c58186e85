package input

import (
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// opaque is the opacity of a pixel that hides what is behind it.
const opaque = 1<<16 - 1

// flatten lays f on mid-grey, against which both black and white show. opacity has a
// value for each luma sample. It reports whether any pixel was less than opaque.
func flatten(f *yuv.Frame, opacity []uint16, fullRange bool) bool {
	if slices.Min(opacity) == opaque {
		return false
	}
	const neutral, limitedGrey = 128, 126 // at 8 bits
	for i, p := range f.Planes {
		ground, shiftX, shiftY := int64(neutral), 0, 0
		if i > 0 {
			shiftX, shiftY = f.Format.Chroma.Shift()
		} else if !fullRange {
			ground = limitedGrey
		}
		ground <<= f.Format.Depth - 8
		for y := range p.Height {
			row := p.Pix[y*p.Width:][:p.Width]
			for x, v := range row {
				a := meanOpacity(opacity, f.Format, x<<shiftX, y<<shiftY, 1<<shiftX, 1<<shiftY)
				row[x] = uint16((int64(v)*a + ground*(opaque-a) + opaque/2) / opaque)
			}
		}
	}
	return true
}

// meanOpacity is that of the block of luma samples which a sample covers.
func meanOpacity(opacity []uint16, f yuv.Format, left, top, width, height int) int64 {
	width, height = min(width, f.Width-left), min(height, f.Height-top)
	var sum int64
	for y := top; y < top+height; y++ {
		for _, a := range opacity[y*f.Width+left:][:width] {
			sum += int64(a)
		}
	}
	return sum / int64(width*height)
}
