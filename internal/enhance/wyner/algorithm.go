package wyner

// This file is the whole algorithm, in the order in which it runs. Section numbers and
// figures are those of Xu, "Layered Wyner-Ziv video coding" (2007).
//
//	encoder                              both
//	source ─ DCT ─ quantizer ─ bits      base layer, other frames
//	                            │          │ 1. predict
//	                            │        density of each coefficient
//	                            │          │ 2. computeLLRs
//	                            └──────► 3. Slepian-Wolf code: parity is all that is sent
//	                                       │ 4. acceptBits
//	                                     coset of each coefficient
//	                                       │ 5. reconstruct
//	                                     estimate, which the next layer predicts from
//	                                       │ 6. finish
//	                                     output
//
// Encoder and decoder both run it, so that the encoder knows what the decoder will make
// of each bit. They differ only in their exchange function, which is step 3. Decode (decode.go)
// and codeGOF (schedule.go) call codeLayer for each layer, and then finish for each frame.

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/yuv"
)

// An exchange gets the bits of a plane across as a Slepian-Wolf code (section II.C.1, "SWC").
// The encoder's takes them from the source and writes their parity (send.go). The
// decoder's finds them from that parity and the LLRs (receive.go).
type exchange func(*bitPlane)

// codeLayer takes the GOF through one layer. It goes down the hierarchy of frames, so
// that each frame's references are already one layer better than it is.
func (g *gofState) codeLayer(ctx context.Context, layer int, code func(batch []int, layer int)) error {
	for _, frames := range g.order.levels {
		for _, batch := range g.batches(frames, layer) {
			if err := ctx.Err(); err != nil {
				return err
			}
			code(batch, layer)
		}
	}
	return nil
}

// informativePlane is the ideal length, in bits, of a plane that says enough about the
// damage in a frame to be worth the time of predicting that frame again.
const informativePlane = 100

// codeBatch takes a batch of frames, which share codewords, through one layer. The first
// layer has several bit planes, which go from coarse to fine, and each later layer has one.
// This is the multistage decoding of figure 6.
func (g *gofState) codeBatch(batch []int, layer int, exchange exchange) {
	ids := g.joinLayer(batch, layer)
	g.refineMotion(ids, layer)
	g.predictAll(ids, layer)
	for depth := topDepth(layer); depth >= 0; depth-- {
		plane := g.newBitPlane(ids, layer, depth)
		if plane == nil {
			continue
		}
		g.eachRun(plane, plane.computeLLRs)
		exchange(plane)
		g.eachRun(plane, plane.acceptBits)

		// Under damage, each plane tells where it lies and how bad it is.
		learnt := plane.idealBits > informativePlane && slices.ContainsFunc(batch, g.damaged)
		if learnt && depth > 0 {
			g.reconstructAll(batch, ids)
			g.predictAll(ids, layer)
		}
	}
	g.reconstructAll(batch, ids)
	g.keepForLaterFrames(batch, layer)
}

// predict is step 1, the correlation model: it gives each coefficient a density, which
// release must give back. The paper's is the base layer's coefficient plus Gaussian noise
// (section II.D.2.a). Ours also looks at other frames as enhanced so far (package predict).
func (g *gofState) predict(id componentID, role network.Role, layer int) {
	c, noise := g.component(id), &g.plan.noise[id.component]
	c.prediction = g.spare[id.component].Get()
	if g.stationary || noise.AllIdle() {
		c.prediction.Stationary(c.estimate, noise)
		return
	}
	g.predictors[id.component].Predict(c.prediction, g.networks(), role, g.predictionInput(id, role, layer), g.pool)
	g.confine(id, role == network.PostFilter)
}

// computeLLRs is step 2. The bits so far leave a coefficient in one cell of the quantizer,
// and its next bit says in which half. The LLR compares the density's mass in the two.
// A coefficient that has missed a coarser bit keeps an LLR of zero.
func (p *bitPlane) computeLLRs(r run) {
	densities, llrs, due := r.densities(), p.llrs[r.offset:], r.bitsBefore()
	for i, coset := range r.cosets[r.start:r.end] {
		if coset.Known() == due {
			density := densities.at(r.start + int32(i))
			llrs[i] = channelLLR(density.LLR(&r.quantizer, coset))
		}
	}
}

// quantize gives the encoder the bits that it has to get across in step 3: one plane of
// the nested scalar quantizer (figures 4 and 5). They depend on the source alone.
func (p *bitPlane) quantize(r run) {
	bits := p.bits[r.offset:]
	for i, x := range r.component.source.Band(r.band)[r.start:r.end] {
		bits[i] = r.quantizer.Bit(x, r.plane)
	}
}

// acceptBits is step 4: each bit that got across halves its coefficient's cell.
func (p *bitPlane) acceptBits(r run) {
	cosets, due := r.cosets[r.start:r.end], r.bitsBefore()
	for i, bit := range p.bits[r.offset:][:len(cosets)] {
		if bit != lost && cosets[i].Known() == due {
			cosets[i] = cosets[i].Refine(bit)
		}
	}
}

// reconstruct is step 5, the paper's "optimal estimation": each coefficient moves to the
// mean of its density within its cell. One with no bits keeps its prediction.
func (g *gofState) reconstruct(id componentID) {
	c := g.component(id)
	estimate, mean := c.estimate, c.prediction.Mean
	// The innovation grows by the mean after the bits, less the mean before them.
	vec.Sub(estimate.Innovation.Coef, estimate.Innovation.Coef, mean.Coef)
	copy(estimate.Scale.Coef, c.prediction.Scale.Coef)
	g.pool.For(dct.NumBands, func(band int) {
		b := g.codedBand(id, band)
		densities, scale := b.densities(), estimate.Scale.Band(band)
		for _, span := range b.spans {
			for i := span.start; i < span.end; i++ {
				if coset := b.cosets[i]; coset != nsq.Unknown {
					densities.mean[i], _ = densities.at(i).Reconstruct(&b.quantizer, coset)
					scale[i] = min(scale[i], b.cellScale(coset))
				}
			}
		}
	})
	vec.Add(estimate.Innovation.Coef, estimate.Innovation.Coef, mean.Coef)
	estimate.Picture.Restore(mean) // the inverse DCT
	g.release(id)
}

// finish is step 6, which the paper does not have. It predicts a frame once more, by a
// network that is trained for the least error, and returns it as it is to be shown.
func (g *gofState) finish(f int) *yuv.Frame {
	out := yuv.NewFrame(g.layout.format)
	if !g.motionIsRefined(f) {
		g.refine(f, latest)
	}
	g.pool.For(len(out.Planes), func(i int) {
		id := componentID{f, i}
		c := g.component(id)
		shown := c.estimate.Picture
		switch {
		case g.plan.frames[f].components[i].showBase || g.plan.noise[i].AllIdle():
			shown = c.estimate.Base
		case !g.stationary:
			g.predict(id, network.PostFilter, latest)
			if trust := g.contest.trust(); trust > 0 {
				g.favourSide(id, trust)
			}
			shown = picture.New(shown.Width, shown.Height)
			shown.Restore(c.prediction.Mean)
			g.release(id)
		}
		shown.Store(out.Planes[i], out.Format.Depth)
	})
	return out
}
