package baselayer

import (
	"bytes"
	"context"

	"github.com/wz-codec/wz/internal/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// Decode returns the frames of g in the source's format.
func Decode(ctx context.Context, g *GOF, source yuv.Format) ([]*yuv.Frame, error) {
	p, err := ffmpeg.DecodeStream(ctx, bytes.NewReader(g.AnnexB()))
	if err != nil {
		return nil, err
	}
	defer p.Close()
	r, err := yuv.NewY4MReader(p)
	if err != nil {
		return nil, err
	}
	frames, err := yuv.ReadFrames(r, len(g.Frames))
	for i, f := range frames {
		frames[i] = Convert(f, source)
	}
	return frames, err
}
