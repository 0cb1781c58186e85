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
