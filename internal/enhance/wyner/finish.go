package wyner

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// needsPostFilter reports whether a frame that has had all its layers gains enough from the post-filter to be worth its time.
func (g *gofState) needsPostFilter(f int) bool {
	return !g.stationary && (g.filtersAll || g.damaged(f) || g.contest.trust() > 0)
}

// settle lets go of what frames that have had their last layer no longer need. A leaf keeps only the picture that it will show.
func (g *gofState) settle(batch []int) {
	for _, f := range batch {
		if g.needsPostFilter(f) {
			continue
		}
		g.forget(f)
		for i := 0; g.frames[f].leaf && !g.stationary && i < len(g.layout.components); i++ {
			id := componentID{f, i}
			if c := g.component(id); c.inLayer[g.lastLayer()] {
				c.estimate = predict.NewEstimate(g.pictureToShow(id))
			}
		}
	}
}

func (g *gofState) pictureToShow(id componentID) *picture.Plane {
	estimate := g.component(id).estimate
	if g.plan.component(id).showBase || g.plan.noise(id).AllIdle() {
		return estimate.Base
	}
	return estimate.Picture
}

// finish makes the last estimate of a frame, after so many layers. A component that
// had no part in the last of them has yet to gain from its references.
func (g *gofState) finish(f, layers int) {
	var ids []componentID
	for _, id := range g.componentsOf(f) {
		c := g.component(id)
		behind := !c.inLayer[layers-1]
		if !g.stationary && !g.plan.noise(id).AllIdle() && (behind || !g.frames[f].settled && (layers < g.plan.layers || g.needsPostFilter(f))) {
			ids = append(ids, id)
		}
	}
	if !g.frames[f].components[0].inLayer[layers-1] || g.filtersAll {
		g.refineMotion(ids, latest)
	}
	g.renew(ids, latest, g.postFilter)
	g.forget(f)
}

// shown returns a finished frame as it is to be shown.
func (g *gofState) shown(f int) *yuv.Frame {
	out := yuv.NewFrame(g.layout.format)
	for i := range out.Planes {
		g.pictureToShow(componentID{f, i}).Store(out.Planes[i], out.Format.Depth)
	}
	return out
}

// finishAll finishes the frames, each after those that it refers to, and then emits them.
func (g *gofState) finishAll(ctx context.Context, layers int, emit func(*yuv.Frame) error) error {
	for _, f := range g.order.all() {
		if err := ctx.Err(); err != nil {
			return err
		}
		g.finish(f, layers)
	}
	return g.emitAll(emit)
}

// emitAll emits the frames, and lets go of each.
func (g *gofState) emitAll(emit func(*yuv.Frame) error) error {
	shown := make([]*yuv.Frame, g.pool.Size())
	for start := 0; start < len(g.frames); start += len(shown) {
		n := min(len(shown), len(g.frames)-start)
		g.pool.For(n, func(i int) {
			shown[i] = g.shown(start + i)
			g.frames[start+i].components = nil
		})
		for _, frame := range shown[:n] {
			if err := emit(frame); err != nil {
				return err
			}
		}
	}
	return nil
}
