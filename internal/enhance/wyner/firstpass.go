package wyner

import (
	"context"
	"math"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// An rdPoint is what one band of one region would cost and gain at each drop: if it went
// without none, one or two of its frame's finest planes. A drop of skip is to go without all.
type rdPoint struct {
	gain     [skip]int32  // the fall in weighted squared error, in units of step²/gainUnit
	rate     [skip]uint16 // in rateUnit
	maxError int16        // how far its coefficients lie from the base layer or their prediction
}

const (
	rateUnit = 256 // one bit
	gainUnit = 4096
)

// An rdTable is what the first pass found of a component.
type rdTable struct {
	bands       [dct.NumBands][]rdPoint // by region; nil for an idle band
	leastPlanes [dct.NumBands]uint8     // the planes that sending has shown each band to need
	length      int64                   // the ideal length of what the plan codes of it, in rateUnit
}

// importanceExponent, in percent, turns a frame's importance into its step. An error in a
// frame of importance w costs w times as much, which calls for a step of w^-0.5. A
// little less measures better, since references pass on less than they are expected to.
const importanceExponent = 45

// firstPass chooses each frame's step, and estimates what each part of it would cost and
// gain, by coding the GOF in one layer with ideal codes. logStep is log2 of the step
// of a frame that no other depends on, in fixed.One. It fills in the tables and the plan.
func (e *encoder) firstPass(ctx context.Context, logStep int64) error {
	e.logStep, e.logLambda = logStep, 0
	finest := maxStep
	for f := range e.frames {
		step := logStep - e.importance[f].typical*importanceExponent/100
		e.plan.frames[f].step = int(max(0, min(maxStep, (step*stepUnit+fixed.One/2)>>16)))
		finest = min(finest, e.plan.frames[f].step)
	}
	e.chooseIdleBands(finest)
	e.pool.For(len(e.frames), e.restart)
	components := len(e.layout.components)
	for _, frames := range e.order.levels {
		if err := ctx.Err(); err != nil {
			return err
		}
		e.pool.For(len(frames)*components, func(i int) { e.analyseComponent(componentID{frames[i/components], i % components}) })
	}
	return nil
}

// analyseComponent fills in a component's table, and then codes it if other frames refer to it.
func (e *encoder) analyseComponent(id componentID) {
	c := e.component(id)
	e.predict(id, network.Model, latest)
	base := e.spare[id.component].Get()
	defer e.spare[id.component].Put(base)
	c.estimate.Base.Transform(base.Mean)
	e.pool.For(dct.NumBands, func(band int) { e.analyseBand(id, band, base.Mean.Band(band)) })
	clear(e.table(id).leastPlanes[:])
	e.allocate(id, 0)
	if e.frames[id.frame].leaf {
		e.release(id)
		return
	}
	e.mapSpans(id)
	for band := range dct.NumBands {
		b, source := e.codedBand(id, band), c.source.Band(band)
		for _, span := range b.spans {
			for i := span.start; i < span.end; i++ {
				b.cosets[i] = b.quantizer.Coset(source[i], int(span.drop))
			}
		}
	}
	e.reconstruct(id)
}

// negligibleLength is a cost under which a cell counts as certain. Cells nest, so the wider ones then are too.
const negligibleLength = sideinfo.BitUnit / 40

func (e *encoder) analyseBand(id componentID, band int, base []int16) {
	points := &e.table(id).bands[band]
	if e.plan.noise[id.component][band] == predict.Idle {
		*points = nil
		return
	}
	if *points == nil {
		*points = make([]rdPoint, e.layout.regions())
	}
	grid, importance, b := &e.layout.components[id.component], &e.importance[id.frame], e.codedBand(id, band)
	q, step := e.quantizer(&e.plan.frames[id.frame], nsq.MaxPlanes), int32(b.step)
	densities, source := b.densities(), b.component.source.Band(band)
	atRisk := e.shareAtRisk(id.frame)
	sparse := index(e.forward) // in a hurry, look at every other coefficient
	for region := range *points {
		left, top := region%e.layout.cols*grid.regionCols, region/e.layout.cols*grid.regionRows
		var rate, gain [skip]int64
		maxError := int32(0)
		for y := top; y < min(top+grid.regionRows, grid.rows); y++ {
			weights := importance.cells[min(y<<grid.subsampling.Y/2, importance.rows-1)*importance.cols:][:importance.cols]
			for x := left; x < min(left+grid.regionCols, grid.cols); x++ {
				i := int32(y*grid.cols + x)
				v, density := int32(source[i]), densities.at(i)
				before, baseError := v-int32(density.Mean), v-int32(base[i])
				maxError = max(maxError, before, -before, baseError, -baseError)
				maxError = max(maxError, max(v, -v)*atRisk/100)
				if (x+y+band)&sparse != 0 || surelyZero(v, density, step) {
					continue
				}
				weight := weights[min(x<<grid.subsampling.X/2, importance.cols-1)] << sparse
				for drop, length := 0, sideinfo.BitUnit; drop < skip && length > negligibleLength; drop++ {
					var mean int16
					mean, length = density.Reconstruct(&q, q.Coset(source[i], drop))
					after := int64(v - int32(mean))
					rate[drop] += int64(length) << sparse
					gain[drop] += weight * (int64(before)*int64(before) - after*after)
				}
			}
		}
		point := rdPoint{maxError: vec.Saturate(maxError)}
		for drop := range skip {
			point.rate[drop] = uint16(min(rate[drop]*rateUnit/sideinfo.BitUnit, math.MaxUint16))
			point.gain[drop] = int32(max(-1<<30, min(1<<30, gain[drop]*(gainUnit/weightUnit)/int64(step*step))))
		}
		(*points)[region] = point
	}
}

// surelyZero reports whether a coefficient and its density lie so far inside the zero cell
// that its bits are as good as free.
func surelyZero(v int32, d sideinfo.Density, step int32) bool {
	const logDeviations = 11 * sideinfo.ScaleUnit / 4 // about 7 of them, between the mean and the inner 5/8 of a step
	if max(v, -v) >= step/2 {
		return false
	}
	room := step*5/8 - max(int32(d.Mean), -int32(d.Mean))
	return room > 0 && vec.Log(uint32(room))-d.Scale > logDeviations
}

// idleBelow is how far the noise of a band of luma, or of chroma, must lie under the finest
// step for no coefficient of it to be worth a bit.
var idleBelow = [2]int{3 * sideinfo.ScaleUnit, 7 * sideinfo.ScaleUnit / 4}

// exactNoise is one 8-bit level. Luma and DC gain from prediction even with no bits, so they idle only under this.
const exactNoise = 4 * sideinfo.ScaleUnit

// chooseIdleBands puts the base layer's noise in the plan, but for bands in which it is too small to code.
func (e *encoder) chooseIdleBands(finestStep int) {
	for c := range e.plan.noise {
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
			e.plan.noise[c][band] = noise
		}
	}
}

