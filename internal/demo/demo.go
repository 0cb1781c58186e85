// Package demo encodes a short clip, and measures it layer by layer beside FGS.
package demo

import (
	"bytes"
	"context"
	"io"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/extract"
	"github.com/wz-codec/wz/internal/scene"
	"github.com/wz-codec/wz/internal/stream"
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

// A Point is the result of decoding some of a stream's layers.
type Point struct {
	Kbps      float64 // of the base layer and those layers
	PSNR, FGS float64 // luma, and what FGS gives at the same rate
	Frames    []*yuv.Frame
	Report    *wz.Report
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

// Measure decodes the base layer and the given number of layers of a stream of
// the clip. FGS is encoded anew for that rate, which is the most it can give.
func (c Clip) Measure(ctx context.Context, coded []byte, layers int) (Point, error) {
	var cut bytes.Buffer
	if err := extract.Layers(&cut, stream.NewReader(bytes.NewReader(coded)), layers); err != nil {
		return Point{}, err
	}
	p := Point{Kbps: c.kbps(int64(cut.Len()))}
	d, err := wz.NewDecoder(&cut)
	if err != nil {
		return Point{}, err
	}
	var psnr, baseline yuv.PSNR
	p.Report, err = d.Decode(ctx, wz.DecodeOptions{}, func(f *yuv.Frame) error {
		psnr.Add(c.Frames[len(p.Frames)], f)
		p.Frames = append(p.Frames, f)
		return nil
	})
	if err != nil {
		return Point{}, err
	}
	p.PSNR, p.FGS = psnr.Plane(0), psnr.Plane(0)
	if rate := p.Kbps - c.kbps(p.Report.Bytes[0]); rate > 0 {
		_, report, err := c.Encode(ctx, wz.Options{Code: wz.CodeFGS, Rate: rate, Layers: layers})
		if err != nil {
			return Point{}, err
		}
		for _, frame := range report.PSNR {
			baseline.Merge(frame)
		}
		p.FGS = baseline.Plane(0)
	}
	return p, nil
}

func (c Clip) kbps(bytes int64) float64 { return c.Header.Rate.Kbps(bytes, len(c.Frames)) }
