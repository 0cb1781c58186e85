package baselayer

import (
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/yuv"
)

// A Plan is what is known of a whole base layer before any of it is coded.
type Plan struct {
	Video  yuv.Header
	Frames int     // in a GOF
	Kbps   float64 // the rate to aim for
	QP     int     // used if Kbps is 0
}

const (
	// Rate control may overshoot by a tenth.
	rateMarginPercent = 110

	// At a fixed QP the rate is a guess, on the high side: a P frame takes a fifth of a bit a
	// pixel at QP 32, an IDR frame five times that, and both double with every 6 steps down.
	pixelsPerBitAtQP32 = 5
	idrWeight          = 5
	doublingQP         = 6
	rawBitsPerPixel    = 12
)

// rate returns the bits a second that few GOFs will pass.
func (p Plan) rate() int {
	if p.Kbps > 0 {
		return int(min(p.Kbps*(1000*rateMarginPercent/100), math.MaxInt32))
	}
	pixels, frames := int64(p.Video.Format.Width*p.Video.Format.Height), int64(p.Frames)
	// In integers, for the same level on every CPU. Between doublings it is a straight line.
	steps := 32 + 4*doublingQP - p.QP
	bits := pixels * int64(doublingQP+steps%doublingQP) << (steps / doublingQP) / (pixelsPerBitAtQP32 * doublingQP << 4)
	bits = min(bits*(frames-1+idrWeight)/frames, pixels*rawBitsPerPixel)
	return int(min(bits*int64(p.Video.Rate.Num)/int64(p.Video.Rate.Den), math.MaxInt32))
}

// SignalLevel gives g the H.264 level of the plan, so that all GOFs have the same parameter
// sets. A GOF too large for that level gets a higher one, which changes nothing in how it decodes.
func (g *GOF) SignalLevel(p Plan) error {
	params, err := h264.WithLevel(g.Params, p.rate(), g.Frames, p.Frames)
	if err != nil {
		return fmt.Errorf("base layer: %w", err)
	}
	g.Params = params
	return nil
}
