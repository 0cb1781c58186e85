package wz

import (
	"context"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// replayFrames is the most frames whose enhancement is decoded again after a repair. It bounds the time and the memory that this takes.
const replayFrames = 12

// A liveDecoding decodes a live GOF as its frames fall due. When a frame that has been shown
// is repaired, it decodes again from there, so that the damage drifts no further.
type liveDecoding struct {
	*decoding
	gof      *container.GOF
	layers   int
	enhancer gof.FrameDecoder
	stats    gof.Stats

	previous *yuv.Frame         // the last base frame of the GOF before
	base     *baselayer.Decoder // nil if there is other side information
	sides    []gof.SideInfo     // of the frames so far, from settled on
	settled  int                // the frames that will not be decoded again
}

func (d *decoding) newLiveDecoding(g *container.GOF, previous *yuv.Frame) (*liveDecoding, error) {
	h := &g.Header
	coder, err := enhance.DecoderFor(h)
	if err != nil {
		return nil, err
	}
	l := &liveDecoding{decoding: d, gof: g, layers: d.layersFor(h, func() [][]byte { return g.Base[0] }), previous: previous}
	if coder, ok := coder.(enhance.FrameCoder); ok {
		l.enhancer = coder.NewFrameDecoder()
	}
	return l, canDecode(h, l.layers)
}

// decode emits the frame whose turn it is.
func (l *liveDecoding) decode(ctx context.Context, t *container.Turn) error {
	h, f := &l.gof.Header, t.From
	if err := l.addSide(f, t.BaseRepaired); err != nil {
		return err
	}
	l.report.Damage.ConcealedMacroblocks += concealedIn(l.sides[f])
	shown := l.sides[f].Frame
	in := gof.Received{
		Format: h.Video.Format, Layers: l.layers, Pool: l.pool,
		SideInfo: func(i int) (gof.SideInfo, error) { return l.sides[i], nil },
		Unit:     func(layer, i int) []byte { return l.gof.Layers[layer][i] },
	}
	for i := max(t.Repaired, l.settled); i <= f && l.layers > 0; i++ {
		var err error
		if shown, l.stats, err = l.enhancer.Decode(ctx, in.Frame(i), gof.Place{Frame: i, Frames: h.Frames}, l.settled); err != nil {
			return err
		}
	}
	l.settled = max(l.settled, t.Whole, t.To-replayFrames)
	clear(l.sides[:min(l.settled, f)])
	return l.write(shown, 0)
}

// addSide adds the side information of the next frame. After a repair, the base layer is decoded again from its start, which is quick.
func (l *liveDecoding) addSide(f int, repaired bool) (err error) {
	l.sides = append(l.sides, gof.SideInfo{})
	from := f
	switch {
	case l.options.SideInfo != nil:
		l.sides[f], err = l.nextSide(&l.gof.Header)
		return err
	case f == 0 || repaired:
		from = 0
		l.base, err = newBaseDecoder(&l.gof.Header, func() *yuv.Frame { return l.previous })
	}
	for i := from; i <= f && err == nil; i++ {
		if i < l.settled {
			l.base.Skip(l.gof.Base[i])
		} else {
			l.sides[i] = l.base.Decode(l.gof.Base[i])
		}
	}
	return err
}

func (l *liveDecoding) lastBase() *yuv.Frame { return l.sides[len(l.sides)-1].Frame }
