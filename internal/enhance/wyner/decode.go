package wyner

import (
	"cmp"
	"context"
	"sync"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

type decoder struct {
	*gofState
	in             gof.Received
	records        source
	unmapped       bool // the side information has no damage map
	concealed      bool // it has one, which shows damage
	words          map[planeID][]*codeword
	failures       []*failedPass
	decoded        []int // how many codewords of each level of the hierarchy have decoded
	firstLayerBits int   // of parity that has arrived
	stats          gof.Stats
}

func (c *Coder) newDecoder(in gof.Received, frames int) *decoder {
	d := &decoder{gofState: c.newGOF(in.Format, frames, in.Pool), in: in, words: map[planeID][]*codeword{}}
	d.decoded = make([]int, len(d.order.levels))
	return d
}

// Decode implements enhance.Coder.
func (c *Coder) Decode(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (gof.Stats, error) {
	if c.forward {
		return c.decodeForward(ctx, in, emit)
	}
	d := c.newDecoder(in, in.Frames)
	defer d.close()
	var plan []byte
	d.records, plan = c.parityCode.open(in, 0)
	if d.plan = parsePlan(plan, d.layout, d.order); d.plan == nil {
		return d.stats, in.PassThrough(emit)
	}
	err := d.decodeByLayer(ctx, emit)
	return d.stats, err
}

// layers returns how many are to be decoded.
func (d *decoder) layers() int { return min(d.in.Layers, d.plan.layers) }

// noteDamage takes in that of the next frame of side information.
func (d *decoder) noteDamage(f int, side gof.SideInfo) {
	d.mapDamage(f, side.Damage)
	d.unmapped, d.concealed = side.Damage == nil, d.concealed || d.frames[f].damage != nil
}

// loadAll takes in all the side information. Threads fetch its frames in turn, and load them side by side.
func (d *decoder) loadAll(ctx context.Context) (err error) {
	var turn sync.Mutex
	next := 0
	d.pool.For(len(d.frames), func(int) {
		turn.Lock()
		f, side := next, gof.SideInfo{}
		if next++; err == nil {
			side, err = d.in.SideInfo(f)
			d.noteDamage(f, side)
		}
		err = cmp.Or(err, ctx.Err())
		if turn.Unlock(); side.Frame != nil {
			d.load(f, side.Frame)
		}
	})
	return err
}

// unrelatedShare is the share of the first layer, as one in so many, that any picture of the
// same scene decodes. Its coarsest planes have room for far worse damage than a real copy has.
const unrelatedShare = 10

// unrelated reports whether the side information seems to be of other video, or from another time.
// The model then knows nothing about it, and it is better shown as it is.
func (d *decoder) unrelated() bool {
	return !d.concealed && d.stats.Failed > 0 && d.stats.SyndromeBits < d.firstLayerBits/unrelatedShare
}

func (d *decoder) decodeByLayer(ctx context.Context, emit func(*yuv.Frame) error) error {
	if err := d.loadAll(ctx); err != nil {
		return err
	}
	d.searchMotion(d.order.all())
	for layer := range d.layers() {
		d.records.seek(layer)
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
	return d.finishAll(ctx, d.layers(), emit)
}

func (d *decoder) showSideInfo(emit func(*yuv.Frame) error) error {
	d.stats.Unrelated = 1
	for f := range d.frames {
		for c := range d.plan.frames[f].components {
			d.plan.frames[f].components[c].showBase = true
		}
	}
	return d.emitAll(emit)
}
