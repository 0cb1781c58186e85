package wyner

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

type decoder struct {
	*gofState
	in             gof.Received
	source         source
	unmapped       bool // the side information has no damage map
	concealed      bool // it has one, which shows damage
	words          map[planeID][]*codeword
	failures       []*failedPass
	decoded        []int // how many codewords of each level of the hierarchy have decoded
	firstLayerBits int   // of parity that has arrived
	stats          gof.Stats
}

// Decode implements enhance.Coder.
func (c *Coder) Decode(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (gof.Stats, error) {
	d := &decoder{gofState: c.newGOF(in.Format, in.Frames, in.Pool), in: in, words: map[planeID][]*codeword{}}
	d.decoded = make([]int, len(d.order.levels))
	var plan []byte
	d.source, plan = c.parityCode.open(in)
	if plan != nil {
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

// start takes in a frame of side information.
func (d *decoder) start(f int, side gof.SideInfo) {
	d.load(f, side)
	d.restart(f)
	d.sampleSide(f)
	d.concealed = d.concealed || d.frames[f].damage != nil
}

// unrelatedShare is the share of the first layer, as one in so many, that any picture of the
// same scene decodes. Its coarsest planes have room for far worse damage than a real copy has.
const unrelatedShare = 10

// unrelated reports whether the side information seems to be of other video, or from another time.
// The model then knows nothing about it, and it is better shown as it is.
func (d *decoder) unrelated() bool {
	return !d.concealed && d.stats.Failed > 0 && d.stats.SyndromeBits < d.firstLayerBits/unrelatedShare
}

func (d *decoder) decodeForward(ctx context.Context, emit func(*yuv.Frame) error) error {
	defer func() { d.stats.Unrelated = index(d.unrelated()) }()
	return d.eachSideInfo(func(f int, side gof.SideInfo) error {
		d.start(f, side)
		d.searchMotion([]int{f})
		for layer := range min(d.in.Layers, d.plan.layers) {
			d.source.seek(layer, f)
			d.receive([]int{f}, layer)
		}
		shown := side.Frame
		if !d.unrelated() {
			shown = d.finish(f)
		}
		d.failures = nil
		if unused := f - forwardReach*d.views; unused >= 0 {
			old := &d.frames[unused]
			old.components, old.pyramid = nil, nil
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
		d.start(f, side)
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	d.searchMotion(d.order.all())
	for layer := range min(d.in.Layers, d.plan.layers) {
		d.source.seek(layer, 0)
		err := d.codeLayer(ctx, layer, func(batch []int, layer int) {
			if level := d.frames[batch[0]].level; batch[0] == d.order.levels[level][0] {
				d.retry(level)
			}
			d.receive(batch, layer)
		})
		if err != nil {
			return err
		}
		if d.unrelated() {
			return d.showSideInfo(emit)
		}
	}
	return d.finishAll(ctx, emit)
}

func (d *decoder) showSideInfo(emit func(*yuv.Frame) error) error {
	d.stats.Unrelated = 1
	for f := range d.frames {
		for c := range d.plan.frames[f].components {
			d.plan.frames[f].components[c].showBase = true
		}
		if err := emit(d.finish(f)); err != nil {
			return err
		}
	}
	return nil
}
