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
//	                                       │ 6. postFilter
//	                                     output
//
// Encoder and decoder both run it, so that the encoder knows what the decoder will make
// of each bit. They differ only in their exchange function, which is step 3. Decode (decode.go)
// and codeLevels (schedule.go) call codeLayer for each layer. Then finishAll (finish.go) ends with step 6.

import (
	"bytes"
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// An exchange gets the bits of a plane across as a Slepian-Wolf code (section II.C.1, "SWC").
// The encoder's takes them from the source and writes their parity (send.go). The
// decoder's finds them from that parity and the LLRs (receive.go).
type exchange func(*bitPlane)

// codeLayer takes the GOF through one layer. It goes down the hierarchy of frames, so
// that each frame's references are already better than it is.
func (g *gofState) codeLayer(ctx context.Context, layer int, code coding) error {
	for _, frames := range g.order.levels {
		if layer < g.firstLayer(frames[0]) {
			break
		}
		for _, batch := range g.batches(frames) {
			if err := ctx.Err(); err != nil {
				return err
			}
			code(batch, layer)
			if layer == g.lastLayer() {
				g.settle(batch)
			}
		}
	}
	return nil
}

// informativePlane is the ideal length, in bits, of a plane that says enough about the
// damage in a frame to be worth the time of predicting that frame again.
const informativePlane = 100

// codeBatch takes a batch of frames, which share codewords, through one layer. Their first
// layer has several bit planes, which go from coarse to fine, and each later layer has one.
// This is the multistage decoding of figure 6.
func (g *gofState) codeBatch(batch []int, layer int, exchange exchange) {
	ids := g.joinLayer(batch, layer)
	if g.predicted {
		g.eachTile(ids, g.pack)
	} else {
		g.refineMotion(ids, layer)
		g.predictAll(ids, layer)
	}
	g.predicted = false
	bands := g.codedBands(ids)
	for depth := g.topDepth(batch[0], layer); depth >= 0; depth-- {
		plane := g.newBitPlane(bands, planeID{batch[0], layer, depth})
		if plane == nil {
			continue
		}
		plane.llrs = slices.Grow(plane.llrs[:0], len(plane.bits))[:len(plane.bits)]
		g.eachRun(plane, plane.computeLLRs)
		exchange(plane)
		g.incomplete = g.incomplete || bytes.IndexByte(plane.bits, lost) >= 0
		g.eachRun(plane, g.acceptBits)

		// Under damage, each plane tells where it lies and how bad it is. Otherwise only the last few say much.
		learnt := plane.idealBits > informativePlane && slices.ContainsFunc(batch, g.damaged) || depth <= g.freshPlanes
		if learnt && depth > 0 {
			g.reconstructAll(ids, layer)
			g.refineMotion(ids, layer)
			g.predictAll(ids, layer)
		}
	}
	g.reconstructAll(ids, layer)
}

// predict is step 1, the correlation model: it gives each coefficient of a tile a density. The
// paper's is the base layer's coefficient plus Gaussian noise (section II.D.2.a).
// Ours also looks at other frames as enhanced so far (package predict).
func (g *gofState) predict(t *tile, role network.Role, layer int) {
	g.open(t)
	if noise := g.plan.noise(t.id); g.stationary || noise.AllIdle() {
		t.prediction.Stationary(g.component(t.id).estimate, t.area, noise)
		return
	}
	predictor := predictors.Get()
	defer predictors.Put(predictor)
	predictor.Predict(&t.prediction, g.networks(), role, g.predictionInput(t, role, layer))
	if t.hasHistory {
		t.confine(predictor.Start(), role == network.PostFilter)
	}
}

// computeLLRs is step 2. The bits so far leave a coefficient in one cell of the quantizer,
// and its next bit says in which half. The LLR compares the density's mass in the two.
// A coefficient that has missed a coarser bit keeps an LLR of zero.
func (p *bitPlane) computeLLRs(r run) {
	densities := r.Slice(r.start, r.end)
	densities.LLRs(p.llrs[r.offset:], &r.quantizer, r.cosets[r.start:], r.bitsBefore())
}

// quantize gives the encoder the bits that it has to get across in step 3: one plane of
// the nested scalar quantizer (figures 4 and 5). They depend on the source alone.
func (p *bitPlane) quantize(r run) {
	bits := p.bits[r.offset:]
	for i, x := range r.source[r.start:r.end] {
		bits[i] = r.quantizer.Bit(x, r.plane)
	}
}

// acceptBits is step 4: each bit that got across halves its coefficient's cell.
func (g *gofState) acceptBits(r run) {
	cosets, due := r.cosets[r.start:r.end], r.bitsBefore()
	bits := g.plane.bits[r.offset:][:len(cosets)]
	if !g.incomplete {
		for i, bit := range bits {
			cosets[i] = cosets[i].Refine(bit)
		}
		return
	}
	for i, bit := range bits {
		if bit != lost && cosets[i].Known() == due {
			cosets[i] = cosets[i].Refine(bit)
		}
	}
}

// reconstruct is step 5, the paper's "optimal estimation": each coefficient of a tile moves to
// the mean of its density within its cell. One with no bits keeps its prediction.
func (g *gofState) reconstruct(t *tile, next *predict.Estimate) {
	p, innovation := &t.prediction, &t.history.Innovation
	if !t.hasHistory {
		predict.Fit(t.area, innovation, &t.history.Scale)
		clear(innovation.Coef)
		t.hasHistory = true
	}
	// The innovation grows by the mean after the bits, less the mean before them.
	vec.Sub(innovation.Coef, innovation.Coef, p.Mean.Coef)
	var means [predict.MaxBlocks]int16
	var lengths [predict.MaxBlocks]int32
	for i := range t.bands {
		b := &t.bands[i]
		b.Reconstruct(means[:], lengths[:], &b.quantizer, b.cosets)
		b.narrow(means[:])
		unpack(b.coverage, p.Mean.Band(b.band), means[:])
		unpack(b.coverage, p.Scale.Band(b.band), b.Scale)
	}
	vec.Add(innovation.Coef, innovation.Coef, p.Mean.Coef)
	copy(t.history.Scale.Coef, p.Scale.Coef)
	next.Set(t.area, p, g.plan.noise(t.id)) // the inverse DCT
	g.release(t)
}

// postFilter is step 6, which the paper does not have. It predicts a tile once more, by a network
// that is trained for the least error. That is worth its time where something is amiss, or with the slow preset (needsPostFilter).
func (g *gofState) postFilter(t *tile, next *predict.Estimate) {
	g.predict(t, network.PostFilter, latest)
	if trust := g.contest.trust(); trust > 0 {
		g.favourSide(t, trust)
	}
	if t.hasHistory { // That network gives no scales.
		copy(t.prediction.Scale.Coef, t.history.Scale.Coef)
	} else {
		t.prediction.SetScales(g.plan.noise(t.id))
	}
	next.Set(t.area, &t.prediction, g.plan.noise(t.id))
	g.release(t)
}
