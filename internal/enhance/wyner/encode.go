package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// An encoder plans a GOF. It weighs each part by what depends on it
// (importance.go), surveys what each would cost and gain (survey.go), allocates
// by slope (allocate.go) until the rate is right (rate.go), and sends (send.go).
type encoder struct {
	*gofState
	job       gof.Job
	weights   []weights
	prospects [][]prospect      // by frame and component
	levels    [3]predict.Levels // of the base layer's error, as measured
	latest    sink              // of the last attempt
	drills    []drill
	havoc     [3][dct.NumBands]int16 // the greatest error in any drill
	thrift    int64                  // of the latest allocation
	surveyed  int64                  // the coarseness of the prospects
}

// Encode implements enhance.Coder.
func (c *Coder) Encode(ctx context.Context, job gof.Job) (*gof.Encoded, error) {
	n := len(job.Source)
	e := &encoder{gofState: c.newGOF(job.Source[0].Format, n, job.Pool), job: job, prospects: make([][]prospect, n)}
	e.plan = newPlan(e.layout, n, job.Layers)
	e.pool.For(n, func(f int) {
		e.load(f, gof.SideInfo{Frame: job.Base[f]})
		e.prospects[f] = make([]prospect, len(e.layout.components))
	})
	e.search(slices.Concat(e.order.levels...))
	e.measure()
	e.weigh()
	if job.BaseLoss > 0 {
		if err := e.prepareDrills(); err != nil {
			return nil, err
		}
	}

	encode := e.encodeToBudget
	if job.Step > 0 {
		encode = e.encodeAtStep
	}
	s, err := encode(ctx)
	if err != nil {
		return nil, err
	}
	out := &gof.Encoded{Frames: job.Base}
	if s.size() > s.budget { // Not even the plan fits.
		e.newSender(false, 0).sink.finish(nil, out)
		return out, nil
	}
	e.prospects, e.drills = nil, nil // to make room for the frames
	if out.Frames, out.Stats = nil, s.stats; !e.forward || e.probe != nil {
		if out.Frames, err = e.review(ctx); err != nil {
			return nil, err
		}
	} else { // There is time only for the first frames, which have no references and the best base layer.
		for f := range e.views {
			e.vet(f, e.finish(f))
		}
	}
	s.sink.finish(marshalPlan(e.plan, e.layout, e.order), out)
	return out, nil
}

// review returns the frames that the decoder will show.
func (e *encoder) review(ctx context.Context) (frames []*yuv.Frame, err error) {
	err = e.finishAll(ctx, func(shown *yuv.Frame) error {
		e.vet(len(frames), shown)
		frames = append(frames, shown)
		return nil
	})
	return frames, err
}

// vet has the decoder show the base layer of any component that is further from the source than that.
func (e *encoder) vet(f int, shown *yuv.Frame) {
	ours, base := yuv.Compare(e.job.Source[f], shown), yuv.Compare(e.job.Source[f], e.job.Base[f])
	for c := range shown.Planes {
		if ours.Plane(c) < base.Plane(c) {
			e.plan.frames[f].components[c].plain, shown.Planes[c] = true, e.job.Base[f].Planes[c]
		}
	}
}
