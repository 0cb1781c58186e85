package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A forwardEncoder is a gof.FrameEncoder. It has the encoder's steps, but takes one frame at a time
// through them all. What later frames will need of it, it guesses from those before (forwardrate.go).
type forwardEncoder struct {
	coder    *Coder
	*encoder // of the GOF in hand
	forecast
	scratch     *par.Stock[[5]*picture.Plane]
	anchorNoise [3]predict.Noise // as it was measured
	keepsAll    bool             // for a Study
}

// NewFrameEncoder implements enhance.FrameCoder, for the realtime preset.
func (c *Coder) NewFrameEncoder() gof.FrameEncoder { return &forwardEncoder{coder: c} }

// Encode implements gof.FrameEncoder.
func (e *forwardEncoder) Encode(ctx context.Context, job gof.Job, at gof.Place) (*gof.Encoded, error) {
	f := at.Frame
	if f == 0 {
		e.startGOF(job, at.Frames)
	}
	e.job.Source[f], e.job.Base[f], e.job.Budget, e.job.BaseSlices = job.Source[0], job.Base[0], job.Budget, job.BaseSlices
	if job.Motion != nil {
		e.job.Motion = append(e.job.Motion, job.Motion[0])
	}
	if job.Step > 0 {
		e.job.Budget = unlimited
	}
	if err := e.planFrame(ctx, f); err != nil {
		return nil, err
	}
	out, err := e.sendFrame(ctx, f)
	if e.forget(f); !e.keepsAll {
		e.retire(f)
		if r := f - forwardReach*e.views; r >= 0 {
			e.job.Source[r], e.job.Base[r], e.tables[r], e.importance[r].cells = nil, nil, nil, nil
		}
	}
	return out, err
}

func (e *forwardEncoder) startGOF(job gof.Job, frames int) {
	if e.encoder != nil {
		e.close()
	}
	c := *e.coder
	c.light = job.Light
	e.encoder = c.blankEncoder(job, frames)
	e.job.Source, e.job.Base, e.job.Motion = make([]*yuv.Frame, frames), make([]*yuv.Frame, frames), nil
	if e.source = e.job.Source; e.scratch == nil {
		e.scratch = e.lumaStock()
	}
}

// planFrame chooses the step of the next frame, and what of it to code.
func (e *forwardEncoder) planFrame(ctx context.Context, f int) error {
	e.plan.frames[f] = e.chain.blank(e.layout)
	e.take(e.order.levels[f : f+1])
	e.steadyNoise(f)
	planes := e.scratch.Get()
	e.guessImportance(f, e.inherit(f, planes, e.light))
	e.scratch.Put(planes)
	e.applySentMotion(e.inHand())
	pass := e.analyseFrame
	if e.light {
		pass = e.estimatePass
	}
	if e.job.Step > 0 {
		return pass(ctx, e.jobLogStep())
	}
	return e.fitFrame(ctx, f, pass)
}

// steadyNoise keeps the last anchor's noise, which costs no bits, unless some band's has moved far.
func (e *forwardEncoder) steadyNoise(f int) {
	if e.chain.anchor == nil {
		return
	}
	for c := range e.noise {
		for band, noise := range e.noise[c] {
			if distance(int64(noise), int64(e.anchorNoise[c][band])) > int64(noiseUnit*(1+index(!e.isAnchor(f)))) {
				return
			}
		}
	}
	e.noise = e.anchorNoise
}

// analyseFrame is firstPass for one frame. If that has only one layer, its prediction will serve for sending too.
func (e *forwardEncoder) analyseFrame(ctx context.Context, logStep int64) error {
	f, layer := e.levels[0][0], e.lastLayer()
	e.setSteps(logStep)
	e.restart(f)
	ids := slices.DeleteFunc(e.componentsOf(f), func(id componentID) bool {
		e.prepareTable(id)
		return e.plan.noise(id).AllIdle()
	})
	if e.predicted = e.firstLayer(f) == layer; e.predicted {
		e.refineMotion(ids, layer)
	}
	e.eachTile(ids, func(t *tile) {
		e.predict(t, network.Model, layer)
		if e.analyseTile(t); !e.predicted {
			e.release(t)
		}
	})
	e.allocateAll(e.inHand())
	return ctx.Err()
}

// sendFrame codes the frame that has been planned. If not even its plan fits, it has none.
func (e *forwardEncoder) sendFrame(ctx context.Context, f int) (*gof.Encoded, error) {
	s, out := e.newSender(e.job.Budget), new(gof.Encoded)
	s.measurePlan()
	planned := !e.chain.broken && s.size() <= s.budget
	if !planned {
		e.chain, _ = e.chain.read(e.gofState, f, nil)
		e.predicted = false
	}
	if !planned && !e.light {
		e.startFrame(f, e.job.Base[f])
	}
	if err := s.send(ctx, nil); err != nil {
		return nil, err
	}
	if !e.light {
		e.finish(f, e.plan.layers)
		out.Frames = []*yuv.Frame{e.shown(f)}
	}
	var plan []byte
	if planned && !e.light {
		e.keepBetter(f, out.Frames[0])
	}
	if planned {
		plan, e.chain = e.chain.write(e.gofState, f)
		e.learn(f, s)
	}
	if e.isAnchor(f) {
		e.anchorNoise = e.noise
	}
	out.Stats = s.stats
	s.sink.finish(plan, out)
	return out, nil
}

// encodeAll codes a job of a whole GOF.
func (e *forwardEncoder) encodeAll(ctx context.Context, job gof.Job) (*gof.Encoded, error) {
	if job.Step == 0 && len(job.Source) > e.coder.views {
		if _, err := e.encodeFirst(ctx, job, min(gof.Rehearsal*e.coder.views, len(job.Source))); err != nil {
			return nil, err
		}
	}
	all, err := e.encodeFirst(ctx, job, len(job.Source))
	e.close()
	return all, err
}

// encodeFirst codes the first so many frames of such a job.
func (e *forwardEncoder) encodeFirst(ctx context.Context, job gof.Job, frames int) (*gof.Encoded, error) {
	all := &gof.Encoded{Layers: make([]gof.Layer, job.Layers)}
	for f := range frames {
		one := job
		one.Source, one.Base = job.Source[f:f+1], job.Base[f:f+1]
		if job.Motion != nil {
			one.Motion = job.Motion[f : f+1]
		}
		out, err := e.Encode(ctx, one, gof.Place{Frame: f, Frames: len(job.Source)})
		if err != nil {
			return nil, err
		}
		for l, layer := range out.Layers {
			all.Layers[l] = append(all.Layers[l], layer[0])
			job.Budget -= job.WireSize(len(layer[0]))
		}
		all.Frames = append(all.Frames, out.Frames...)
		all.Stats.Add(out.Stats)
	}
	return all, nil
}
