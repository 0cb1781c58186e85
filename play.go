package wz

import (
	"context"
	"errors"
	"sync"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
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
	layers := d.layersFor(h, func() [][]byte { return in.slices(0) })
	if err := canDecode(h, layers); err != nil {
		return err
	}
	sideInfo, err := sideInfoOf(in)
	if err != nil {
		return err
	}
	var lastBase *yuv.Frame
	passOn := sync.OnceFunc(func() { in.lastBase <- lastBase })
	defer passOn()
	received := gof.Received{Format: h.Video.Format, Frames: h.Frames, Layers: layers, Pool: d.pool, Unit: in.unit, Control: in.control}
	received.SideInfo = func(i int) (gof.SideInfo, error) {
		if err := in.await(i); err != nil {
			return gof.SideInfo{}, err
		}
		side := in.count(sideInfo(i))
		if lastBase = side.Frame; i == h.Frames-h.Views() {
			passOn()
		}
		return side, nil
	}
	var stats gof.Stats
	if layers > 0 {
		stats, err = coder.Decode(ctx, received, emit)
	} else {
		err = received.PassThrough(emit)
	}
	then(func() error {
		if !in.wait(in.full) {
			return ctx.Err()
		}
		d.report.addGOF(in.final, layers, stats)
		d.report.Damage.ConcealedMacroblocks += in.concealed
		return nil
	})
	if errors.Is(err, errEnded) {
		return nil
	}
	return err
}

// layersFor returns how many layers of a GOF to decode: none, if the slices of its first frame are too few to be worth the work.
func (d *decoding) layersFor(h *container.Header, first func() [][]byte) int {
	layers := d.options.layersOf(h)
	if layers > 0 && d.options.SideInfo == nil && h.Hollow(first()) {
		return 0
	}
	return layers
}

// sideInfoOf returns the function that gives a GOF's side information, in order.
func sideInfoOf(in *inbox) (func(i int) gof.SideInfo, error) {
	if in.side != nil {
		return func(i int) gof.SideInfo { return in.side[i] }, nil
	}
	base, err := newBaseDecoder(&in.gof.Header, in.previousBase)
	return func(i int) gof.SideInfo { return base.Decode(in.slices(i)) }, err
}

func newBaseDecoder(h *container.Header, previous func() *yuv.Frame) (*baselayer.Decoder, error) {
	return baselayer.NewDecoder(&baselayer.GOF{Params: h.Params, Stereo: h.Stereo}, h.Video.Format, previous)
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
