package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// latest stands for a layer, and asks for references as they are now.
const latest = -1

// searchMotion finds the motion of these frames between base layers, and starts from it.
func (g *gofState) searchMotion(frames []int) {
	g.pool.For(2*len(frames), func(i int) {
		f, k := frames[i/2], i%2
		frame, r := &g.frames[f], g.order.refs[f][k]
		if r != none {
			frame.baseMotion[k] = motion.Search(frame.pyramid, g.frames[r].pyramid)
			frame.motion[k] = frame.baseMotion[k]
		}
	})
}

// refinedLayers is how many of the last layers search for motion again. Before them, the
// pictures are too like the base layer for that to pay for its time, unless that is damaged.
const refinedLayers = 2

// refineMotion improves the motion of the frames whose luma takes part in a layer.
func (g *gofState) refineMotion(ids []componentID, layer int) {
	late := layer >= g.plan.layers-refinedLayers
	g.pool.For(len(ids), func(i int) {
		if id := ids[i]; layer > 0 && id.component == 0 && (late || g.damaged(id.frame)) {
			g.refine(id.frame, layer)
		}
	})
}

// motionIsRefined reports whether the last layer searched for a frame's motion.
func (g *gofState) motionIsRefined(f int) bool {
	return g.plan.layers > 1 && g.frames[f].components[0].inLayer[g.plan.layers-1]
}

// refine searches a frame's motion again, now between enhanced pictures. Forward
// order has time only for the nearer reference.
func (g *gofState) refine(f, layer int) {
	frame, refs := &g.frames[f], g.order.refs[f]
	g.pool.For(len(refs), func(k int) {
		if g.ahead(refs[k], f) && (k == 0 || !g.forward) {
			reference := g.reference(componentID{refs[k], 0}, layer)
			frame.motion[k] = frame.motion[k].Refine(frame.components[0].estimate.Picture, reference.Picture)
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

// predictionInput gathers what a component is predicted from in a layer.
func (g *gofState) predictionInput(id componentID, role network.Role, layer int) *predict.Input {
	frame := &g.frames[id.frame]
	in := &predict.Input{
		Frame: g.component(id).estimate, Damage: frame.damage, Noise: &g.plan.noise[id.component], Chroma: id.component > 0,
		Subsampling: g.layout.components[id.component].subsampling, Observe: g.observer(id, role),
	}
	for k, r := range g.order.refs[id.frame] {
		if r != none {
			in.References[k] = predict.Reference{
				Frame: g.reference(componentID{r, id.component}, layer), Motion: frame.motion[k],
				Damage: g.frames[r].damage, Distance: (r - id.frame) / g.views, Ahead: g.ahead(r, id.frame),
			}
		}
	}
	return in
}

func (g *gofState) predictAll(ids []componentID, layer int) {
	g.pool.For(len(ids), func(i int) { g.predict(ids[i], network.Model, layer) })
}

// reconstructAll ends the prediction of a batch's components. If damage has to be looked
// for, it does so by how far the planes have moved them.
func (g *gofState) reconstructAll(batch []int, ids []componentID) {
	g.pool.For(len(ids), func(i int) { g.reconstruct(ids[i]) })
	if !g.mismatched {
		return
	}
	for _, f := range batch {
		frame := &g.frames[f]
		frame.damage = predict.DetectDamage(frame.components[0].estimate, &g.plan.noise[0], frame.damage)
	}
}

// release gives back the memory of a component's prediction.
func (g *gofState) release(id componentID) {
	c := g.component(id)
	g.spare[id.component].Put(c.prediction)
	c.prediction = nil
}

// confine keeps each prediction within a quarter of the nesting period of the cell that its
// coefficient is known to be in, or inside that cell. A wild one would otherwise pick
// another cell of the coset.
func (g *gofState) confine(id componentID, inside bool) {
	if g.plan.component(id).planes == [dct.NumBands]uint8{} {
		return
	}
	c, own := g.component(id), g.spare[id.component].Get()
	defer g.spare[id.component].Put(own)
	c.estimate.Picture.Transform(own.Mean)
	for band := range dct.NumBands {
		b := g.codedBand(id, band)
		mean, before := c.prediction.Mean.Band(band), own.Mean.Band(band)
		slack := b.period() / 4
		if inside {
			slack = 0
		}
		for _, span := range b.spans {
			for i := span.start; i < span.end; i++ {
				move := int32(mean[i]) - int32(before[i])
				if b.cosets[i].Known() >= decisiveBits && max(move, -move) > slack {
					cell := b.quantizer.Cell(b.cosets[i], before[i])
					mean[i] = vec.Saturate(max(cell.Low-slack, min(cell.High-1+slack, int32(mean[i]))))
				}
			}
		}
	}
}
