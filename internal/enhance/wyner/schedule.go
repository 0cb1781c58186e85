package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/yuv"
)

// batchSamples is the size at which a batch ends. Longer codewords come closer to the
// ideal length, but their frames are all in work at once.
const batchSamples = 1_000_000

// batches splits a level of the hierarchy into the runs of frames that share codewords.
func (g *gofState) batches(level []int) [][]int {
	if g.stationary {
		return [][]int{level}
	}
	var list [][]int
	start := 0
	for i, f := range level {
		full := (i+1-start)*g.layout.format.Samples() >= batchSamples
		if full || i == len(level)-1 || g.order.apart(f, level[i+1], g.views) {
			list = append(list, level[start:i+1])
			start = i + 1
		}
	}
	return list
}

func (g *gofState) lastLayer() int { return g.plan.layers - 1 }

// firstLayer returns the layer in which a frame joins in, with all its planes down to that layer's.
func (g *gofState) firstLayer(f int) int { return max(0, g.lastLayer()-g.order.headStart[f]) }

// hasBits reports whether a component gets any in a layer.
func (g *gofState) hasBits(id componentID, layer int) bool {
	plan, groups := g.plan.component(id), g.layout.components[id.component].groups
	var planes [maxGroups]uint8 // the most in any band
	for band := range dct.NumBands {
		planes[groups[band]] = max(planes[groups[band]], plan.planes[band])
	}
	for group, drops := range plan.drops {
		if slices.ContainsFunc(drops, func(drop uint8) bool { return drop != skip && g.plan.finestPlane(drop, layer) < int(planes[group]) }) {
			return true
		}
	}
	return false
}

// joinLayer returns the components of a batch that take part in a layer, and notes that they do. One with no
// bits there is still worth predicting if its references have improved, and that is the last chance to gain
// from them, or it has damage that they can mend.
func (g *gofState) joinLayer(batch []int, layer int) (ids []componentID) {
	for _, id := range g.componentsOf(batch...) {
		improved := func(r int) bool {
			return g.ahead(r, id.frame) && g.component(componentID{r, id.component}).inLayer[layer]
		}
		follows := (id.component == 0 || g.damaged(id.frame)) && slices.ContainsFunc(g.order.refs[id.frame][:], improved)
		lastChance := layer == g.lastLayer() && !g.stationary && !g.plan.noise(id).AllIdle()
		if follows || lastChance || g.hasBits(id, layer) {
			g.component(id).inLayer[layer] = true
			ids = append(ids, id)
		}
	}
	return ids
}

// A coding takes a batch through a layer: it calls codeBatch, with the encoder's exchange or the decoder's.
type coding func(batch []int, layer int)

// codeLevels takes some levels through so many layers, in the order of sending. Unless that is forward, they are all there are.
func (g *gofState) codeLevels(ctx context.Context, levels [][]int, layers int, code coding) error {
	if g.forward {
		for _, level := range levels {
			g.codeFrame(level[0], layers, code)
		}
		return ctx.Err()
	}
	for layer := range layers {
		if err := g.codeLayer(ctx, layer, code); err != nil {
			return err
		}
	}
	return nil
}

// startFrame takes in the side information of the next frame in forward order, whose plan has its motion.
func (g *gofState) startFrame(f int, side *yuv.Frame) {
	g.frames[f].settled = false
	g.load(f, side)
	g.searchMotion([]int{f})
}

// codeFrame takes the next frame in forward order through so many layers. It keeps the estimate after each:
// later frames predict that layer from it, and so do not depend on how many are decoded.
func (g *gofState) codeFrame(f, layers int, code coding) {
	for layer := range layers {
		if layer >= g.firstLayer(f) {
			code([]int{f}, layer)
		}
		for _, id := range g.componentsOf(f) {
			c := g.component(id)
			c.past = append(c.past, c.estimate)
		}
	}
}

// retire lets go of the frames that none after f refers to, in forward order.
func (g *gofState) retire(f int) {
	for r := max(0, f-forwardReach*g.views); r <= f; r++ {
		if !slices.ContainsFunc(g.order.refs[f+1:], func(refs [2]int) bool { return slices.Contains(refs[:], r) }) {
			g.frames[r] = frame{level: r, damage: g.frames[r].damage}
		}
	}
}
