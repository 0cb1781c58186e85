package wyner

import (
	"math"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/enhance/wyner/soft"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// An analysis works out the rdPoints of one tile.
type analysis struct {
	quantizer soft.Quantizer
	step      int32

	// By block:
	region      [predict.MaxBlocks]uint16 // among the tile's
	weight      [predict.MaxBlocks]int32
	errors, tmp [predict.MaxBlocks]int16
	copied      []bool // nil if no block is a copy
	regions     []int  // the number in the frame of each of the tile's

	// The coefficients whose bits are not as good as free, packed:
	blocks                            [predict.MaxBlocks]uint16
	source, mean, scale, shape, after [predict.MaxBlocks]int16
	cosets                            [predict.MaxBlocks]nsq.Coset
	lengths                           [predict.MaxBlocks]int32

	sums []rdSum // by region
}

// An rdSum is an rdPoint in the making.
type rdSum struct {
	rate, gain [skip]int64
	maxError   int16
}

var analyses = par.Stock[analysis]{New: func() *analysis { return new(analysis) }}

// analyseTile fills in the table for the regions of a tile that has been predicted.
func (e *encoder) analyseTile(t *tile) {
	a := analyses.Get()
	defer analyses.Put(a)
	a.step = int32(e.stepSize(t.id))
	a.mapBlocks(e.layout, t, &e.importance[t.id.frame])
	e.transformSide(t)
	a.copied = e.copiedBlocks(t)
	for band, points := range e.table(t.id).bands {
		if points == nil {
			continue
		}
		a.quantizer = e.quantizer(t.id, band, nsq.MaxPlanes)
		a.sums = append(a.sums[:0], make([]rdSum, len(a.regions))...)
		a.findErrors(t, band, e.shareAtRisk(t.id.frame))
		n := a.pick(t, band)
		for drop := range skip {
			n = a.code(n, drop)
		}
		for i, region := range a.regions {
			points[region] = a.sums[i].point(a.step)
		}
	}
}

func (s *rdSum) point(step int32) rdPoint {
	p := rdPoint{maxError: s.maxError}
	if s.rate[0]|s.gain[0] == 0 {
		return p
	}
	var gains [skip]int64
	for drop, gain := range s.gain {
		p.rate[drop] = uint16(min(s.rate[drop]*rateUnit/sideinfo.BitUnit, math.MaxUint16))
		gains[drop] = gain * (gainUnit / weightUnit) / int64(step*step)
	}
	p.gain = capGains(gains, mostGain)
	return p
}

// mapBlocks finds the region and the importance of each block.
func (a *analysis) mapBlocks(l *layout, t *tile, importance *importanceMap) {
	grid, blocks := &l.components[t.id.component], blocksOf(t.area)
	a.regions = a.regions[:0]
	for region, area := range l.regionsOf(grid, blocks) {
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for x := area.Min.X; x < area.Max.X; x++ {
				i := (y-blocks.Min.Y)*blocks.Dx() + x - blocks.Min.X
				a.region[i], a.weight[i] = uint16(len(a.regions)), importance.at(x, y, grid.subsampling)
			}
		}
		a.regions = append(a.regions, region)
	}
}

// findErrors finds how far the coefficients of each region lie from the base layer or their prediction, or may with other side information.
func (a *analysis) findErrors(t *tile, band int, percentAtRisk int32) {
	source := t.source.Band(band)
	errors, tmp := a.errors[:len(source)], a.tmp[:len(source)]
	clear(errors)
	clear(tmp)
	vec.AddDistance(errors, source, tmp, int16(percentAtRisk*math.MaxInt16/100))
	for _, guess := range []*dct.Bands{&t.prediction.Mean, &t.side} {
		vec.Distance(tmp, source, guess.Band(band))
		vec.Max(errors, errors, tmp)
	}
	for i, isCopy := range a.copied {
		errors[i] *= int16(index(!isCopy))
	}
	for i, v := range errors {
		s := &a.sums[a.region[i]]
		s.maxError = max(s.maxError, v)
	}
}

// pick packs the coefficients of a band, and returns how many there are. It leaves out those
// that lie so far inside the zero cell, with their densities, that their bits are as good as free.
func (a *analysis) pick(t *tile, band int) (n int) {
	const logDeviations = 11 * sideinfo.ScaleUnit / 4 // about 7 of them, between the mean and the inner 5/8 of a step
	p, source := &t.prediction, t.source.Band(band)
	mean, scale, shape := p.Mean.Band(band), p.Scale.Band(band), p.Shape.Band(band)
	size, room := a.errors[:len(source)], a.tmp[:len(source)]
	clear(room)
	vec.Distance(size, mean, room)
	vec.Fill(room, int16(a.step*5/8))
	vec.Min(size, size, room)
	vec.LogDistance(room, room, size, 1)
	vec.Sub(room, room, scale)
	for i, x := range source {
		a.blocks[n], a.source[n], a.mean[n], a.scale[n], a.shape[n] = uint16(i), x, mean[i], scale[i], shape[i]
		n += (index(max(int32(x), -int32(x)) >= a.step/2) | index(room[i] <= logDeviations)) &^ index(a.copied != nil && a.copied[i])
	}
	return n
}

// negligibleLength is a cost under which a cell counts as certain. Cells nest, so the wider ones then are too.
const negligibleLength = sideinfo.BitUnit / 40

// code adds what n packed coefficients cost and gain at a drop. It keeps those that are in doubt, and returns how many.
func (a *analysis) code(n, drop int) (kept int) {
	for i, x := range a.source[:n] {
		a.cosets[i] = a.quantizer.Coset(x, drop)
	}
	densities := soft.Densities{Mean: a.mean[:n], Scale: a.scale[:n], Shape: a.shape[:n]}
	densities.Reconstruct(a.after[:], a.lengths[:], &a.quantizer, a.cosets[:])
	for i, block := range a.blocks[:n] {
		x, s := a.source[i], &a.sums[a.region[block]]
		before, after := int64(x)-int64(a.mean[i]), int64(x)-int64(a.after[i])
		s.rate[drop] += int64(a.lengths[i])
		s.gain[drop] += int64(a.weight[block]) * (before*before - after*after)
		a.blocks[kept], a.source[kept], a.mean[kept], a.scale[kept], a.shape[kept] = block, x, a.mean[i], a.scale[i], a.shape[i]
		kept += index(a.lengths[i] > negligibleLength)
	}
	return kept
}
