package yuv

import (
	"encoding/binary"
	"fmt"
)

// A Layout is the order of a frame's samples in a raw file.
type Layout int

// The layouts. Samples of more than 8 bits are little-endian pairs of bytes.
const (
	Planar Layout = iota // Y, Cb and Cr planes, as in I420 and Y4M
	YV12                 // Y, Cr and Cb planes
	NV12                 // a Y plane, then Cb and Cr interleaved
	NV21                 // a Y plane, then Cr and Cb interleaved
	YUYV                 // packed 4:2:2
	UYVY                 // packed 4:2:2, chroma first
)

// A walk finds one plane in a raw frame: sample i is number start + i*step.
type walk struct{ start, step int }

func (l Layout) walks(f Format) ([3]walk, error) {
	w, h := f.PlaneSize(1)
	luma, chroma := f.Width*f.Height, w*h
	packable := f.Chroma == C422 && f.Width%2 == 0
	switch {
	case l == Planar:
		return [3]walk{{0, 1}, {luma, 1}, {luma + chroma, 1}}, nil
	case l == YV12:
		return [3]walk{{0, 1}, {luma + chroma, 1}, {luma, 1}}, nil
	case l == NV12:
		return [3]walk{{0, 1}, {luma, 2}, {luma + 1, 2}}, nil
	case l == NV21:
		return [3]walk{{0, 1}, {luma + 1, 2}, {luma, 2}}, nil
	case l == YUYV && packable:
		return [3]walk{{0, 2}, {1, 4}, {3, 4}}, nil
	case l == UYVY && packable:
		return [3]walk{{1, 2}, {0, 4}, {2, 4}}, nil
	}
	return [3]walk{}, fmt.Errorf("%w: %v in this layout; packed layouts need 4:2:2 and an even width", ErrUnsupported, f)
}

// unpack8 fills pix from one-byte samples.
func (w walk) unpack8(pix []uint16, raw []byte) {
	raw = raw[w.start:]
	if w.step != 1 {
		for i := range pix {
			pix[i] = uint16(raw[i*w.step])
		}
		return
	}
	for ; len(pix) >= 4 && len(raw) >= 4; pix, raw = pix[4:], raw[4:] {
		pix[0], pix[1], pix[2], pix[3] = uint16(raw[0]), uint16(raw[1]), uint16(raw[2]), uint16(raw[3])
	}
	for i := range pix {
		pix[i] = uint16(raw[i])
	}
}

// unpack16 fills pix from two-byte samples, and returns the OR of them all.
func (w walk) unpack16(pix []uint16, raw []byte) (all uint16) {
	for i := range pix {
		pix[i] = binary.LittleEndian.Uint16(raw[2*(w.start+i*w.step):])
		all |= pix[i]
	}
	return all
}

// pack writes f to raw in the Planar layout.
func pack(raw []byte, f *Frame) {
	for _, p := range f.Planes {
		pix := p.Pix
		if f.Format.Depth > 8 {
			for i, v := range pix {
				binary.LittleEndian.PutUint16(raw[2*i:], v)
			}
			raw = raw[2*len(pix):]
			continue
		}
		for ; len(pix) >= 4 && len(raw) >= 4; pix, raw = pix[4:], raw[4:] {
			raw[0], raw[1], raw[2], raw[3] = byte(pix[0]), byte(pix[1]), byte(pix[2]), byte(pix[3])
		}
		for i, v := range pix {
			raw[i] = byte(v)
		}
		raw = raw[len(pix):]
	}
}
