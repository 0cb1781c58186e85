package wz

import (
	"context"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// decodeGOF decodes what arrives in an inbox, and has its frames emitted in turn.
func (d *decoding) decodeGOF(ctx context.Context, in *inbox, then func(par.Step)) error {
	h := &in.gof.Header
	coder, err := enhance.DecoderFor(h)
	if err != nil {
		return err
	}
	then(func() error { return d.repeatLast(in.lostBefore, h.Views()) })
	frames := 0
	emit := func(f *yuv.Frame) error {
		view := frames % h.Views()
		frames++
		then(func() error { return d.write(f, view) })
		return ctx.Err()
	}
	layers := d.options.layersOf(h)
	if layers > 0 && in.side == nil && h.Hollow(in.slices(0)) {
		layers = 0
	}
	if err := canDecode(h, layers); err != nil {
		return err
	}
	sideInfo, err := sideInfoOf(in)
	if err != nil {
		return err
	}
	var stats gof.Stats
	if layers > 0 {
		stats, err = coder.Decode(ctx, gof.Received{
			Format: h.Video.Format, Frames: h.Frames, Layers: layers, SideInfo: sideInfo, Pool: d.pool,
			Unit: in.unit, Control: in.control,
		}, emit)
	} else {
		err = passThrough(h.Frames, sideInfo, emit)
	}
	then(func() error {
		if !in.wait(in.full) {
			return ctx.Err()
		}
		d.report.addGOF(in.gof, layers, stats)
		d.report.Damage.ConcealedMacroblocks += in.concealed
		return nil
	})
	return err
}

// sideInfoOf returns the function that gives a GOF's side information, in order.
func sideInfoOf(in *inbox) (func(i int) (gof.SideInfo, error), error) {
	if in.side != nil {
		return func(i int) (gof.SideInfo, error) { return in.count(in.side[i]), nil }, nil
	}
	h := &in.gof.Header
	base, err := baselayer.NewDecoder(&baselayer.GOF{Params: h.Params, Stereo: h.Stereo}, h.Video.Format, in.previousBase)
	return func(i int) (gof.SideInfo, error) {
		f := base.Decode(in.slices(i))
		if i == h.Frames-h.Views() {
			in.lastBase <- f.Frame
		}
		return in.count(f), nil
	}, err
}

func passThrough(frames int, get func(i int) (gof.SideInfo, error), emit func(*yuv.Frame) error) error {
	for i := range frames {
		f, err := get(i)
		if err == nil {
			err = emit(f.Frame)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *decoding) write(f *yuv.Frame, view int) error {
	switch d.last[view] = f; {
	case view == 0:
		d.report.Frames++
		return d.emit(f)
	case d.options.Right != nil:
		return d.options.Right(f)
	}
	return nil
}

// repeatLast freezes the picture over GOFs that were lost whole.
func (d *decoding) repeatLast(frames, views int) error {
	d.report.Damage.FrozenFrames += frames / views
	for i := range frames / views * views {
		if err := d.write(d.last[i%views], i%views); err != nil {
			return err
		}
	}
	return nil
}
