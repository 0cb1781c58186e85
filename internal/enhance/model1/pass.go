package model1

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/model1/network"
	"github.com/wz-codec/wz/internal/enhance/model1/predict"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/yuv"
)

// A batch ends once it has so many coded coefficients, or so many samples in all.
const (
	batchSize    = 300_000
	batchSamples = 2_000_000
)

// batches splits a level into the runs of frames that share codewords in a layer.
// Long codewords are more efficient, but their frames are all in memory at once.
func (g *gofState) batches(level []int, layer int) [][]int {
	if g.stationary {
		return [][]int{level}
	}
	var list [][]int
	start, size := 0, 0
	for i, f := range level {
		for c := range g.layout.components {
			size += g.count(task{f, c}, layer)
		}
		if size >= batchSize || (i+1-start)*g.layout.format.Samples() >= batchSamples || i == len(level)-1 {
			list, start, size = append(list, level[start:i+1]), i+1, 0
		}
	}
	return list
}

// muchNews is the ideal length of a round after which a damaged frame is predicted afresh.
const muchNews = 100

// pass takes a batch of frames through one layer.
func (g *gofState) pass(batch []int, layer int, exchange func(*round)) {
	var tasks []task
	for c := range g.layout.components {
		for _, f := range batch {
			if t := (task{f, c}); g.needed(t, layer) {
				tasks = append(tasks, t)
			}
		}
	}
	if layer > 0 && layer >= g.plan.layers-2 {
		g.pool.For(len(batch), func(i int) {
			if slices.Contains(tasks, task{batch[i], 0}) {
				g.refine(batch[i], layer)
			}
		})
	}
	predictAll := func() { g.pool.For(len(tasks), func(i int) { g.predict(tasks[i], network.Model, layer) }) }
	updateAll := func() {
		g.pool.For(len(tasks), func(i int) { g.update(tasks[i]) })
		for _, f := range batch {
			if frame := &g.frames[f]; g.wary {
				frame.doubt = predict.FindDoubt(frame.planes[0].estimate, &g.plan.levels[0], frame.doubt)
			}
		}
	}
	predictAll()
	for depth := nsq.MaxPlanes - 1; depth >= 0; depth-- {
		if r := g.newRound(tasks, layer, depth); r != nil {
			// Under damage, each plane says much about how bad it is, and where.
			if exchange(r); depth > 0 && r.news > muchNews && slices.ContainsFunc(batch, g.damaged) {
				updateAll()
				predictAll()
			}
		}
	}
	updateAll()
	if g.forward && layer < g.plan.layers-1 {
		for c := range g.layout.components {
			p := g.plane(task{batch[0], c})
			p.past = append(p.past[:layer], p.estimate.Snapshot())
		}
	}
}

func (g *gofState) damaged(f int) bool { return g.wary || g.frames[f].doubt != nil }

// needed reports whether a plane takes part in a layer: if it has bits there,
// or if other frames refer to it and it has news to hand on.
func (g *gofState) needed(t task, layer int) bool {
	p, refs := g.plane(t), g.order.refs[t.frame]
	if g.count(t, layer) == 0 && (g.frames[t.frame].leaf || !slices.ContainsFunc(refs[:], func(r int) bool {
		return g.ahead(r, t.frame) && g.plane(task{r, t.component}).passed[layer]
	})) {
		return false
	}
	p.passed[layer] = true
	return true
}

// finish returns a frame as it is to be shown.
func (g *gofState) finish(f int) *yuv.Frame {
	out := yuv.NewFrame(g.layout.format)
	if !g.frames[f].planes[0].passed[g.plan.layers-1] || g.plan.layers == 1 {
		g.refine(f, latest)
	}
	g.pool.For(len(out.Planes), func(c int) {
		t := task{f, c}
		pix := g.plane(t).estimate.Picture
		if g.plan.frames[f].components[c].plain || g.plan.levels[c] == (predict.Levels{}) {
			pix = g.plane(t).estimate.Base
		} else if !g.stationary {
			g.predict(t, network.Polish, latest)
			pix = picture.New(pix.Width, pix.Height)
			pix.Restore(g.plane(t).prediction.Mean)
			g.release(t)
		}
		pix.Store(out.Planes[c], out.Format.Depth)
	})
	return out
}

// finishAll emits every frame as it is to be shown.
func (g *gofState) finishAll(ctx context.Context, emit func(*yuv.Frame) error) error {
	shown := make([]*yuv.Frame, g.pool.Size())
	for start := 0; start < len(g.frames); start += len(shown) {
		n := min(len(shown), len(g.frames)-start)
		g.pool.For(n, func(i int) { shown[i] = g.finish(start + i) })
		for _, frame := range shown[:n] {
			if err := emit(frame); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
