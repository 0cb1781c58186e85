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
const lossTrials = 3

// A real transmission may be somewhat worse than the worst of so few.
const trialMarginPercent, trialMarginBits = 3, 150

// A lossTrial is a damaged base layer.
type lossTrial struct {
	frames []gof.SideInfo
	costs  map[planeID][]int // the ideal length of each stride of each bit plane
}

// simulateLoss makes the trials, and notes how far their coefficients stray.
func (e *encoder) simulateLoss() error {
	e.trials = make([]lossTrial, lossTrials)
	if e.probe != nil {
		e.trials = e.trials[:1] // Training wants variety, not a worst case.
	}
	for i := range e.trials {
		d, err := &e.trials[i], error(nil)
		if d.frames, err = e.job.Damaged(e.job.BaseLoss, uint64(i)); err != nil {
			return err
		}
		for f, side := range d.frames {
			for c, src := range side.Frame.Planes {
				base := e.spare[c].Get()
				loadPicture(src, side.Frame.Format.Depth).Transform(base.Mean)
				vec.Distance(base.Mean.Coef, base.Mean.Coef, e.component(componentID{f, c}).source.Coef)
				for band := range dct.NumBands {
					e.worstError[c][band] = max(e.worstError[c][band], slices.Max(base.Mean.Band(band)))
				}
				e.spare[c].Put(base)
			}
		}
	}
	return nil
}

// runTrials takes each trial through the plan, with all of its bits.
func (e *encoder) runTrials(ctx context.Context) error {
	errs := make([]error, len(e.trials))
	e.pool.For(len(e.trials), func(i int) {
		d, g := &e.trials[i], e.newGOF(e.layout.format, len(e.frames), e.pool)
		g.plan, d.costs = e.plan, map[planeID][]int{}
		for f, side := range d.frames {
			g.load(f, side)
			g.restart(f)
			for c := range side.Frame.Planes {
				g.component(componentID{f, c}).source = e.component(componentID{f, c}).source
			}
		}
		g.searchMotion(g.order.all())
		errs[i] = g.codeGOF(ctx, func(p *bitPlane) {
			g.eachRun(p, p.quantize)
			d.costs[p.id], p.idealBits = p.strideLengths()
		})
		if g.probe != nil && errs[i] == nil {
			errs[i] = g.finishAll(ctx, func(*yuv.Frame) error { return nil })
		}
	})
	return errors.Join(errs...)
}

// worst returns the ideal length that a chunk is to be sized for: somewhat over
// the greatest that it had in any trial, or 0 if there are no trials.
func (e *encoder) worst(p *bitPlane, c chunk, ideal int) int {
	if e.trials == nil {
		return 0
	}
	for _, d := range e.trials {
		costs, sum := d.costs[p.id], 0
		for i := c.start / stride; i < min(len(costs), (c.end+stride-1)/stride); i++ {
			sum += costs[i]
		}
		ideal = max(ideal, sum)
	}
	return ideal*(100+trialMarginPercent)/100 + trialMarginBits
}

// coverDamage has every region of a plane coded at least coarsely, in the bands where
// damage could outgrow that coarse step. Nobody knows where it will strike.
func (e *encoder) coverDamage(id componentID, coded *[dct.NumBands]bool) {
	frame, groups := &e.plan.frames[id.frame], e.layout.components[id.component].groups
	const floor = skip - 1
	for band, worstError := range e.worstError[id.component] {
		if int(worstError) < 2*frame.stepSize()<<floor || e.plan.noise[id.component][band] == predict.Idle {
			continue
		}
		coded[band] = true
		drops := frame.components[id.component].drops[groups[band]]
		for i := range drops {
			drops[i] = min(drops[i], floor)
		}
	}
}
