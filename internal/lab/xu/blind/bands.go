package blind

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/yuv"
)

// codedBands are DC and the first two AC coefficients of luma.
var codedBands = [...]int{0, 1, 4}

// A spectrum is the luma DCT of each frame of a GOF.
type spectrum []*dct.Bands

// Transform returns the DCT of a frame's luma.
func Transform(f *yuv.Frame) *dct.Bands {
	p, bands := picture.New(f.Format.Width, f.Format.Height), dct.NewBands(f.Format.Width, f.Format.Height)
	p.Load(f.Planes[0], f.Format.Depth)
	p.Transform(bands)
	return bands
}

func newSpectrum(frames []*yuv.Frame) (s spectrum) {
	for _, f := range frames {
		s = append(s, Transform(f))
	}
	return s
}

// band returns a copy of a coded band, over all frames.
func (s spectrum) band(b int) (all []int16) {
	for _, frame := range s {
		all = append(all, frame.Band(codedBands[b])...)
	}
	return all
}

func (s spectrum) setBand(b int, all []int16) {
	for _, frame := range s {
		all = all[copy(frame.Band(codedBands[b]), all):]
	}
}

// restore replaces the luma of each frame by the inverse DCT.
func (s spectrum) restore(frames []*yuv.Frame) {
	p := picture.New(frames[0].Format.Width, frames[0].Format.Height)
	for i, f := range frames {
		p.Restore(s[i])
		p.Store(f.Planes[0], f.Format.Depth)
	}
}
