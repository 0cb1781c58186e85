package h264

import (
	"math"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// Modes are first estimated by SATD, and the promising ones then tried in full and
// compared by squared error and true bits. These scale the two distortions, so that
// lambda can be a whole number.
const (
	estimateScale = 16
	trialScale    = 256
)

// An mbEncoder chooses how each macroblock is coded.
type mbEncoder struct {
	cursor
	source    *frame
	otherView int // the reference that is the left view of this right one, or -1

	estimateLambda, trialLambda int // the cost of a bit
	best                        trial
	scratch                     [16 * 16]byte
}

// A trial is one way to code a macroblock.
type trial struct {
	info    mbInfo
	syntax  mbSyntax
	cost    int64
	current bool // no other has been tried since, so the frame holds its samples
}

// decide chooses the macroblock's mode, and leaves it reconstructed.
func (e *mbEncoder) decide() {
	step := int(dsp.Quantizers[e.slice.qp].Scale[0]) // sixteen times the quantizer step
	e.estimateLambda, e.trialLambda = step*3/8, step*step*interLambda/256
	e.best.cost = math.MaxInt64
	if e.slice.intra {
		e.trialLambda = step * step * intraLambda / 256
		e.tryIntra(1 << 28)
	} else {
		e.tryInter()
	}
	if e.best.cost > int64(rawBits*e.trialLambda) {
		e.tryRaw()
	}
	*e.mb, e.mbSyntax, e.moved = e.best.info, e.best.syntax, math.MaxUint16
	if !e.best.current {
		e.reconstruct()
	}
}

// offer weighs the macroblock as it stands, reconstructed, against the best so far.
func (e *mbEncoder) offer() {
	var w bitWriter
	if e.mb.kind != mbSkip {
		w.ue(0) // mb_skip_run
		e.write(&w)
	}
	cost := int64(w.count) * int64(e.trialLambda)
	for plane := range 3 {
		src, side := e.samples(e.source, plane)
		out, _ := e.samples(e.frame, plane)
		cost += trialScale * int64(dsp.SSD(src, out, side, side))
	}
	if e.best.current = cost < e.best.cost; e.best.current {
		e.best.info, e.best.syntax, e.best.cost = *e.mb, e.mbSyntax, cost
	}
}

// rawBits is the size of the samples of an I_PCM macroblock. Nothing much larger
// can win against it, which keeps to the limit on a macroblock's size (A.3.1).
const rawBits = 384 * 8

// tryRaw must be the last trial, since raw samples cannot be reconstructed again.
func (e *mbEncoder) tryRaw() {
	e.beginPCM()
	for plane := range 3 {
		src, side := e.samples(e.source, plane)
		dst, _ := e.samples(e.frame, plane)
		dsp.Copy(dst, src, side, side)
	}
	e.offer()
}

// Costs, in bits, that decide what is not worth trying.
const (
	sureSkipBits  = 100 // a skip that costs less, and leaves no residual, is taken at once
	unsplitBits   = 100 // a macroblock estimated at less is not split
	twoVectorBits = 16  // what halves can save over quarters
)

func (e *mbEncoder) tryInter() {
	e.beginSkip(e.slice.qp)
	e.predictInter()
	e.offer()
	if e.quantizeInter(); e.cbp == 0 {
		if e.quantizeChroma(); e.cbp == 0 && e.best.cost < int64(sureSkipBits*e.trialLambda) {
			return
		}
	}

	layouts := append(make([]layout, 0, 4), e.searchWhole())
	least := layouts[0].cost
	if least > unsplitBits*e.estimateLambda {
		quads := e.searchSplit(type8x8, layouts[0])
		layouts = append(layouts, quads)
		if quads.cost < least+twoVectorBits*e.estimateLambda {
			layouts = append(layouts, e.searchSplit(1, quads), e.searchSplit(2, quads))
		}
	}
	for _, l := range layouts {
		least = min(least, l.cost)
	}
	for _, l := range layouts {
		if l.cost <= least+least/32 || l.mbType == 0 {
			e.tryLayout(l)
		}
	}
	if e.best.info.kind != mbSkip {
		e.tryIntra(least)
	}
}

func (e *mbEncoder) tryLayout(l layout) {
	e.begin(mbInter, e.slice.qp)
	for _, p := range mbShapes[l.mbType] {
		e.addPartition(p, l.ref, l.mvs[quadrant(p.block())])
	}
	e.predictInter()
	e.quantizeInter()
	e.quantizeChroma()
	e.addLuma()
	e.addChroma()
	e.offer()
}

// tryIntra tries the intra types whose estimates come near that of a rival.
func (e *mbEncoder) tryIntra(rival int) {
	e.best.current = false
	e.begin(mbIntra16x16, e.slice.qp)
	estimate := e.chooseWholeMode(&e.lumaMode, 0, 0, e.predictIntra16x16)
	if estimate > rival+rival/2 {
		return
	}
	e.chooseWholeMode(&e.chromaMode, 1, 2, e.predictIntraChroma)
	if estimate < rival+rival/8 {
		e.predictIntra16x16()
		e.quantize16x16()
		e.addLuma16x16()
		e.finishIntra()
	}
	e.best.current = false
	if e.codeIntra4x4(rival + rival/8) {
		e.finishIntra()
	}
}

func (e *mbEncoder) finishIntra() {
	e.predictIntraChroma()
	e.quantizeChroma()
	e.addChroma()
	e.offer()
}

// chooseWholeMode sets the mode by which predict best fills a range of planes, and
// returns its estimate.
func (e *mbEncoder) chooseWholeMode(mode *int, firstPlane, lastPlane int, predict func()) int {
	best, least, have := dsp.DC, math.MaxInt, e.sides()
	for m, needs := range dsp.NeedsWhole {
		if needs&^have != 0 {
			continue
		}
		*mode = m
		predict()
		cost := ueBits(m) * e.estimateLambda
		if firstPlane > 0 {
			cost = ueBits(chromaModes[m]) * e.estimateLambda
		}
		for plane := firstPlane; plane <= lastPlane; plane++ {
			src, side := e.samples(e.source, plane)
			pred, _ := e.samples(e.frame, plane)
			cost += estimateScale * dsp.SATD(src, pred, side, side)
		}
		if cost < least {
			best, least = m, cost
		}
	}
	*mode = best
	return least
}

// codeIntra4x4 chooses, quantizes and reconstructs the luma blocks in turn. It
// gives up, and reports false, once the estimate passes limit.
func (e *mbEncoder) codeIntra4x4(limit int) bool {
	e.begin(mbIntra4x4, e.slice.qp)
	source, _ := e.samples(e.source, 0)
	have, q, estimate := &blockSides[e.sides()], e.lumaQuantizer(), 8*e.estimateLambda
	var border dsp.Border
	for i, block := range codingOrder {
		src, dst := blockIn(source, block), e.loadBorder(&border, block, have[block])
		predicted, best, least := e.predictMode(block), dsp.DC, math.MaxInt
		for mode, needs := range dsp.Needs4x4 {
			if needs&^have[block] != 0 {
				continue
			}
			dsp.Predict4x4(dst, &border, mode)
			cost := estimateScale*dsp.SATD(src, dst, 4, 4) + e.estimateLambda
			if mode != predicted {
				cost += 3 * e.estimateLambda
			}
			if cost < least {
				best, least = mode, cost
			}
		}
		if estimate += least; estimate > limit {
			return false
		}
		e.mb.modes[block] = uint8(best)
		dsp.Predict4x4(dst, &border, best)
		if e.quantize(block, src, dst, q, scanAll); e.mb.totals[block] != 0 {
			dsp.AddResidual(dst, &e.levels[block], &q.Scale)
			e.cbp |= 1 << (i / 4)
		}
	}
	e.mb.noteCoded()
	return true
}

// decideSmallest codes the macroblock in a few bits, whatever that does to it.
func (e *mbEncoder) decideSmallest() {
	if e.slice.intra {
		e.begin(mbIntra16x16, e.slice.qp)
		e.lumaMode, e.chromaMode = dsp.DC, dsp.DC
	} else {
		e.beginSkip(e.slice.qp)
	}
	e.reconstruct()
}
