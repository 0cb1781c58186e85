package wyner

import (
	"context"
	"errors"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/yuv"
)

// To repair a damaged base layer, the encoder tries its plan on a few of its own
// making, and makes every codeword long enough for the worst of them.
const drills = 3

// A drill is a damaged base layer.
type drill struct {
	frames []gof.SideInfo
	costs  map[roundID][]int // the ideal length of each stride of each round
}

// A roundID names a round by its first frame.
type roundID struct{ frame, layer, depth int }

// prepareDrills makes the drills, and notes how far their coefficients stray.
func (e *encoder) prepareDrills() error {
	e.drills = make([]drill, drills)
	if e.probe != nil {
		e.drills = e.drills[:1] // Training wants variety, not a worst case.
	}
	for i := range e.drills {
		d, err := &e.drills[i], error(nil)
		if d.frames, err = e.job.Damaged(e.job.BaseLoss, uint64(i)); err != nil {
			return err
		}
		for f, side := range d.frames {
			for c, src := range side.Frame.Planes {
				base := e.spare[c].Get()
				loadPlane(src, side.Frame.Format.Depth).Transform(base.Mean)
				vec.Distance(base.Mean.Coef, base.Mean.Coef, e.plane(task{f, c}).source.Coef)
				for band := range dct.NumBands {
					e.havoc[c][band] = max(e.havoc[c][band], slices.Max(base.Mean.Band(band)))
				}
				e.spare[c].Put(base)
			}
		}
	}
	return nil
}

// runDrills takes each drill through the plan, with all of its bits.
func (e *encoder) runDrills(ctx context.Context) error {
	errs := make([]error, len(e.drills))
	e.pool.For(len(e.drills), func(i int) {
		d, g := &e.drills[i], e.newGOF(e.layout.format, len(e.frames), e.pool)
		g.plan, d.costs = e.plan, map[roundID][]int{}
		for f, side := range d.frames {
			g.load(f, side)
			g.restart(f)
			for c := range side.Frame.Planes {
				g.plane(task{f, c}).source = e.plane(task{f, c}).source
			}
		}
		g.search(slices.Concat(g.order.levels...))
		errs[i] = g.walk(ctx, func(r *round) {
			g.eachRun(r, r.quantize)
			d.costs[r.id], r.news = r.strideLengths()
			g.eachRun(r, r.accept)
		})
		if g.probe != nil && errs[i] == nil {
			errs[i] = g.finishAll(ctx, func(*yuv.Frame) error { return nil })
		}
	})
	return errors.Join(errs...)
}

// worst returns the ideal length that a chunk is to be sized for: somewhat over
// the greatest that it had in any drill, or 0 if there are no drills.
func (e *encoder) worst(r *round, c chunk, ideal int) int {
	if e.drills == nil {
		return 0
	}
	for _, d := range e.drills {
		costs, sum := d.costs[r.id], 0
		for i := c.start / stride; i < min(len(costs), (c.end+stride-1)/stride); i++ {
			sum += costs[i]
		}
		ideal = max(ideal, sum)
	}
	return ideal*103/100 + 150
}

// insure has every region of a plane coded at least coarsely, in the bands where
// damage could outgrow that coarse step. Nobody knows where it will strike.
func (e *encoder) insure(t task, coded *[dct.NumBands]bool) {
	frame, groups := &e.plan.frames[t.frame], e.layout.components[t.component].groups
	const floor = skip - 1
	for band, havoc := range e.havoc[t.component] {
		if int(havoc) < 2*frame.stepSize()<<floor || e.plan.levels[t.component][band] == predict.Idle {
			continue
		}
		coded[band] = true
		drops := frame.components[t.component].drops[groups[band]]
		for i := range drops {
			drops[i] = min(drops[i], floor)
		}
	}
}
