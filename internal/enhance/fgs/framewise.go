package fgs

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// NewFrameEncoder implements enhance.FrameCoder.
func (Coder) NewFrameEncoder() gof.FrameEncoder { return eachFrame{} }

// NewFrameDecoder implements enhance.FrameCoder.
func (Coder) NewFrameDecoder() gof.FrameDecoder { return eachFrame{} }

// MayHaveUnit implements enhance.FrameCoder.
func (Coder) MayHaveUnit(_, _, _ int) bool { return true }

// eachFrame codes a frame as a GOF of its own, with an equal share of what is left of the budget.
type eachFrame struct{}

func (eachFrame) Encode(ctx context.Context, job gof.Job, at gof.Place) (*gof.Encoded, error) {
	job.Budget /= at.Left()
	return Coder{}.Encode(ctx, job)
}

func (eachFrame) Decode(ctx context.Context, in gof.Received, _ gof.Place, _ int) (frame *yuv.Frame, stats gof.Stats, err error) {
	stats, err = Coder{}.Decode(ctx, in, func(f *yuv.Frame) error {
		frame = f
		return nil
	})
	return frame, stats, err
}
