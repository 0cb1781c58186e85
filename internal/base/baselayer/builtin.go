package baselayer

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// MinSliceBytes is the lowest limit on slices that Builtin can keep to.
const MinSliceBytes = h264.MinSliceBytes

// Builtin is the Encoder that needs no other program.
type Builtin struct{}

// Encode implements Encoder.
func (Builtin) Encode(ctx context.Context, frames []*yuv.Frame, s Settings) (*GOF, error) {
	pictures := make([]*h264.Picture, len(frames))
	for i, f := range frames {
		pictures[i] = toPicture(f)
	}
	params, coded, err := h264.EncodeGOF(pictures, builtinOptions(s, len(frames)))
	if err != nil {
		return nil, fmt.Errorf("base layer: %w", err)
	}
	g := &GOF{Params: params, Stereo: s.Stereo}
	for _, c := range coded {
		g.Frames = append(g.Frames, c.NALs)
	}
	return g, ctx.Err()
}

func builtinOptions(s Settings, frames int) h264.Options {
	o := h264.Options{Format: displayFormat(s.Video), QP: s.QP, Frames: frames, SliceBytes: s.SliceBytes, IDRID: s.Index % 2, Stereo: s.Stereo, FrameQP: s.FrameQP}
	if s.Bytes > 0 {
		startCodes := 4 * (2 + frames + s.Bytes/s.SliceBytes)
		o.Rate = int(min(8*float64(s.Bytes+startCodes)/s.Video.Rate.Seconds(frames), math.MaxInt32-1)) + 1
	}
	return o
}

// A FrameEncoder is Builtin for a GOF whose frames come one by one.
type FrameEncoder struct {
	Params [][]byte
	h264   *h264.Encoder
	source yuv.Format
}

// A CodedFrame is the slices of a frame, and what they decode to.
type CodedFrame struct {
	NALs   [][]byte
	Frame  *yuv.Frame // in the source's format
	Motion gof.Motion
}

// NewFrameEncoder starts a GOF of so many frames, with the level of a plan.
func NewFrameEncoder(s Settings, frames int, plan Plan) (*FrameEncoder, error) {
	e, err := h264.NewEncoder(builtinOptions(s, frames))
	if err != nil {
		return nil, fmt.Errorf("base layer: %w", err)
	}
	g := GOF{Params: e.ParameterSets()}
	err = g.SignalLevel(plan)
	return &FrameEncoder{g.Params, e, s.Video.Format}, err
}

// Encode encodes the next frame.
func (e *FrameEncoder) Encode(f *yuv.Frame) (CodedFrame, error) {
	coded, err := e.h264.Encode(toPicture(f))
	if err != nil {
		return CodedFrame{}, fmt.Errorf("base layer: %w", err)
	}
	return e.decoded(coded), nil
}

// Repeat encodes the last frame again, for next to no work. There must have been one.
func (e *FrameEncoder) Repeat() CodedFrame { return e.decoded(e.h264.Repeat()) }

func (e *FrameEncoder) decoded(c h264.CodedFrame) CodedFrame {
	return CodedFrame{c.NALs, Convert(fromPicture(c.Picture), e.source), motionOf(c.Picture)}
}
