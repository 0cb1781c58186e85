package input

import (
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// rgbMatrix is the code point of the matrix that fromRGBA uses: BT.601.
const rgbMatrix colour.Matrix = 6

// fromRGBA fills a 4:4:4 frame, in limited range, from packed pixels whose alpha is not premultiplied.
// They have 16 bits a sample if the frame has more than 8. It reports whether any was transparent.
//
// All RGB goes through here, and none through FFmpeg, whose choice of matrix depends on its release.
func fromRGBA(f *yuv.Frame, raw []byte) bool {
	wide, extra := f.Format.Depth > 8, f.Format.Depth-8
	// The weights are in 65536ths, for samples of 0 to 255. Those of 16 bits are 257 times as large.
	scale := func(weighted, offset int64) uint16 {
		if wide {
			weighted = weighted << extra / 257
		}
		return uint16(offset<<extra + (weighted+1<<15)>>16)
	}
	opacity := make([]uint16, len(f.Planes[0].Pix))
	for i := range opacity {
		r, g, b, a := sampleAt(raw, 4*i, wide), sampleAt(raw, 4*i+1, wide), sampleAt(raw, 4*i+2, wide), sampleAt(raw, 4*i+3, wide)
		f.Planes[0].Pix[i] = scale(16829*r+33039*g+6416*b, 16)
		f.Planes[1].Pix[i] = scale(28784*b-9714*r-19070*g, 128)
		f.Planes[2].Pix[i] = scale(28784*r-24103*g-4681*b, 128)
		if !wide {
			a *= 257
		}
		opacity[i] = uint16(a)
	}
	return flatten(f, opacity, false)
}
