package wz

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/protect"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// An Encoder turns video into a .wz stream.
type Encoder struct {
	options    Options
	protection layout.Protection
	pool       *par.Pool
}

// NewEncoder returns an Encoder, or an error if the options are invalid.
func NewEncoder(o Options) (*Encoder, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	o = o.withDefaults()
	spec := o.Protect
	switch spec {
	case ProtectStereo: // which differs only in the base layer's parity
		spec = ProtectRS
	case ProtectLive:
		spec = ProtectNone
	}
	protection, err := layout.ParseProtection(string(spec))
	if err = cmp.Or(err, o.validateLive()); err != nil {
		return nil, err
	}
	protection.Live = o.isLive()
	return &Encoder{options: o, protection: protection, pool: par.New(o.Threads)}, nil
}

// An encoding is the state of one stream.
type encoding struct {
	*Encoder
	next     container.Header  // of the next GOF, if it is of the full length
	external baselayer.Aligned // Options.Base
	base     baselayer.Encoder
	coder    enhance.Coder
	channel  protect.Channel
	rates    rateControl
	effort   Effort
	out      *container.Writer
	report   *Report
}

// Encode codes src to w, with one Write for each packet. It works on several GOFs at once, and writes
// each as soon as those before it are out. With PresetRealtime it writes each frame before it needs the
// next, as a FrameEncoder does. If it fails, a Read of a source may still be in progress.
func (e *Encoder) Encode(ctx context.Context, w io.Writer, src yuv.Source) (*Report, error) {
	o := e.options
	if o.Right != nil {
		both, err := newPair(src, o.Right)
		if err != nil {
			return nil, err
		}
		src = both
	}
	run, err := e.start(ctx, w, src.Header())
	if err != nil {
		return nil, err
	}
	if o.Right != nil && !sameRate(o.Right.Header().Rate, run.next.View().Rate) {
		run.report.Warnings = append(run.report.Warnings, fmt.Sprintf("the right view has %v frames/s, and is coded at the left's %v", o.Right.Header().Rate, run.next.View().Rate))
	}
	err = par.RunPipeline(ctx, e.pool, enhance.EncodingMemory(&run.next), func(ctx context.Context, p *par.Pipeline) error {
		if o.isLive() {
			return newLiveEncoding(run).feed(ctx, p, src)
		}
		return run.eachGOF(src, func(in rawGOF) error {
			return p.Start(1, func(then func(par.Step)) error { return run.encodeAhead(ctx, in, then) })
		})
	})
	if err != nil {
		return nil, err
	}
	run.explain(run.report)
	return run.report, nil
}

// explain adds to a report what has gone amiss in the GOFs so far.
func (e *encoding) explain(r *Report) {
	e.warnOfFallback(r)
	e.rates.explain(r)
}

// start begins a stream. A stereo video has the frames of both views.
func (e *Encoder) start(ctx context.Context, w io.Writer, video yuv.Header) (*encoding, error) {
	o := e.options
	h := container.Header{
		Video: video, PacketSize: o.PacketSize, Stereo: o.Right != nil,
		Opens: true, ExternalBase: o.Base != nil || o.NoBase, Layers: o.Layers, Protection: e.protection,
		Code: slices.Index(enhance.Codes, string(o.Code)), Preset: slices.Index(enhance.Presets, string(o.Preset)),
	}
	h.First, h.Frames = h.Views()*o.Start, h.Views()*o.GOF
	enhance.Describe(&h)
	if err := h.Validate(); err != nil {
		return nil, err
	}
	run := &encoding{
		Encoder: e, next: h, external: baselayer.Aligned{Role: "base video", Source: o.Base, Scale: true}, coder: enhance.CoderFor(&h),
		channel: protect.Uniform(o.Loss, o.LossUpTo).Hedged(), rates: newRateControl(o), out: container.NewWriter(w), report: newReport(&h),
	}
	if (o.Base == nil || o.SidePSNR > 0) && !h.Live {
		return run, run.chooseBaseEncoder(ctx)
	}
	return run, nil
}

// A codedGOF is ready to be written.
type codedGOF struct {
	*container.GOF
	stats          gof.Stats
	basePSNR, psnr []yuv.PSNR
	ssim           []float64
}

// measure adds the quality of some more of its frames.
func (g *codedGOF) measure(source, base, enhanced []*yuv.Frame) {
	g.basePSNR, g.psnr = append(g.basePSNR, measure(source, base)...), append(g.psnr, measure(source, enhanced)...)
	g.ssim = append(g.ssim, similarity(source, enhanced)...)
}

