package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// An encoder codes one GOF. It finds how much other frames depend on each part
// (importance.go), estimates what each would cost and gain (firstpass.go), allocates bits
// (allocate.go) until the rate is right (rate.go), and sends them (send.go).
type encoder struct {
	*gofState
	job        gof.Job
	levels     [][]int   // those that it has in hand: all, or in forward order one
	chain      planChain // in forward order
	importance []importanceMap
	noise      [3]predict.Noise // as measured; the plan's leaves out the idle bands
	tables     [][]rdTable      // by frame and component
	logStep    int64            // of the first pass that made the tables
	planGuess  int              // the bytes of the latest pass's plan
	slope      int64            // as typicalRateSlope, from the latest passes
	trim       int64            // of the latest allocation
}

// A care is how closely an encoder looks, where that costs time and gains little.
type care struct {
	noiseStride int   // the noise is measured in one frame of so many; the decoder takes it only as a hint
	rowStep     int   // importance is measured in one row of so many
	turns       int   // of choosing drops and bands in turn
	sweeps      int   // over a map of drops; the first ignores the neighbours, and little changes after the third
	slackShare  int64 // the governor lets an error pass that is under one in so many of what is left
}

func (e *encoder) care() care {
	if e.light {
		return care{noiseStride: 3, rowStep: 4, turns: 1, sweeps: 2, slackShare: 10}
	}
	return care{noiseStride: 1, rowStep: 2, turns: 2, sweeps: 3, slackShare: 20}
}

func (e *encoder) inHand() []int { return slices.Concat(e.levels...) }

// marshal returns the plan of the frames in hand.
func (e *encoder) marshal() []byte {
	if !e.forward {
		return marshalPlan(e.plan, e.layout, e.order)
	}
	data, _ := e.chain.write(e.gofState, e.levels[0][0])
	return data
}

func (e *encoder) table(id componentID) *rdTable { return &e.tables[id.frame][id.component] }

// blankEncoder returns that of a GOF of so many frames, of which it has seen none.
func (c *Coder) blankEncoder(job gof.Job, n int) *encoder {
	e := &encoder{gofState: c.newGOF(job.Source[0].Format, n, job.Pool), job: job, logStep: noStep, slope: typicalRateSlope}
	e.plan, e.tables, e.importance = newPlan(e.layout, n, job.Layers), make([][]rdTable, n), make([]importanceMap, n)
	return e
}

// newEncoder looks at a job's source and base layer.
func (c *Coder) newEncoder(job gof.Job) *encoder {
	e := c.blankEncoder(job, len(job.Source))
	e.source = job.Source
	e.take(e.order.levels)
	e.propagateImportance()
	e.applySentMotion(e.inHand())
	return e
}

// take takes some levels in hand, and finds their motion and noise.
func (e *encoder) take(levels [][]int) {
	e.levels = levels
	frames := e.inHand()
	e.pool.For(len(frames), func(i int) {
		f := frames[i]
		if e.light { // It keeps no pictures.
			e.divide(f)
			e.chainMotion(f)
		} else {
			e.load(f, e.job.Base[f])
		}
		e.tables[f] = make([]rdTable, len(e.layout.components))
	})
	if !e.light {
		e.searchMotion(frames)
	}
	e.measureNoise()
	e.pool.For(len(frames), func(i int) { e.findCopies(frames[i]) })
}

// suitStep does the part of the preparation that depends on about what step the GOF will have.
func (e *encoder) suitStep(logStep int64) {
	if e.sendsMeshes {
		e.fitMeshes(logStep)
		e.applySentMotion(e.order.all())
	}
	e.prefilter(logStep)
}

// transformBoth transforms a tile of the source, and of the base layer, with no need of its picture.
func (e *encoder) transformBoth(t *tile) {
	predict.Fit(t.area, &t.prediction.Mean)
	e.transformSource(t)
	picture.TransformPart(&t.side, e.job.Base[t.id.frame].Planes[t.id.component], e.layout.format.Depth, t.area.Min, t.prediction.Mean.Coef)
}

// restart sets a frame back to its base layer.
func (e *encoder) restart(f int) {
	frame := &e.frames[f]
	if e.forget(f); e.light {
		return
	}
	frame.motion, frame.settled = frame.firstMotion, false
	for i := range frame.components {
		c := &frame.components[i]
		base := c.estimate.Base
		if frame.leaf && c.inLayer[e.lastLayer()] { // It has been settled.
			base = loadPicture(e.job.Base[f].Planes[i], e.layout.format.Depth)
		}
		c.estimate, c.past, c.inLayer = predict.NewEstimate(base), nil, [gof.MaxLayers]bool{}
	}
}

// Encode implements enhance.Coder.
func (c *Coder) Encode(ctx context.Context, job gof.Job) (*gof.Encoded, error) {
	if c.forward {
		return (&forwardEncoder{coder: c}).encodeAll(ctx, job)
	}
	e := c.newEncoder(job)
	defer e.close()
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
		e.newSender(0).sink.finish(nil, out)
		return out, nil
	}
	e.tables = nil // to make room for the frames
	out.Frames, out.Stats = nil, s.stats
	if !e.light {
		if out.Frames, err = e.finalFrames(ctx); err != nil {
			return nil, err
		}
	}
	s.sink.finish(e.marshal(), out)
	return out, nil
}

// finalFrames returns the frames that the decoder will show.
func (e *encoder) finalFrames(ctx context.Context) (frames []*yuv.Frame, err error) {
	err = e.finishAll(ctx, e.plan.layers, func(shown *yuv.Frame) error {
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
