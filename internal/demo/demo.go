// Package demo holds a short clip in memory, for the demo, the lab and tests.
package demo

import (
	"bytes"
	"context"
	"io"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/scene"
	"github.com/wz-codec/wz/yuv"
)

// A Clip is video in memory.
type Clip struct {
	Name   string
	Header yuv.Header
	Frames []*yuv.Frame
}

// Scene returns the generated clip that stands in where the user names none.
func Scene(format yuv.Format, frames int) Clip {
	return Clip{"scene", yuv.Header{Format: format, Rate: yuv.Rate{Num: 30, Den: 1}}, scene.Frames(format, frames, 1)}
}

// WriteY4M writes the clip.
func (c Clip) WriteY4M(w io.Writer) error {
	out, err := yuv.NewY4MWriter(w, c.Header)
	for i := 0; err == nil && i < len(c.Frames); i++ {
		err = out.Write(c.Frames[i])
	}
	return err
}

// Encode codes the clip.
func (c Clip) Encode(ctx context.Context, o wz.Options) ([]byte, *wz.Report, error) {
	e, err := wz.NewEncoder(o)
	if err != nil {
		return nil, nil, err
	}
	var coded bytes.Buffer
	report, err := e.Encode(ctx, &coded, yuv.NewSource(c.Header, c.Frames))
	return coded.Bytes(), report, err
}

// Kbps returns the rate of so many bytes over the whole clip.
func (c Clip) Kbps(bytes int64) float64 { return c.Header.Rate.Kbps(bytes, len(c.Frames)) }
