package wyner

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A forwardDecoder is a gof.FrameDecoder. Each frame goes through all its layers before the next.
type forwardDecoder struct {
	coder    *Coder
	*decoder              // nil before the first frame
	before   []checkpoint // each frame so far, and the next
	settled  int
}

// A checkpoint is all that earlier frames pass on to one, other than themselves.
type checkpoint struct {
	chain                             planChain
	stats                             gof.Stats
	firstLayerBits                    int
	concealed, mismatched, incomplete bool
}

// NewFrameDecoder implements enhance.FrameCoder, for the realtime preset.
func (c *Coder) NewFrameDecoder() gof.FrameDecoder { return &forwardDecoder{coder: c} }

// MayHaveUnit implements enhance.FrameCoder.
func (c *Coder) MayHaveUnit(frame, layer, layers int) bool {
	return layer == layers-1 || frame/c.views%forwardReach == 0
}

// Decode implements gof.FrameDecoder.
func (d *forwardDecoder) Decode(ctx context.Context, in gof.Received, at gof.Place, settled int) (*yuv.Frame, gof.Stats, error) {
	if d.decoder == nil {
		d.decoder, d.before = d.coder.newDecoder(in, at.Frames), make([]checkpoint, 1)
		d.plan = &plan{layers: 1, frames: make([]framePlan, at.Frames)}
	}
	for ; d.settled < settled; d.settled++ {
		d.retire(d.settled)
	}
	f, was := at.Frame, d.before[at.Frame]
	d.in, d.stats, d.firstLayerBits = in, was.stats, was.firstLayerBits
	d.concealed, d.mismatched, d.incomplete = was.concealed, was.mismatched, was.incomplete
	side, err := in.SideInfo(0)
	if err != nil {
		return nil, d.stats, err
	}
	shown, chain := d.decodeFrame(f, side, was.chain)
	d.stats.Unrelated = index(d.unrelated())
	d.before = append(d.before[:f+1], checkpoint{chain, d.stats, d.firstLayerBits, d.concealed, d.mismatched, d.incomplete})
	if at.Left() == 1 {
		d.close()
	}
	return shown, d.stats, ctx.Err()
}

func (d *forwardDecoder) decodeFrame(f int, side gof.SideInfo, chain planChain) (*yuv.Frame, planChain) {
	var data []byte
	if first := d.firstLayer(f); first < d.in.Layers {
		d.records, data = d.parityCode.open(d.in, first)
	}
	chain, planned := chain.read(d.gofState, f, data)
	if chain.anchor == nil {
		return side.Frame, chain
	}
	d.frames[f].damage = nil
	d.noteDamage(f, side)
	d.startFrame(f, side.Frame)
	d.codeFrame(f, d.layers(), func(batch []int, layer int) {
		if planned {
			d.records.seek(layer)
		}
		d.receive(batch, layer)
	})
	d.finish(f, d.layers())
	d.failures = nil
	clear(d.words)
	if d.unrelated() {
		return side.Frame, chain
	}
	return d.shown(f), chain
}

// decodeForward is Decode for forward order.
func (c *Coder) decodeForward(ctx context.Context, in gof.Received, emit func(*yuv.Frame) error) (stats gof.Stats, err error) {
	d := c.NewFrameDecoder()
	for f := 0; f < in.Frames && err == nil; f++ {
		var shown *yuv.Frame
		if shown, stats, err = d.Decode(ctx, in.Frame(f), gof.Place{Frame: f, Frames: in.Frames}, f); err == nil {
			err = emit(shown)
		}
	}
	return stats, err
}
