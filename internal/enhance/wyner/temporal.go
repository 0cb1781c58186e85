package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
)

// latest stands for a layer, and asks for references as they are now.
const latest = -1

// searchMotion finds the motion of these frames between base layers, and starts from it.
func (g *gofState) searchMotion(frames []int) {
	if g.stationary {
		return
	}
	g.pool.For(len(frames), func(i int) {
		frame := &g.frames[frames[i]]
		frame.pyramid = motion.NewPyramid(frame.components[0].estimate.Base)
	})
	for _, level := range g.order.levels {
		if slices.Contains(frames, level[0]) {
			g.pool.For(len(level), func(i int) { g.findBaseMotion(level[i]) })
		}
	}
	g.applySentMotion(frames)
	for f := 0; f < len(g.frames) && len(frames) > 1; f++ { // No search is to come.
		g.frames[f].pyramid = nil
	}
}

// steadyFrames is for how many frames motion is steady enough to be extrapolated.
const steadyFrames = 2

// findBaseMotion searches for a frame's motion, unless some that is known says nearly what it is.
func (g *gofState) findBaseMotion(f int) {
	frame := &g.frames[f]
	near := func(from, to int) bool { return to != none && max(to-from, from-to) <= steadyFrames*g.views }
	for k, r := range g.order.refs[f] {
		if r == none {
			continue
		}
		known := none // a frame whose motion towards its first reference will do
		if k > 0 {
			known = f
		} else if !g.forward { // Handed on from frame to frame, it would go astray.
			for _, other := range g.order.refs[f] {
				if g.ahead(other, f) && near(other, g.order.refs[other][0]) {
					known = other
				}
			}
		}
		if g.thorough {
			frame.baseMotion[k] = motion.Search(frame.pyramid, g.frames[r].pyramid)
		} else if known != none && near(f, r) && near(known, g.order.refs[known][0]) {
			frame.baseMotion[k] = g.frames[known].baseMotion[0].Extrapolate(g.order.refs[known][0]-known, r-f, frame.pyramid, g.frames[r].pyramid)
		} else {
			frame.baseMotion[k] = motion.Sketch(frame.pyramid, g.frames[r].pyramid)
		}
	}
}

// refineMotion searches again near the motion of the frames whose luma takes part in a layer, now between enhanced pictures.
func (g *gofState) refineMotion(ids []componentID, layer int) {
	g.pool.For(2*len(ids), func(i int) {
		id, k := ids[i/2], i%2
		frame, r := &g.frames[id.frame], g.order.refs[id.frame][k]
		if id.component > 0 || r == none {
			return
		}
		reference := g.reference(componentID{r, 0}, layer)
		if frame.motion[k] == frame.firstMotion[k] || reference.Picture != reference.Base {
			frame.motion[k] = frame.motion[k].Polish(g.component(id).estimate.Picture, reference.Picture, layer%2 == 1)
		}
	})
}

// reference returns a component as another frame sees it in a layer.
func (g *gofState) reference(id componentID, layer int) *predict.Estimate {
	c := g.component(id)
	if layer != latest && layer < len(c.past) {
		return c.past[layer]
	}
	return c.estimate
}

// predictors keeps the working memory of prediction between GOFs.
var predictors = par.Stock[predict.Predictor]{New: func() *predict.Predictor { return new(predict.Predictor) }}

// predictionInput gathers what a tile is predicted from in a layer.
func (g *gofState) predictionInput(t *tile, role network.Role, layer int) *predict.Input {
	id, frame := t.id, &g.frames[t.id.frame]
	in := &predict.Input{
		Tile: t.area, Frame: g.component(id).estimate, Damage: frame.damage, Noise: g.plan.noise(id), Chroma: id.component > 0,
		Step:        int16(g.step(id) * sideinfo.ScaleUnit / stepUnit),
		Subsampling: g.layout.components[id.component].subsampling, Observe: g.observer(t, role),
	}
	if t.hasHistory {
		in.History = &t.history
	}
	for k, r := range g.order.refs[id.frame] {
		if r != none {
			reference := g.reference(componentID{r, id.component}, layer)
			in.References[k] = predict.Reference{
				Frame: reference, Motion: frame.motion[k], Damage: g.frames[r].damage,
				Distance: (r - id.frame) / g.views, Ahead: g.ahead(r, id.frame) && reference.Picture != reference.Base,
			}
		}
	}
	return in
}

func (g *gofState) predictAll(ids []componentID, layer int) {
	g.eachTile(ids, func(t *tile) {
		g.predict(t, network.Model, layer)
		g.pack(t)
	})
}

// renew gives some components a new estimate, of which set fills each tile, but for its copies.
func (g *gofState) renew(ids []componentID, layer int, set func(t *tile, next *predict.Estimate)) {
	next := make([]*predict.Estimate, len(ids))
	g.pool.For(len(ids), func(i int) { next[i] = g.component(ids[i]).estimate.Next() })
	g.eachTile(ids, func(t *tile) { set(t, next[slices.Index(ids, t.id)]) })
	g.pool.For(len(ids), func(i int) {
		g.paste(ids[i], next[i], layer)
		next[i].Picture.Extend()
		g.component(ids[i]).estimate = next[i]
	})
}

// reconstructAll ends the prediction of some components. If damage has to be looked
// for, it does so by how far the planes have moved them.
func (g *gofState) reconstructAll(ids []componentID, layer int) {
	g.renew(ids, layer, g.reconstruct)
	for _, t := range g.tilesOf(ids) {
		if frame := &g.frames[t.id.frame]; g.mismatched && t.id.component == 0 {
			frame.damage = predict.DetectDamage(g.component(t.id).estimate, t.area, &t.history, g.plan.noise(t.id), frame.damage)
		}
	}
}

// confine keeps each prediction within a quarter of the nesting period of the cell that its
// coefficient is known to be in, or inside that cell. A wild one would otherwise pick
// another cell of the coset.
func (t *tile) confine(estimate *dct.Bands, inside bool) {
	for i := range t.bands {
		b := &t.bands[i]
		mean, before, cosets := t.prediction.Mean.Band(b.band), estimate.Band(b.band), b.cosets
		slack := b.period() / 4
		if inside {
			slack = 0
		}
		for _, span := range b.spans {
			for i := span.start; i < span.end; i++ {
				move, coset := int32(mean[i])-int32(before[i]), cosets[i-span.start]
				if max(move, -move) > slack && coset.Known() >= decisiveBits {
					cell := b.quantizer.Cell(coset, before[i])
					mean[i] = vec.Saturate(max(cell.Low-slack, min(cell.High-1+slack, int32(mean[i]))))
				}
			}
			cosets = cosets[span.end-span.start:]
		}
	}
}