// encodeAhead codes a GOF while earlier ones are still in work, and then has it
// written. They seldom change its budget. If they do it is coded again, so the
// stream is the one that a single thread would make.
func (e *encoding) encodeAhead(ctx context.Context, in rawGOF, then func(par.Step)) error {
	expected := e.rates.budget(&in.header)
	g, err := e.encodeGOF(ctx, in, expected)
	if err != nil {
		return err
	}
	then(func() (err error) {
		if final := e.rates.budget(&in.header); final != expected {
			e.pool.Do(func() { g, err = e.encodeGOF(ctx, in, final) })
		}
		if err != nil {
			return err
		}
		return e.write(g)
	})
	return nil
}

// encodeGOF codes and protects a GOF.
func (e *encoding) encodeGOF(ctx context.Context, in rawGOF, b budget) (_ *codedGOF, err error) {
	g, source, base := container.NewGOF(&in.header), in.source, in.base
	o, h := e.options, &g.Header
	for _, f := range source {
		if err := checkFrame(f, h); err != nil {
			return nil, err
		}
	}
	planned := standIn{frames: base}
	if !h.ExternalBase {
		if o.TotalRate > 0 {
			planned, err = e.encodeBaseOfTotal(ctx, g, source, &b)
		} else {
			planned, err = e.encodeBase(ctx, g, source, b.base)
		}
		if err != nil {
			return nil, err
		}
		base = planned.frames
	}
	if o.forUnseenCopies() {
		if planned, err = e.worstCopy(ctx, h, source, planned); err != nil {
			return nil, err
		}
	}
	if o.NoBase {
		base = planned.frames
	}
	enhanced := &gof.Encoded{Frames: base}
	if h.Layers == 0 {
		e.channel.Single(g, b.base)
	} else if enhanced, err = e.enhance(ctx, g, source, planned, b.enhancement); err != nil {
		return nil, err
	}
	if base[0] != planned.frames[0] && !o.SkipPSNR && o.Preset != PresetLight {
		if enhanced.Frames, err = e.decodeOver(ctx, base, enhanced); err != nil {
			return nil, err
		}
	}
	if o.Protect == ProtectStereo {
		e.stereoChannel().Protect(g, source)
	}
	coded := &codedGOF{GOF: g, stats: enhanced.Stats}
	if !o.SkipPSNR {
		coded.measure(source, base, enhanced.Frames)
	}
	return coded, nil
}

func checkFrame(f *yuv.Frame, h *container.Header) error {
	if err := f.Validate(); err != nil {
		return err
	}
	if f.Format != h.Video.Format {
		return fmt.Errorf("the video changes from %v to %v; encode its parts one by one", h.Video.Format, f.Format)
	}
	return nil
}

// write writes the next GOF, and counts it.
func (e *encoding) write(g *codedGOF) error {
	if err := e.out.Write(g.GOF); err != nil {
		return err
	}
	e.rates.settle(g.GOF)
	e.count(g)
	return nil
}

func (e *encoding) count(g *codedGOF) {
	e.report.addGOF(g.GOF, g.Header.Layers, g.stats)
	e.report.addFrames(&g.Header, g.basePSNR, g.psnr, g.ssim)
	if e.options.Progress != nil {
		e.options.Progress(e.report.Frames)
	}
}

// enhance puts the enhancement layers in g, and protects all of it. budget is
// its bytes, if there is a rate.
func (e *encoding) enhance(ctx context.Context, g *container.GOF, source []*yuv.Frame, base standIn, budget int) (*gof.Encoded, error) {
	o, h := e.options, &g.Header
	switch {
	case o.Rate > 0 || o.TotalRate > 0:
	case o.NoBase:
		budget = 2 * base.bytes
	case h.ExternalBase: // there is a step, so this only guides the protection
		budget = h.Frames * h.Video.Format.Samples() / 64
	default:
		budget = 2 * g.BareSize()
	}
	job := gof.Job{
		Source: source, Base: base.frames, Motion: base.motion, Layers: h.Layers, Step: o.Step, Pool: e.pool,
		Light: e.effort == EffortLight, Margin: o.Margin, BaseLoss: o.BaseLoss, BaseSlices: len(slices.Concat(g.Base...)),
	}
	if o.Margin > 0 { // A stream that is to bear damage should not hang on any one packet.
		h.OutlastOneLoss(budget)
	}
	plan := e.channel.Plan(g, enhance.Curve(h), budget)
	plan.Brief(&job)
	enhanced, err := enhance.CoderFor(h).Encode(ctx, job)
	if err != nil {
		return nil, err
	}
	for i, layer := range enhanced.Layers {
		g.Layers[i] = layer
	}
	g.Control = enhanced.Control
	plan.Finish(o.Step == 0)
	return enhanced, nil
}
