package wyner

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/sideinfo"
)

// An rdPoint is what one band of one region would cost and gain at each drop: if it went
// without none, one or two of its frame's finest planes. A drop of skip is to go without all.
type rdPoint struct {
	gain     [skip]int32  // the fall in weighted squared error, in units of step²/gainUnit
	rate     [skip]uint16 // in rateUnit
	maxError int16        // how far its coefficients lie from the base layer or their prediction
}

// mostGain bounds those of an rdPoint.
const mostGain = 1 << 30

// capGains brings the gains at each drop within a bound. Their differences choose the drop, so it takes as much off each.
func capGains(gains [skip]int64, most int64) [skip]int32 {
	excess := max(0, gains[0]-most)
	at := func(drop int) int32 { return int32(max(-most, min(most, gains[drop]-excess))) }
	return [skip]int32{at(0), at(1), at(2)}
}

// finestPlane returns about what the finest plane costs at a drop.
func (p *rdPoint) finestPlane(drop uint8) int64 {
	if drop == skip-1 {
		return int64(p.rate[drop]) / 2
	}
	return int64(p.rate[drop]) - int64(p.rate[drop+1])
}

const (
	rateUnit = 256 // one bit
	gainUnit = 4096
)

// An rdTable is what the first pass found of a component.
type rdTable struct {
	bands       [dct.NumBands][]rdPoint  // by region; nil for an idle band
	leastPlanes [dct.NumBands]uint8      // the planes that sending has shown each band to need
	residuals   [dct.NumBands][]residual // by region, for estimatePass
	finest      int64                    // the part of length that is the finest plane of each coefficient
	step        int                      // that its points are for; the plan's may have been nudged since
	length      int64                    // the ideal length of what the plan codes of it, in rateUnit
}

// importanceExponent, in percent, turns a frame's importance into its step. An error in a
// frame of importance w costs w times as much, which calls for a step of about w^-0.5.
const importanceExponent = 52

// setSteps gives each frame its step, from that of a frame that no other depends on.
func (e *encoder) setSteps(logStep int64) {
	e.logStep, e.trim = logStep, 0
	for _, f := range e.inHand() {
		step := logStep - e.importance[f].typical*importanceExponent/100
		e.plan.frames[f].step = e.clampStep(int((step*stepUnit + fixed.One/2) >> 16))
		for c := range e.tables[f] {
			e.tables[f][c].step = e.step(componentID{f, c})
		}
	}
	finest := maxStep
	for _, frame := range e.plan.frames[:slices.Max(e.inHand())+1] {
		finest = min(finest, frame.step)
	}
	e.chooseIdleBands(finest)
}

func (e *encoder) clampStep(step int) int { return max(e.losslessStep(), min(maxStep, step)) }

// firstPass chooses each frame's step, and estimates what each part of it would cost and
// gain, by coding the GOF in one layer with ideal codes. logStep is log2 of the step
// of a frame that no other depends on, in fixed.One. It fills in the tables and the plan.
func (e *encoder) firstPass(ctx context.Context, logStep int64) error {
	e.setSteps(logStep)
	frames := e.inHand()
	e.pool.For(len(frames), func(i int) { e.restart(frames[i]) })
	for _, frames := range e.levels {
		for _, batch := range e.batches(frames) {
			if err := ctx.Err(); err != nil {
				return err
			}
			e.analyseBatch(batch)
		}
	}
	return nil
}

// analyseBatch fills in the tables of some frames, and then codes those that other frames refer to.
func (e *encoder) analyseBatch(batch []int) {
	ids := e.componentsOf(batch...)
	for _, id := range ids {
		e.prepareTable(id)
	}
	leaves := !slices.ContainsFunc(batch, func(f int) bool { return !e.frames[f].leaf })
	e.eachTile(ids, func(t *tile) {
		e.predict(t, network.Model, latest)
		e.analyseTile(t)
		if leaves {
			e.release(t)
			e.forgetTile(t)
		}
	})
	e.pool.For(len(ids), func(i int) { e.allocate(ids[i], 0) })
	if leaves {
		return
	}
	e.renew(ids, latest, func(t *tile, next *predict.Estimate) {
		e.pack(t)
		for _, b := range t.bands {
			for drop := range skip {
				for i := b.starts[drop]; i < b.starts[drop+1]; i++ {
					b.cosets[i] = b.quantizer.Coset(b.source[i], drop)
				}
			}
		}
		e.reconstruct(t, next)
	})
	for _, f := range batch {
		e.forget(f)
	}
}

// uncodedBelow is how far the noise of an AC band of chroma must lie under a frame's own step to be left out of that frame.
const uncodedBelow = 2 * sideinfo.ScaleUnit

// prepareTable makes room for the bands that may be coded.
func (e *encoder) prepareTable(id componentID) {
	t := e.table(id)
	clear(t.leastPlanes[:])
	least := e.plan.frames[id.frame].step*sideinfo.ScaleUnit/stepUnit - uncodedBelow
	for band, scale := range e.plan.noise(id) {
		if scale == predict.Idle || id.component > 0 && band > 0 && int(scale) < least {
			t.bands[band] = nil
		} else if t.bands[band] == nil {
			t.bands[band] = make([]rdPoint, e.layout.regions())
		}
	}
}

// idleBelow is how far the noise of a band of luma, or of chroma, must lie under the finest
// step for no coefficient of it to be worth a bit.
var idleBelow = [2]int{3 * sideinfo.ScaleUnit, 7 * sideinfo.ScaleUnit / 4}

// exactNoise is one 8-bit level. Luma and DC gain from prediction even with no bits, so they idle only under this.
const exactNoise = 4 * sideinfo.ScaleUnit

// chooseIdleBands puts the base layer's noise in the plan, but for bands in which it is too small to code.
func (e *encoder) chooseIdleBands(finestStep int) {
	planned := e.plan.frames[e.levels[0][0]].noise
	for c := range planned {
		for band, noise := range e.noise[c] {
			least := int16(finestStep*sideinfo.ScaleUnit/stepUnit - idleBelow[min(c, 1)])
			if band == 0 || c == 0 {
				least = min(least, exactNoise)
			}
			idle := noise < least
			if e.stationary {
				noise, idle = max(noise, noiseUnit), c > 0 || !slices.Contains(paperBands[:], band)
			}
			if idle {
				noise = predict.Idle
			}
			planned[c][band] = noise
		}
	}
}

// measureNoise finds the base layer's mean squared error in each band (section II.D.2.a).
func (e *encoder) measureNoise() {
	var sums [len(e.noise)][dct.NumBands]atomic.Int64
	sample := e.inHand()
	if stride := e.care().noiseStride; stride > 1 && len(sample) > 1 {
		sample = slices.DeleteFunc(sample, func(f int) bool { return f%stride != 1 })
	}
	e.eachTile(e.componentsOf(sample...), func(t *tile) {
		t.workspace = e.workspaces.Get()
		defer e.release(t)
		e.transformBoth(t)
		for band := range dct.NumBands {
			y, sum := t.side.Band(band), int64(0)
			for j, x := range t.source.Band(band) {
				sum += int64(x-y[j]) * int64(x-y[j])
			}
			sums[t.id.component][band].Add(sum)
		}
	})
	for c, grid := range e.layout.components {
		for band := range dct.NumBands {
			sum := sums[c][band].Load() / int64(grid.cols*grid.rows)
			scale := fixed.Log2(sum/int64(len(sample))+1) / 2 * sideinfo.ScaleUnit >> 16
			e.noise[c][band] = int16(min(sideinfo.MaxScale, (scale+noiseUnit/2)/noiseUnit*noiseUnit))
		}
	}
}
