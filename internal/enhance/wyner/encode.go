package wyner

import (
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// An encoder codes one GOF. It finds how much other frames depend on each part
// (importance.go), estimates what each would cost and gain (firstpass.go), allocates bits
// (allocate.go) until the rate is right (rate.go), and sends them (send.go).
type encoder struct {
	*gofState
	job        gof.Job
	importance []importanceMap
	noise      [3]predict.Noise // as measured; the plan's leaves out the idle bands
	tables     [][]rdTable      // by frame and component
	logStep    int64            // of the first pass that made the tables
	logLambda  int64            // of the latest allocation
}

func (e *encoder) table(id componentID) *rdTable { return &e.tables[id.frame][id.component] }

// newEncoder looks at a job's source and base layer.
func (c *Coder) newEncoder(job gof.Job) *encoder {
	n := len(job.Source)
	e := &encoder{gofState: c.newGOF(job.Source[0].Format, n, job.Pool), job: job, tables: make([][]rdTable, n)}
	e.plan = newPlan(e.layout, n, job.Layers)
	e.pool.For(n, func(f int) {
		e.load(f, gof.SideInfo{Frame: job.Base[f]})
		e.tables[f] = make([]rdTable, len(e.layout.components))
	})
	e.searchMotion(e.order.all())
	e.measureNoise()
	e.propagateImportance()
	return e
}

// Encode implements enhance.Coder.
func (c *Coder) Encode(ctx context.Context, job gof.Job) (*gof.Encoded, error) {
	e := c.newEncoder(job)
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
	e.tables = nil // to make room for the frames
	out.Frames, out.Stats = nil, s.stats
	if !e.forward {
		if out.Frames, err = e.finalFrames(ctx); err != nil {
			return nil, err
		}
	} else { // There is time only for the first frames, which have no references and the best base layer.
		for f := range e.views {
			e.keepBetter(f, e.finish(f))
		}
	}
	s.sink.finish(marshalPlan(e.plan, e.layout, e.order), out)
	return out, nil
}

// finalFrames returns the frames that the decoder will show.
func (e *encoder) finalFrames(ctx context.Context) (frames []*yuv.Frame, err error) {
	err = e.finishAll(ctx, func(shown *yuv.Frame) error {
		e.keepBetter(len(frames), shown)
		frames = append(frames, shown)
		return nil
	})
	return frames, err
}

// keepBetter has the decoder show the base layer of any component that is further from the source than that.
func (e *encoder) keepBetter(f int, shown *yuv.Frame) {
	ours, base := yuv.Compare(e.job.Source[f], shown), yuv.Compare(e.job.Source[f], e.job.Base[f])
	for c := range shown.Planes {
		if ours.Plane(c) < base.Plane(c) {
			e.plan.frames[f].components[c].showBase = true
			shown.Planes[c] = e.job.Base[f].Planes[c]
		}
	}
}
