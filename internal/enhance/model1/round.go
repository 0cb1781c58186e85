package model1

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/model1/predict"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/slepianwolf"
)

// A strip is the coded part of one band of a plane.
type strip struct {
	quantizer nsq.Quantizer
	step      int
	spans     []span
	cosets    []nsq.Coset
	plane     *plane
	band      int
}

func (g *gofState) strip(t task, band int) strip {
	p, frame := g.plane(t), &g.plan.frames[t.frame]
	s := strip{step: frame.stepSize(), plane: p, band: band, cosets: p.bandCosets(band)}
	if planes := frame.components[t.component].planes[band]; planes > 0 {
		s.quantizer, s.spans = g.quantizer(frame, planes), p.spans[g.layout.components[t.component].groups[band]]
	}
	return s
}

// densities is one band of a prediction.
type densities struct{ mean, scale, shape []int16 }

func bandDensities(p *predict.Prediction, band int) densities {
	return densities{p.Mean.Band(band), p.Scale.Band(band), p.Shape.Band(band)}
}

func (d *densities) at(i int32) sideinfo.Density {
	return sideinfo.Density{Mean: d.mean[i], Scale: d.scale[i], Shape: d.shape[i]}
}

// count returns how many coefficients of a plane get bits in a layer.
func (g *gofState) count(t task, layer int) (n int) {
	groups := g.layout.components[t.component].groups
	for band, planes := range g.plan.frames[t.frame].components[t.component].planes {
		if planes == 0 {
			continue
		}
		for _, s := range g.plane(t).spans[groups[band]] {
			if g.plan.target(s.drop, layer) < int(planes) {
				n += int(s.end - s.start)
			}
		}
	}
	return n
}

// A round is one bit from each of many coefficients of a batch, band by band.
// A layer has one round, but the first also has one for each coarser plane.
type round struct {
	news  int // the ideal length of the bits that the exchange got, if it counts them
	id    roundID
	runs  [][]run // for each strip
	bands []int   // where in llrs each band that has bits ends
	llrs  []slepianwolf.LLR
	bits  []uint8 // the exchange fills these in, with lost where it cannot
}

// lost is a bit that the decoder did not get.
const lost = 2

// A run is the bits of one span in a round.
type run struct {
	*strip
	span
	bitPlane int
	offset   int // in the round
}

// newRound models the planes that lie depth above a layer's target. It returns nil if there are none.
func (g *gofState) newRound(tasks []task, layer, depth int) *round {
	if layer > 0 && depth > 0 {
		return nil
	}
	r, n := new(round), 0
	for band := range dct.NumBands {
		for _, t := range tasks {
			s := g.strip(t, band)
			var runs []run
			for _, span := range s.spans {
				if plane := g.plan.target(span.drop, layer) + depth; plane < s.quantizer.Planes() {
					runs = append(runs, run{&s, span, plane, n})
					n += int(span.end - span.start)
				}
			}
			if runs != nil {
				r.runs = append(r.runs, runs)
			}
		}
		if k := len(r.bands); n > 0 && (k == 0 || r.bands[k-1] < n) {
			r.bands = append(r.bands, n)
		}
	}
	if n == 0 {
		return nil
	}
	r.id = roundID{tasks[0].frame, layer, depth}
	r.llrs, r.bits = make([]slepianwolf.LLR, n), make([]uint8, n)
	g.eachRun(r, r.model)
	return r
}

func (g *gofState) eachRun(r *round, f func(run)) {
	g.pool.For(len(r.runs), func(i int) {
		for _, run := range r.runs[i] {
			f(run)
		}
	})
}

// ready returns the number of bits that a coefficient must have before this run's.
func (u run) ready() int { return u.quantizer.Planes() - 1 - u.bitPlane }

// model sets a run's LLRs. A coefficient that has missed a coarser bit gets zero.
func (r *round) model(u run) {
	const toNats = slepianwolf.LLRScale << 32 / fixed.Log2E
	d, llrs, ready := bandDensities(u.plane.prediction, u.band), r.llrs[u.offset:], u.ready()
	for i, coset := range u.cosets[u.start:u.end] {
		if coset.Known() == ready {
			llr := (int64(d.at(u.start+int32(i)).LLR(&u.quantizer, coset))*toNats + 1<<31) >> 32
			llrs[i] = slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, llr)))
		}
	}
}

// accept adds a run's bits to the cosets.
func (r *round) accept(u run) {
	cosets, ready := u.cosets[u.start:u.end], u.ready()
	for i, bit := range r.bits[u.offset:][:len(cosets)] {
		if bit != lost && cosets[i].Known() == ready {
			cosets[i] = cosets[i].Refine(bit)
		}
	}
}

// anchor keeps each prediction near the cell that its coefficient is known to be
// in, or inside it. A wild one would otherwise pick another cell of the coset.
func (g *gofState) anchor(t task, inside bool) {
	p := g.plane(t)
	if g.plan.frames[t.frame].components[t.component].planes == [dct.NumBands]uint8{} {
		return
	}
	own := g.spare[t.component].Get()
	defer g.spare[t.component].Put(own)
	p.estimate.Picture.Transform(own.Mean)
	for band := range dct.NumBands {
		s := g.strip(t, band)
		mean, before := p.prediction.Mean.Band(band), own.Mean.Band(band)
		slack := int32(s.step << s.quantizer.Planes() / 4 * index(!inside))
		for _, span := range s.spans {
			for i := span.start; i < span.end; i++ {
				if move := int32(mean[i]) - int32(before[i]); s.cosets[i].Known() >= 2 && max(move, -move) > slack {
					cell := s.quantizer.Cell(s.cosets[i], before[i])
					mean[i] = vec.Saturate(max(cell.Low-slack, min(cell.High-1+slack, int32(mean[i]))))
				}
			}
		}
	}
}

// uniformSpread is log2 of the deviation of a uniform density of width 1.
const uniformSpread = -115 * sideinfo.ScaleUnit / 64

// update moves a plane's estimate to the conditional mean, and ends its pass.
func (g *gofState) update(t task) {
	p := g.plane(t)
	step := g.plan.frames[t.frame].step * sideinfo.ScaleUnit / stepUnit
	vec.Sub(p.estimate.Surprise.Coef, p.estimate.Surprise.Coef, p.prediction.Mean.Coef)
	copy(p.estimate.Spread.Coef, p.prediction.Scale.Coef)
	g.pool.For(dct.NumBands, func(band int) {
		s := g.strip(t, band)
		d, spread := bandDensities(p.prediction, band), p.estimate.Spread.Band(band)
		widest := step + s.quantizer.Planes()*sideinfo.ScaleUnit + uniformSpread
		for _, span := range s.spans {
			for i := span.start; i < span.end; i++ {
				if coset := s.cosets[i]; coset != nsq.Unknown {
					d.mean[i], _ = d.at(i).Reconstruct(&s.quantizer, coset)
					spread[i] = min(spread[i], int16(widest-coset.Known()*sideinfo.ScaleUnit))
				}
			}
		}
	})
	vec.Add(p.estimate.Surprise.Coef, p.estimate.Surprise.Coef, p.prediction.Mean.Coef)
	p.estimate.Picture.Restore(p.prediction.Mean)
	g.release(t)
}

// A roundID names a round by its first frame.
type roundID struct{ frame, layer, depth int }
