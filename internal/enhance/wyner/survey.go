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

// An outlook is what one band of one region would cost and gain at each drop.
type outlook struct {
	gain  [skip]int32  // the fall in weighted squared error, in units of step²/gainUnit
	rate  [skip]uint16 // in rateUnit
	reach int16        // how far its coefficients lie from the base layer or their prediction
}

const (
	rateUnit = 256 // one bit
	gainUnit = 4096
)

// A prospect is the outlooks of a plane.
type prospect struct {
	bands  [dct.NumBands][]outlook // by region; nil for an idle band
	least  [dct.NumBands]uint8     // the planes that sending has shown each band to need
	length int64                   // the ideal length of what the plan codes of it, in rateUnit
}

// survey codes the GOF in thought, in one layer, at a coarseness: log2 of the
// step of an unweighted frame, in fixed.One. It fills in the prospects and the plan.
func (e *encoder) survey(ctx context.Context, coarseness int64) error {
	e.surveyed, e.thrift = coarseness, 0
	finest := maxStep
	for f := range e.frames {
		step := coarseness - e.weights[f].typical*9/20
		e.plan.frames[f].step = int(max(0, min(maxStep, (step*stepUnit+fixed.One/2)>>16)))
		finest = min(finest, e.plan.frames[f].step)
	}
	e.chooseLevels(finest)
	e.pool.For(len(e.frames), e.restart)
	for _, level := range e.order.levels {
		if err := ctx.Err(); err != nil {
			return err
		}
		components := len(e.layout.components)
		e.pool.For(len(level)*components, func(i int) { e.surveyPlane(task{level[i/components], i % components}) })
	}
	return nil
}

func (e *encoder) surveyPlane(t task) {
	p := e.plane(t)
	e.predict(t, network.Model, latest)
	base := e.spare[t.component].Get()
	defer e.spare[t.component].Put(base)
	p.estimate.Base.Transform(base.Mean)
	e.pool.For(dct.NumBands, func(band int) { e.surveyBand(t, band, base.Mean.Band(band)) })
	clear(e.prospects[t.frame][t.component].least[:])
	e.allocate(t, 0)
	if e.frames[t.frame].leaf {
		e.release(t)
		return
	}
	e.mapSpans(t.frame, t.component)
	for band := range dct.NumBands {
		s, source := e.strip(t, band), p.source.Band(band)
		for _, span := range s.spans {
			for i := span.start; i < span.end; i++ {
				s.cosets[i] = s.quantizer.Coset(source[i], int(span.drop))
			}
		}
	}
	e.update(t)
}

func (e *encoder) surveyBand(t task, band int, base []int16) {
	p, c, frame, w := e.plane(t), &e.layout.components[t.component], &e.plan.frames[t.frame], &e.weights[t.frame]
	outlooks := &e.prospects[t.frame][t.component].bands[band]
	if e.plan.levels[t.component][band] == predict.Idle {
		*outlooks = nil
		return
	}
	if *outlooks == nil {
		*outlooks = make([]outlook, e.layout.regions())
	}
	q, step := e.quantizer(frame, nsq.MaxPlanes), int32(frame.stepSize())
	d, source := bandDensities(p.prediction, band), p.source.Band(band)
	sparse := index(e.forward) // in a hurry, look at every other coefficient
	for region := range *outlooks {
		left, top := region%e.layout.cols*c.regionCols, region/e.layout.cols*c.regionRows
		var rate, gain [skip]int64
		reach := int32(0)
		for y := top; y < min(top+c.regionRows, c.rows); y++ {
			cells := w.cells[min(y<<c.subsampling.Y/2, w.rows-1)*w.cols:][:w.cols]
			for x := left; x < min(left+c.regionCols, c.cols); x++ {
				i := int32(y*c.cols + x)
				v, density := int32(source[i]), d.at(i)
				miss := v - int32(density.Mean)
				reach = max(reach, miss, -miss, v-int32(base[i]), int32(base[i])-v)
				if (x+y+band)&sparse != 0 || max(v, -v) < step/2 && quiet(density, step) {
					continue
				}
				weight := cells[min(x<<c.subsampling.X/2, w.cols-1)] << sparse
				// The cells nest, so once one is all but certain, the wider ones are too.
				for drop, length := 0, sideinfo.BitUnit; drop < skip && length > sideinfo.BitUnit/40; drop++ {
					var mean int16
					mean, length = density.Reconstruct(&q, q.Coset(source[i], drop))
					left := int64(v - int32(mean))
					rate[drop] += int64(length) << sparse
					gain[drop] += weight * (int64(miss)*int64(miss) - left*left)
				}
			}
		}
		o := outlook{reach: vec.Saturate(reach)}
		for drop := range skip {
			o.rate[drop] = uint16(min(rate[drop]*rateUnit/sideinfo.BitUnit, math.MaxUint16))
			o.gain[drop] = int32(max(-1<<30, min(1<<30, gain[drop]*(gainUnit/weightUnit)/int64(step*step))))
		}
		(*outlooks)[region] = o
	}
}

// quiet reports whether a density lies so far inside the zero cell that its bits are as good as free.
func quiet(d sideinfo.Density, step int32) bool {
	room := step*5/8 - max(int32(d.Mean), -int32(d.Mean))
	return room > 0 && vec.Log(uint32(room))-d.Scale > 11*sideinfo.ScaleUnit/4
}

// idleOctaves is how far under the finest step a band of luma, or of chroma, is idle.
var idleOctaves = [2]int{3 * sideinfo.ScaleUnit, 7 * sideinfo.ScaleUnit / 4}

// chooseLevels idles the bands whose error is too small to code at the finest step.
func (e *encoder) chooseLevels(finest int) {
	for c := range e.plan.levels {
		for band, level := range e.levels[c] {
			// Luma and DC gain from prediction alone, so they idle only when they are all but exact.
			least := int16(finest*sideinfo.ScaleUnit/stepUnit - idleOctaves[min(c, 1)])
			if band == 0 || c == 0 {
				least = min(least, 4*sideinfo.ScaleUnit)
			}
			if e.stationary {
				level, least = max(level, levelUnit)*int16(index(c == 0 && slices.Contains(paperBands[:], band))), 0
			}
			e.plan.levels[c][band] = level * int16(index(level >= least))
		}
	}
}

// measure transforms the source, and finds the size of the base layer's error.
func (e *encoder) measure() {
	sums := make([][dct.NumBands]int64, len(e.frames)*len(e.layout.components))
	e.pool.For(len(sums), func(i int) {
		t := task{i % len(e.frames), i / len(e.frames)}
		p, src := e.plane(t), e.job.Source[t.frame]
		pix := loadPlane(src.Planes[t.component], src.Format.Depth)
		p.source = dct.NewBands(pix.Width, pix.Height)
		pix.Transform(p.source)
		base := e.spare[t.component].Get()
		defer e.spare[t.component].Put(base)
		p.estimate.Base.Transform(base.Mean)
		for band := range dct.NumBands {
			y := base.Mean.Band(band)
			for j, x := range p.source.Band(band) {
				sums[i][band] += int64(x-y[j]) * int64(x-y[j])
			}
		}
	})
	for c, component := range e.layout.components {
		for band := range dct.NumBands {
			sum := int64(0)
			for f := range e.frames {
				sum += sums[c*len(e.frames)+f][band] / int64(component.cols*component.rows)
			}
			level := fixed.Log2(sum/int64(len(e.frames))+1) / 2 * sideinfo.ScaleUnit >> 16
			e.levels[c][band] = int16(min(sideinfo.MaxScale, (level+levelUnit/2)/levelUnit*levelUnit))
		}
	}
}
