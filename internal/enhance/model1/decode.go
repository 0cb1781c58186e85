package model1

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

type decoder struct {
	*gofState
	in       gof.Received
	source   source
	unmapped bool // the side information has no damage map
	words    map[roundID][]*word
	setbacks []*setback
	decoded  []int // how many codewords of each level have decoded
	stats    gof.Stats
}

// Decode implements enhance.Decoder.
func (c *Coder) Decode(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (gof.Stats, error) {
	d := &decoder{gofState: c.newGOF(in.Format, in.Frames, in.Pool), in: in, words: map[roundID][]*word{}}
	d.decoded = make([]int, len(d.order.levels))
	var plan []byte
	if d.source, plan = c.carrier.open(in); plan != nil {
		d.plan = parsePlan(plan, d.layout, d.order)
	}
	var err error
	switch {
	case d.plan == nil:
		err = d.eachSideInfo(func(_ int, side gof.SideInfo) error { return emit(side.Frame) })
	case d.forward:
		err = d.decodeForward(ctx, emit)
	default:
		err = d.decodeByLayer(ctx, emit)
	}
	return d.stats, err
}

func (d *decoder) eachSideInfo(f func(int, gof.SideInfo) error) error {
	for i := range d.frames {
		side, err := d.in.SideInfo(i)
		if err == nil {
			d.unmapped = side.Damage == nil
			err = f(i, side)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) decodeForward(ctx context.Context, emit func(*yuv.Frame) error) error {
	return d.eachSideInfo(func(f int, side gof.SideInfo) error {
		d.load(f, side)
		d.restart(f)
		d.search([]int{f})
		for layer := range min(d.in.Layers, d.plan.layers) {
			d.source.seek(layer, f)
			d.receive([]int{f}, layer)
		}
		shown := d.finish(f)
		if d.setbacks = nil; f >= 2*d.views {
			old := &d.frames[f-2*d.views]
			old.planes, old.pyramid = nil, nil
		}
		clear(d.words)
		if err := ctx.Err(); err != nil {
			return err
		}
		return emit(shown)
	})
}

func (d *decoder) decodeByLayer(ctx context.Context, emit func(*yuv.Frame) error) error {
	err := d.eachSideInfo(func(f int, side gof.SideInfo) error {
		d.load(f, side)
		d.restart(f)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	d.search(slices.Concat(d.order.levels...))
	for layer := range min(d.in.Layers, d.plan.layers) {
		d.source.seek(layer, 0)
		for level, frames := range d.order.levels {
			d.retry(level)
			for _, batch := range d.batches(frames, layer) {
				if err := ctx.Err(); err != nil {
					return err
				}
				d.receive(batch, layer)
			}
		}
	}
	return d.finishAll(ctx, emit)
}
