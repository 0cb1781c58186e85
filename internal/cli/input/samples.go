package input

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// maxDepth is the most bits a sample that the codec takes.
const maxDepth = 12

// A storage is how the samples of a frame arrive, where that may be more than package
// yuv reads: with up to 16 bits, with alpha, or as RGB. Samples of more than 8 bits are little-endian.
type storage struct {
	chroma    yuv.Chroma
	depth     int
	alpha     bool // a plane of it follows the others
	rgba      bool // the pixels are packed R, G, B and A, of 8 bits, or of 16 if depth is over 8
	fullRange bool
}

// format returns the format of the frames that unpack makes.
func (s storage) format(width, height int) yuv.Format {
	return yuv.Format{Width: width, Height: height, Chroma: s.chroma, Depth: min(s.depth, maxDepth)}
}

// size returns the bytes in a frame.
func (s storage) size(f yuv.Format) int {
	samples := f.Samples()
	if s.alpha || s.rgba {
		samples += f.Width * f.Height
	}
	return samples * ((s.depth + 7) / 8)
}

// A converter makes frames of what is stored, and says once what is lost on the way.
type converter struct {
	warn                func(string)
	ofDepth, ofTheAlpha bool // it has warned
}

func (c *converter) frame(raw []byte, s storage, format yuv.Format) (_ *yuv.Frame, err error) {
	if s.depth > maxDepth && !c.ofDepth {
		c.ofDepth = true
		c.warn(fmt.Sprintf("has %d bits a sample, which are rounded to %d", s.depth, maxDepth))
	}
	f, transparent := yuv.NewFrame(format), false
	if s.rgba {
		transparent = fromRGBA(f, raw)
	} else {
		transparent, err = s.fromPlanes(f, raw)
	}
	if err != nil {
		return nil, err
	}
	if transparent && !c.ofTheAlpha {
		c.ofTheAlpha = true
		c.warn("has transparency (alpha), and is laid on a mid-grey background; for another, flatten it first, as with FFmpeg's overlay filter")
	}
	return f, nil
}

// sampleAt returns sample i of raw.
func sampleAt(raw []byte, i int, wide bool) int64 {
	if wide {
		return int64(binary.LittleEndian.Uint16(raw[2*i:]))
	}
	return int64(raw[i])
}

// fromPlanes fills f, and reports whether any of it was transparent.
func (s storage) fromPlanes(f *yuv.Frame, raw []byte) (transparent bool, err error) {
	wide, shift := s.depth > 8, s.depth-f.Format.Depth
	half, top := int64(1)<<shift>>1, int64(1)<<f.Format.Depth-1
	var union int64
	at := 0
	for _, p := range f.Planes {
		for i := range p.Pix {
			v := sampleAt(raw, at+i, wide)
			union |= v
			p.Pix[i] = uint16(min((v+half)>>shift, top))
		}
		at += len(p.Pix)
	}
	if union>>s.depth != 0 {
		return false, fmt.Errorf("%w: a frame has samples of more than %d bits; check the pixel format", yuv.ErrInvalid, s.depth)
	}
	if !s.alpha {
		return false, nil
	}
	opacity := make([]uint16, f.Format.Width*f.Format.Height)
	for i := range opacity {
		opacity[i] = uint16(min(sampleAt(raw, at+i, wide)*opaque/(1<<s.depth-1), opaque))
	}
	return flatten(f, opacity, s.fullRange), nil
}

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
