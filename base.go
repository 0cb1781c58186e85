package wz

import (
	"cmp"
	"context"
	"fmt"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/stereo"
	"github.com/wz-codec/wz/yuv"
)

func (e *encoding) chooseBaseEncoder(ctx context.Context) error {
	e.base = baselayer.Builtin{}
	if e.options.BaseEncoder == BaseBuiltin {
		return nil
	}
	switch err := (baselayer.X264{}).Check(ctx); {
	case err == nil && e.options.BaseEncoder == BaseX264:
		e.base = baselayer.X264{}
	case err == nil:
		e.base = &baselayer.Fallback{}
	case e.options.BaseEncoder == BaseX264:
		return fmt.Errorf("cannot use x264: %w, or choose the builtin base encoder", err)
	default:
		e.report.Warnings = append(e.report.Warnings, "using the built-in base encoder, because x264 is not available: "+err.Error())
	}
	return nil
}

func (e *encoding) warnOfFallback(r *Report) {
	fallback, ok := e.base.(*baselayer.Fallback)
	if !ok {
		return
	}
	if err := fallback.Failure(); err != nil {
		r.Warnings = append(r.Warnings, "used the built-in base encoder wherever x264 failed, first in "+err.Error())
	}
}

func (e *encoding) baseSettings(h *container.Header) baselayer.Settings {
	return baselayer.Settings{
		QP: e.options.BaseQP, SliceBytes: h.SliceRoom(), Stereo: h.Stereo,
		Thorough: e.options.Preset == PresetSlow, Roughly: e.options.TotalRate > 0,
		Video: h.Video, Index: (h.First/h.Views() - e.options.Start) / e.options.GOF,
	}
}

func (e *encoding) basePlan(h *container.Header) baselayer.Plan {
	o := e.options
	return baselayer.Plan{Video: h.Video, Frames: o.GOF * h.Views(), QP: o.BaseQP, Kbps: cmp.Or(o.BaseRate, o.TotalRate*mostBasePercent/100)}
}

// sliceBytes returns the bytes of slices that fill so many of packets. A frame's packets are full, but for its last, which is half full on average.
func sliceBytes(h *container.Header, room int) int {
	room -= h.Frames * container.Overhead / 2
	return max(room-room/h.PacketSize*container.Overhead, 1)
}

// encodeBase puts the base layer in g, and returns it as the decoder will see it.
func (e *encoding) encodeBase(ctx context.Context, g *container.GOF, source []*yuv.Frame, budget int) (base standIn, _ error) {
	h := &g.Header
	coded, err := e.codeBase(ctx, *h, source, e.baseSettings(h), budget)
	if err != nil {
		return base, err
	}
	if err := coded.SignalLevel(e.basePlan(h)); err != nil {
		return base, err
	}
	h.Params, g.Base = coded.Params, coded.Frames
	base.frames, base.motion, err = baselayer.DecodeWithMotion(coded, h.Video.Format)
	return base, err
}

// codeBase meets the budget, if there is a base rate. Two views share it as Tan's models say.
func (e *encoding) codeBase(ctx context.Context, h container.Header, source []*yuv.Frame, s baselayer.Settings, budget int) (*baselayer.GOF, error) {
	if e.options.BaseRate == 0 && e.options.TotalRate == 0 {
		return e.base.Encode(ctx, source, s)
	}
	var channel *stereo.Channel
	total := budget
	switch {
	case e.coder != nil:
	case e.options.Protect == ProtectStereo:
		channel, total = e.stereoChannel(), e.channel.AfterCopies(h, total)
	default:
		total = e.channel.SingleBytes(h, total)
	}
	room := total - (h.Size() - h.LayerCost())
	if h.Stereo {
		a, err := stereo.Job{Frames: source, Settings: s, Pool: e.pool}.Allocate(ctx, channel, max(room, 1))
		if err != nil {
			return nil, err
		}
		return a.GOF, nil
	}
	s.Bytes = sliceBytes(&h, room)
	if e.coder == nil && len(e.channel) > 0 {
		return e.leaveRoomForParity(ctx, h, source, s, int64(max(budget, 1)))
	}
	return e.base.Encode(ctx, source, s)
}

// leaveRoomForParity aims a single layer again until it fits the rate with the parity
// that it should have. A miss of 2% in the layer would otherwise take a sixth of that.
func (e *encoding) leaveRoomForParity(ctx context.Context, h container.Header, source []*yuv.Frame, s baselayer.Settings, budget int64) (best *baselayer.GOF, _ error) {
	const tries, overrunWeight = 5, 4
	var least int64
	for range tries {
		coded, err := e.base.Encode(ctx, source, s)
		if err != nil {
			return nil, err
		}
		g := container.GOF{Header: h, Base: coded.Frames}
		g.Header.Params = coded.Params
		e.channel.Single(&g, 0)
		size := int64(g.Size())
		if miss := max(overrunWeight*(size-budget), budget-size); best == nil || miss < least {
			best, least = coded, miss
		}
		if least <= budget*15/1000 {
			break
		}
		s.Bytes = max(int(int64(s.Bytes)*(budget-budget/200)/size), 1)
	}
	return best, nil
}

func (e *encoding) stereoChannel() *stereo.Channel {
	return &stereo.Channel{Low: e.options.Loss, High: e.options.LossUpTo}
}