// measureNoise transforms the source, and finds the base layer's mean squared error in each band (section II.D.2.a).
func (e *encoder) measureNoise() {
	sums := make([][dct.NumBands]int64, len(e.frames)*len(e.layout.components))
	e.pool.For(len(sums), func(i int) {
		id := componentID{i % len(e.frames), i / len(e.frames)}
		c, src := e.component(id), e.job.Source[id.frame]
		pix := loadPicture(src.Planes[id.component], src.Format.Depth)
		c.source = dct.NewBands(pix.Width, pix.Height)
		pix.Transform(c.source)
		base := e.spare[id.component].Get()
		defer e.spare[id.component].Put(base)
		c.estimate.Base.Transform(base.Mean)
		for band := range dct.NumBands {
			y := base.Mean.Band(band)
			for j, x := range c.source.Band(band) {
				sums[i][band] += int64(x-y[j]) * int64(x-y[j])
			}
		}
	})
	for c, grid := range e.layout.components {
		for band := range dct.NumBands {
			sum := int64(0)
			for f := range e.frames {
				sum += sums[c*len(e.frames)+f][band] / int64(grid.cols*grid.rows)
			}
			scale := fixed.Log2(sum/int64(len(e.frames))+1) / 2 * sideinfo.ScaleUnit >> 16
			e.noise[c][band] = int16(min(sideinfo.MaxScale, (scale+noiseUnit/2)/noiseUnit*noiseUnit))
		}
	}
}
