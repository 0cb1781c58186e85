package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/yuv"
)

// A batch ends once it has so many coded coefficients, or so many samples in all. Longer
// codewords come closer to the ideal length, but their frames are all in memory at once.
const (
	batchCoefficients = 300_000
	batchSamples      = 2_000_000
)

// batches splits a level of the hierarchy into the runs of frames that share codewords in a layer.
func (g *gofState) batches(level []int, layer int) [][]int {
	if g.stationary {
		return [][]int{level}
	}
	var list [][]int
	start, coefficients := 0, 0
	for i, f := range level {
		for c := range g.layout.components {
			coefficients += g.codedCoefficients(componentID{f, c}, layer)
		}
		samples := (i + 1 - start) * g.layout.format.Samples()
		full := coefficients >= batchCoefficients || samples >= batchSamples
		if full || i == len(level)-1 || g.order.apart(f, level[i+1], g.views) {
			list = append(list, level[start:i+1])
			start, coefficients = i+1, 0
		}
	}
	return list
}

// codedCoefficients returns how many coefficients of a component get bits in a layer.
func (g *gofState) codedCoefficients(id componentID, layer int) (n int) {
	groups := g.layout.components[id.component].groups
	for band, planes := range g.plan.component(id).planes {
		for _, s := range g.component(id).spans[groups[band]] {
			if g.plan.finestPlane(s.drop, layer) < int(planes) {
				n += int(s.end - s.start)
			}
		}
	}
	return n
}

// joinLayer returns the components of a batch that take part in a layer, and notes that
// they do. One with no bits there is still worth predicting if its references have
// improved, and other frames refer to it or it has damage that they can mend.
func (g *gofState) joinLayer(batch []int, layer int) (ids []componentID) {
	for c := range g.layout.components {
		for _, f := range batch {
			id := componentID{f, c}
			improved := func(r int) bool { return g.ahead(r, f) && g.component(componentID{r, c}).inLayer[layer] }
			follows := (!g.frames[f].leaf || g.damaged(f)) && slices.ContainsFunc(g.order.refs[f][:], improved)
			if follows || g.codedCoefficients(id, layer) > 0 {
				g.component(id).inLayer[layer] = true
				ids = append(ids, id)
			}
		}
	}
	return ids
}

// codeGOF takes the whole GOF through all its layers, in the order of sending.
func (g *gofState) codeGOF(ctx context.Context, exchange exchange) error {
	if g.forward {
		for f := 0; f < len(g.frames) && ctx.Err() == nil; f++ {
			g.codeFrame(f, exchange)
		}
		return ctx.Err()
	}
	for layer := range g.plan.layers {
		err := g.codeLayer(ctx, layer, func(batch []int, layer int) { g.codeBatch(batch, layer, exchange) })
		if err != nil {
			return err
		}
	}
	return nil
}

// codeFrame takes the next frame in forward order through all its layers.
func (g *gofState) codeFrame(f int, exchange exchange) {
	if unused := f - (forwardReach+1)*g.views; unused >= 0 {
		for c := range g.layout.components {
			g.component(componentID{unused, c}).past = nil
		}
	}
	for layer := range g.plan.layers {
		g.codeBatch([]int{f}, layer, exchange)
	}
}

// keepForLaterFrames saves a frame in forward order as it is after a layer. The next frame
// predicts its own first layer from that, so it does not depend on how many are decoded.
func (g *gofState) keepForLaterFrames(batch []int, layer int) {
	if !g.forward || layer == g.plan.layers-1 {
		return
	}
	for i := range g.layout.components {
		c := g.component(componentID{batch[0], i})
		c.past = append(c.past[:layer], c.estimate.Snapshot())
	}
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
