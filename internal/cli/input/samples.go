package input

import (
	"encoding/binary"
	"fmt"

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
