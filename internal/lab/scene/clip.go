package scene

import (
	"io"

	"github.com/wz-codec/wz/yuv"
)

// A Clip is video in memory.
type Clip struct {
	Name   string
	Header yuv.Header
	Frames []*yuv.Frame
}

// NewClip returns the generated clip that stands in where the user names none.
func NewClip(format yuv.Format, frames int) Clip {
	return Clip{"scene", yuv.Header{Format: format, Rate: yuv.Rate{Num: 30, Den: 1}}, Frames(format, frames, 1)}
}

// WriteY4M writes the clip.
func (c Clip) WriteY4M(w io.Writer) error {
	out, err := yuv.NewY4MWriter(w, c.Header)
	for i := 0; err == nil && i < len(c.Frames); i++ {
		err = out.Write(c.Frames[i])
	}
	return err
}

// Kbps returns the rate of so many bytes over the whole clip.
func (c Clip) Kbps(bytes int64) float64 { return c.Header.Rate.Kbps(bytes, len(c.Frames)) }

// Views makes a stereo pair of a flat scene: the clip less so many columns at its
// right, and at its left. disparity is a multiple of 4, and less than the width.
func (c Clip) Views(disparity int) (left, right Clip) {
	crop := func(from int) Clip {
		view := Clip{Name: c.Name, Header: c.Header}
		view.Header.Format.Width -= disparity
		for _, whole := range c.Frames {
			f := yuv.NewFrame(view.Header.Format)
			for i, p := range f.Planes {
				wide := whole.Planes[i]
				for y := range p.Height {
					copy(p.Pix[y*p.Width:][:p.Width], wide.Pix[y*wide.Width+from*(wide.Width-p.Width):])
				}
			}
			view.Frames = append(view.Frames, f)
		}
		return view
	}
	return crop(0), crop(1)
}
