package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/yuv"
)

// An encoder plans a GOF. It weighs each part by what depends on it
// (importance.go), surveys what each would cost and gain (survey.go), allocates
// by slope (allocate.go) until the rate is right (rate.go), and sends (send.go).
type encoder struct {
	*gof
	job       enhance.Job
	weights   []weights
	prospects [][]prospect // by frame and component
	surveyed  int64        // the coarseness of the prospects
}

// Encode implements enhance.Coder.
func (c *Coder) Encode(ctx context.Context, job enhance.Job) (*enhance.Encoded, error) {
	n := len(job.Source)
	e := &encoder{gof: c.newGOF(job.Source[0].Format, n, job.Pool), job: job, prospects: make([][]prospect, n)}
	e.plan = newPlan(e.layout, n, job.Layers)
	e.pool.For(n, func(f int) {
		e.load(f, job.Base[f])
		e.prospects[f] = make([]prospect, len(e.layout.components))
	})
	e.search(slices.Concat(e.order.levels...), e.order.refs)
	e.measure()
	e.weigh()

	encode := e.encodeToBudget
	if job.Step > 0 {
		encode = e.encodeAtStep
	}
	s, err := encode(ctx)
	if err != nil {
		return nil, err
	}
	debugf("plan %d bytes", len(s.planRecord))
	for _, l := range e.order.levels {
		debugf("frame %d step %d planes %v", l[0], e.plan.frames[l[0]].stepSize()/16, e.plan.frames[l[0]].components[0])
	}
	if s.size() > s.budget {
		return &enhance.Encoded{Layers: e.newSender(false, 0).layers, Frames: job.Base}, nil
	}
	out := &enhance.Encoded{Layers: s.layers, Stats: s.stats}
	out.Layers[0][0] = slices.Concat(s.planRecord, out.Layers[0][0])
	if e.forward && e.probe == nil && !fake {
		return out, nil
	}
	return out, e.finishAll(ctx, func(f *yuv.Frame) error {
		out.Frames = append(out.Frames, f)
		return nil
	})
}
