// Package fgs is fine granularity scalability, the baseline that Wyner-Ziv
// coding is measured against. It sends the DCT of the residual between source
// and base layer as embedded bit planes, which may be cut at any byte.
//
// No frame is predicted from another's enhancement, so a cut causes no drift,
// and no context looks at the base layer, so a damaged one cannot derail parsing.
package fgs

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// Model is the version of the probability model. It changes with any constant
// that decides decoded bytes.
const Model = 1

// A Coder is an enhance.Coder. It codes a GOF as one message, or each frame as
// its own, and slices each message into layers of equal size.
type Coder struct {
	Framewise bool
}

// span returns the number of frames in a message.
func (c Coder) span(frames int) int {
	if c.Framewise {
		return 1
	}
	return frames
}

// Encode implements enhance.Coder.
func (c Coder) Encode(ctx context.Context, job gof.Job) (*gof.Encoded, error) {
	residuals := make([]residual, len(job.Source))
	job.Pool.For(len(residuals), func(t int) { residuals[t] = newResidual(job.Source[t], job.Base[t]) })
	e := newEncoder(job, c, residuals)
	messages, share, err := e.messages(ctx)
	if err != nil {
		return nil, err
	}
	out := &gof.Encoded{Layers: make([]gof.Layer, job.Layers), Frames: make([]*yuv.Frame, len(job.Base))}
	for _, m := range messages {
		for layer, unit := range slice(m.bytes[:m.part(share)], job.Layers) {
			out.Layers[layer] = append(out.Layers[layer], unit)
		}
	}
	job.Pool.For(len(messages), func(i int) {
		m, n := messages[i], messages[i].part(share)
		w := m.walker
		if w != nil && !w.journal.rewind(m.bytes, n) {
			w = decodeMessage(ctx, m.bytes[:n], job.Base[0].Format, e.span)
		}
		job.Pool.For(e.span, func(t int) { out.Frames[i*e.span+t] = w.enhance(job.Base[i*e.span+t], t) })
	})
	return out, ctx.Err()
}

// Decode implements enhance.Coder.
func (c Coder) Decode(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (gof.Stats, error) {
	span := c.span(in.Frames)
	var w *walker
	for t := range in.Frames {
		side, err := in.SideInfo(t)
		if err != nil {
			return gof.Stats{}, err
		}
		if t%span == 0 {
			message := join(in.Layers, func(layer int) []byte { return in.Unit(layer, t/span) })
			w = decodeMessage(ctx, message, in.Format, span)
		}
		if err := ctx.Err(); err != nil {
			return gof.Stats{}, err
		}
		if err := emit(w.enhance(side.Frame, t%span)); err != nil {
			return gof.Stats{}, err
		}
	}
	return gof.Stats{}, nil
}
