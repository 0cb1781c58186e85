package wyner

import (
	"context"
	"image"
	"math"
	"sync"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
)

// This file estimates, with no model of the decoder, what the first pass would find. It goes by the
// residuals of each region (residual.go), through formulas that were fitted to first passes over the
// training corpus. On those clips, a bit plane's real length is within a tenth of its estimate four times in five.
// All quantities are logarithms of mean magnitudes, in vec.LogUnit.

const (
	// temporalExcess is how much worse the decoder predicts from a reference than the encoder does from its original.
	temporalExcess = 20
	// cellError is the error that a coded coefficient keeps, under the width of its cell.
	cellError = 96

	// At z octaves of error over the step, a coefficient costs about softPlus(z+rateKnee) bits, with a sharper bend.
	rateKnee, rateBendPercent = 140, 134
	// Those that are small beside the nearest edge of the zero cell cost less, by so much for each octave under a knee.
	sizeKnee, sizeSlopePercent = 92, 157
	// Bits remove a share of the squared error, which is half at the knee and falls steeply under it.
	gainKnee, gainSlopePercent = 144, 312
	// chromaDiscount takes off the error that bits remove from chroma, which the decoder predicts better than its residuals suggest.
	chromaDiscount = 20
	// squareExcess is how much a mean square has over the square of a mean magnitude.
	squareExcess = 44
	// sureGain is an error over the step past which the gain would outgrow its table, and every plane pays.
	sureGain = 6 * vec.LogUnit
)

// nearestEdge is how the edge of the zero cell that is nearest to zero moves out from plane to plane.
// It goes by fits and starts, as zero lies a third of the way into each cell.
var nearestEdge = [nsq.MaxPlanes + 1]int{0, -15, 63, 103, 171, 229, 293, 357, 421, 485, 549, 613, 677, 741, 805, 869}

// tableReach is how far the tables go to each side of zero.
const tableReach = 16 * vec.LogUnit

type curve [2*tableReach + 1]int32

func (c *curve) at(x int) int32 { return c[tableReach+max(-tableReach, min(tableReach, x))] }

func tabulate(f func(x int64) int64) (c curve) {
	for i := range c {
		c[i] = int32(min(f(int64(i-tableReach)*fixed.One/vec.LogUnit), math.MaxInt32))
	}
	return c
}

// softPlus returns log2(1+2^x), in fixed.One.
func softPlus(x int64) int64 {
	const one = 30
	return max(x, 0) + (fixed.FineLog2(1<<one+fixed.Exp2(one*fixed.One-max(x, -x)))-one<<fixed.FineBits)>>(fixed.FineBits-16)
}

func inLogUnits(x int64) int64 { return (x*vec.LogUnit + fixed.One/2) >> 16 }

// tables holds the formulas.
type tables struct{ rootSum, small, length, gain, exp curve }

var formulas = sync.OnceValue(func() *tables {
	f := new(tables)
	f.rootSum = tabulate(func(x int64) int64 { return inLogUnits(softPlus(-2*max(x, -x)) / 2) })
	f.small = tabulate(func(x int64) int64 { return inLogUnits(softPlus(-x*sizeSlopePercent/100) * 100 / rateBendPercent) })
	f.length = tabulate(func(x int64) int64 { return softPlus(x*rateBendPercent/100) * 100 / rateBendPercent })
	f.exp = tabulate(fixed.Exp2)
	f.gain = tabulate(func(z int64) int64 {
		const toQ16 = fixed.One / vec.LogUnit
		square := fixed.Exp2(max(0, 16*fixed.One+2*z+squareExcess*toQ16))
		fitted := fixed.Exp2(max(0, 16*fixed.One+2*z+squareExcess*toQ16-softPlus(-(z+gainKnee*toQ16)*gainSlopePercent/100)))
		inCell := int64(fixed.One / 12) // the error of a uniform quantizer, which no more bits can remove
		return min(fitted, square-square*inCell/(square+inCell)) - 1
	})
	return f
})

// An estimator applies the formulas at the step of one component.
type estimator struct {
	*tables
	logStep int
}

func (e *encoder) estimator(id componentID) estimator {
	return estimator{formulas(), e.step(id) * vec.LogUnit / stepUnit}
}

// sum returns the error that two independent ones add up to.
func (t *tables) sum(a, b int) int { return max(a, b) + int(t.rootSum.at(a-b)) }

// blend returns the error of the best blend of two predictions with independent errors.
func (t *tables) blend(a, b int) int { return min(a, b) - int(t.rootSum.at(a-b)) }

