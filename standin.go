package wz

import (
	"context"
	"math"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A stream for copies that the encoder never sees is planned on a stand-in: an H.264 encode
// of the source, about as good as the worst of them. Any codec leaves its errors in much
// the same places, and the margins cover the difference.

// A standIn is the side information that a GOF is planned on: such an encode, which is never sent, or else the base layer.
type standIn struct {
	frames []*yuv.Frame
	motion []gof.Motion // nil if it is not known
	psnr   float64
	bytes  int
}

// worstCopy returns the side information to plan on: the stand-in, unless there is a base layer that is worse.
func (e *encoding) worstCopy(ctx context.Context, h *container.Header, source []*yuv.Frame, base standIn) (standIn, error) {
	if base.frames != nil && lumaPSNR(source, base.frames) <= e.options.SidePSNR {
		return base, nil
	}
	return e.makeStandIn(ctx, h, source)
}

// makeStandIn returns the best encode whose PSNR is at most Options.SidePSNR, or else the
// coarsest. With no such PSNR, it is the one at the base layer's QP.
func (e *encoding) makeStandIn(ctx context.Context, h *container.Header, source []*yuv.Frame) (best standIn, _ error) {
	const decibelsPerQP = 0.65 // about what each QP costs on camera video
	want := e.options.SidePSNR
	good, bad := 0, maxQP+1 // QPs that are known to be better than wanted, and not to be
	for qp := e.options.BaseQP; good+1 < bad; {
		coded, err := e.base.Encode(ctx, source, baselayer.Settings{QP: qp, SliceBytes: container.MaxPacketSize, Video: h.Video})
		if err != nil {
			return best, err
		}
		frames, motion, err := baselayer.DecodeWithMotion(coded, h.Video.Format)
		if err != nil {
			return best, err
		}
		made := standIn{frames, motion, lumaPSNR(source, frames), coded.Size()}
		if want == 0 {
			return made, nil
		}
		if made.psnr <= want || qp == maxQP {
			best, bad = made, qp
		} else {
			good = qp
		}
		excess := min(made.psnr-want, maxQP)
		qp = max(good+1, min(bad-1, qp+int(math.Ceil(excess/decibelsPerQP))))
	}
	return best, nil
}

// decodeOver returns what a decoder makes of layers that were planned on a stand-in, over the real base layer.
func (e *encoding) decodeOver(ctx context.Context, base []*yuv.Frame, coded *gof.Encoded) (frames []*yuv.Frame, _ error) {
	_, err := e.coder.Decode(ctx, coded.Received(gof.Unmapped(base), e.pool), func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	return frames, err
}

func lumaPSNR(source, coded []*yuv.Frame) float64 {
	var p yuv.PSNR
	for i, f := range coded {
		p.Add(source[i], f)
	}
	return p.Plane(0)
}
