package baselayer

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/yuv"
)

// Builtin is the Encoder that needs no other program.
type Builtin struct{}

// Encode implements Encoder.
func (Builtin) Encode(ctx context.Context, frames []*yuv.Frame, s Settings) (*GOF, error) {
	pictures := make([]*h264.Picture, len(frames))
	for i, f := range frames {
		pictures[i] = toPicture(f)
	}
	o := h264.Options{Format: displayFormat(s.Video), QP: s.QP, SliceBytes: s.SliceBytes, IDRID: s.Index % 2, Stereo: s.Stereo, FrameQP: s.FrameQP}
	if s.Bytes > 0 {
		startCodes := 4 * (2 + len(frames) + s.Bytes/s.SliceBytes)
		o.Rate = int(min(8*float64(s.Bytes+startCodes)/s.Video.Rate.Seconds(len(frames)), math.MaxInt32-1)) + 1
	}
	params, coded, err := h264.EncodeGOF(pictures, o)
	if err != nil {
		return nil, fmt.Errorf("base layer: %w", err)
	}
	g := &GOF{Params: params, Stereo: s.Stereo}
	for _, c := range coded {
		g.Frames = append(g.Frames, c.NALs)
	}
	return g, ctx.Err()
}
