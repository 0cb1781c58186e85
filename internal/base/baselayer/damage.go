package baselayer

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

var damages = [...]gof.Damage{h264.Clean: gof.Clean, h264.Tainted: gof.Tainted, h264.Lost: gof.Lost}

func damageOf(p *h264.Picture) []gof.Damage {
	var damage []gof.Damage
	for y := 0; y < p.Height; y += gof.Macroblock {
		for x := 0; x < p.Width; x += gof.Macroblock {
			damage = append(damage, damages[p.MacroblockAt(x, y).Damage])
		}
	}
	return damage
}

// Damaged decodes g after an unlucky transmission at the given loss rate: one
// that loses 2.3 standard deviations more than its share of the first frame,
// whose slices do the most harm, and as much of the others.
func Damaged(g *GOF, source yuv.Format, loss float64, seed uint64) ([]gof.SideInfo, error) {
	deviation := math.Sqrt(loss * (1 - loss) / float64(len(g.Frames[0])))
	return Thinned(g, source, min(loss+float64(2.3*deviation), 1), seed)
}

// Thinned decodes g with a share of its slices lost. The losses are spread
// evenly, one in each run of 1/loss slices, so that few tries say much.
func Thinned(g *GOF, source yuv.Format, loss float64, seed uint64) ([]gof.SideInfo, error) {
	d, err := NewDecoder(g, source, func() *yuv.Frame { return nil })
	if err != nil {
		return nil, err
	}
	random, run := rng.Source(seed), int(min(1/loss+0.5, 1<<20))
	sent, victim := 0, 0
	frames := make([]gof.SideInfo, len(g.Frames))
	for i, nals := range g.Frames {
		frames[i] = d.Decode(slices.DeleteFunc(slices.Clone(nals), func([]byte) bool {
			if sent%run == 0 {
				victim = sent + random.IntN(run)
			}
			sent++
			return sent-1 == victim
		}))
	}
	return frames, nil
}