// size undoes a logarithm.
func (t *tables) size(log int16) int32 { return t.exp.at(int(log)) }

// lengthTo returns the ideal length of a coefficient's planes down to one, in fixed.One.
func (t estimator) lengthTo(r *residual, plane int) int32 {
	discount := t.small.at(int(r.size) - t.logStep - nearestEdge[min(plane, nsq.MaxPlanes)] + sizeKnee)
	return t.length.at(int(r.predicted) - t.logStep - plane*vec.LogUnit + rateKnee - int(discount))
}

// estimatePass does what firstPass does, from the residuals alone.
func (e *encoder) estimatePass(ctx context.Context, logStep int64) error {
	e.setSteps(logStep)
	for _, frames := range e.levels {
		ids := e.componentsOf(frames...)
		e.pool.For(len(ids), func(i int) {
			e.estimateTable(ids[i])
			e.allocate(ids[i], 0)
			e.estimateRemaining(ids[i])
		})
	}
	return ctx.Err()
}

func (e *encoder) estimateTable(id componentID) {
	table, grid, t := e.table(id), &e.layout.components[id.component], e.estimator(id)
	e.prepareTable(id)
	origins := e.origins(id)
	discount := chromaDiscount * min(id.component, 1)
	weights, counts := make([]int64, e.layout.regions()), make([]int64, e.layout.regions())
	for region, area := range e.layout.regionsOf(grid, image.Rect(0, 0, grid.cols, grid.rows)) {
		counts[region] = int64(e.uncopied(id, area))
		corners := e.importance[id.frame].at(area.Min.X, area.Min.Y, grid.subsampling) + e.importance[id.frame].at(area.Max.X-1, area.Max.Y-1, grid.subsampling)
		weights[region] = counts[region] * int64(corners) / 2
	}
	for band, points := range table.bands {
		for region := range points {
			r, inherited := &table.residuals[band][region], 0
			for _, o := range origins {
				inherited += o.remaining(band, region)
			}
			inherited >>= len(origins) / 2
			r.predicted = int16(t.blend(int(r.base), t.sum(int(r.temporal)+temporalExcess, inherited)))
			p := rdPoint{maxError: r.maxError}
			var gains [skip]int64
			for drop := range skip {
				gain := int64(t.gain.at(min(int(r.predicted)-t.logStep-discount, sureGain)-drop*vec.LogUnit)) << (2 * drop)
				gains[drop] = gain * weights[region] * (gainUnit / weightUnit) >> 16
				p.rate[drop] = uint16(min(int64(t.lengthTo(r, drop))*counts[region]*rateUnit>>16, math.MaxUint16))
			}
			p.gain = capGains(gains, mostGain)
			points[region] = p
		}
	}
}

// An origin is a reference's table, and for each region the one there that it comes from.
type origin struct {
	table   *rdTable
	regions []int32
}

// remaining returns the error that the reference has where a region comes from.
func (o *origin) remaining(band, region int) int {
	r := &o.table.residuals[band][o.regions[region]]
	if o.table.bands[band] == nil {
		return int(r.base)
	}
	return int(r.remaining)
}

func (e *encoder) origins(id componentID) (list []origin) {
	const side, points = regionSize * motion.Subpel, regionSize / motion.Spacing
	l := e.layout
	for k, r := range e.order.refs[id.frame] {
		if !e.ahead(r, id.frame) {
			continue
		}
		o := origin{e.table(componentID{r, id.component}), make([]int32, l.regions())}
		for i := range o.regions {
			col, row := i%l.cols, i/l.cols
			v := e.frames[id.frame].baseMotion[k].At(col*points+points/2, row*points+points/2, motion.Subsampling{})
			col, row = (col*side+int(v.X)+side/2)/side, (row*side+int(v.Y)+side/2)/side
			o.regions[i] = int32(max(0, min(l.rows-1, row))*l.cols + max(0, min(l.cols-1, col)))
		}
		list = append(list, o)
	}
	return list
}

// estimateRemaining notes what error the plan leaves, for the frames that refer to a component.
func (e *encoder) estimateRemaining(id componentID) {
	table, plan, t := e.table(id), e.plan.component(id), e.estimator(id)
	for band, points := range table.bands {
		if points == nil || e.frames[id.frame].leaf {
			continue
		}
		for region, drop := range plan.drops[e.layout.components[id.component].groups[band]] {
			r := &table.residuals[band][region]
			if r.remaining = r.predicted; drop != skip && plan.planes[band] > 0 {
				r.remaining = int16(t.blend(int(r.predicted), t.logStep+int(drop)*vec.LogUnit-cellError))
			}
		}
	}
}
