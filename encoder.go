package wz

import (
	"context"
	"errors"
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
	if spec == ProtectStereo { // which differs only in the base layer's parity
		spec = ProtectRS
	}
	protection, err := layout.ParseProtection(string(spec))
	if err != nil {
		return nil, err
	}
	return &Encoder{options: o, protection: protection, pool: par.New(o.Threads)}, nil
}

// An encoding is the state of one call of Encode.
type encoding struct {
	*Encoder
	base    baselayer.Encoder
	coder   enhance.Coder
	channel protect.Channel
	rates   rateControl
	out     *container.Writer
	report  *Report
}

// Encode codes src to w, with one Write for each packet. It works on several
// GOFs at once, and writes each as soon as those before it are out. If it fails,
// a Read of a source may still be in progress.
func (e *Encoder) Encode(ctx context.Context, w io.Writer, src yuv.Source) (*Report, error) {
	o, views := e.options, 1
	if o.Right != nil {
		both, err := newPair(src, o.Right)
		if err != nil {
			return nil, err
		}
		src, views = both, 2
	}
	h := container.Header{
		Video: src.Header(), First: views * o.Start, Frames: views * o.GOF, PacketSize: o.PacketSize, Stereo: views > 1,
		Opens: true, ExternalBase: o.Base != nil || o.NoBase, Layers: o.Layers, Protection: e.protection,
		Code: slices.Index(enhance.Codes, string(o.Code)), Preset: slices.Index(enhance.Presets, string(o.Preset)),
	}
	enhance.Describe(&h)
	if err := h.Validate(); err != nil {
		return nil, err
	}
	run := &encoding{Encoder: e, coder: enhance.CoderFor(&h), rates: newRateControl(o), out: container.NewWriter(w), report: newReport(&h)}
	if o.Right != nil && !sameRate(o.Right.Header().Rate, h.View().Rate) {
		run.report.Warnings = append(run.report.Warnings, fmt.Sprintf("the right view has %v frames/s, and is coded at the left's %v", o.Right.Header().Rate, h.View().Rate))
	}
	run.channel = protect.Uniform(o.Loss, o.LossUpTo).Hedged()
	if o.Base == nil || o.SidePSNR > 0 {
		if err := run.chooseBaseEncoder(ctx); err != nil {
			return nil, err
		}
	}
	err := par.RunPipeline(ctx, e.pool, enhance.EncodingMemory(&h), func(ctx context.Context, p *par.Pipeline) error {
		return run.feed(ctx, p, src, h)
	})
	if err != nil {
		return nil, err
	}
	run.warnOfFallback()
	run.rates.explain(run.report)
	return run.report, nil
}

// feed cuts the source into GOFs. It reads one frame ahead, to mark the last.
func (e *encoding) feed(ctx context.Context, p *par.Pipeline, src yuv.Source, h container.Header) error {
	o, first, length := e.options, h.First, h.Frames
	ahead, err := seek(src, first, h.Views())
	if err != nil {
		return err
	}
	external := baselayer.Aligned{Role: "base video", Source: o.Base, Scale: true}
	if o.Base != nil {
		if err := external.Skip(o.Start); err != nil {
			return err
		}
	}
	for !h.Closes {
		want, left := length+1, first+h.Views()*o.Frames-h.First
		if o.Frames > 0 {
			want = min(want, left)
		}
		source, err := readGOF(src, h, ahead, want, length)
		if err != nil {
			return err
		}
		if h.Closes = len(source) <= length; !h.Closes {
			source, ahead = source[:length], source[length]
		}
		h.Frames, h.Excerpt = len(source), h.Closes && len(source) == left
		var base []*yuv.Frame
		if o.Base != nil {
			if base, err = external.Next(h.Frames, h.Video.Format); err != nil {
				return err
			}
		}
		in := rawGOF{h, source, base}
		err = p.Start(1, func(then func(par.Step)) error { return e.encodeAhead(ctx, in, then) })
		if err != nil {
			return err
		}
		h.First, h.Opens = h.First+h.Frames, false
	}
	if o.Base != nil && !h.Excerpt {
		return external.End()
	}
	return nil
}

// readGOF adds frames to the first until there are so many. A short video may fit in
// memory where a GOF of the full length does not, so it checks frame by frame.
func readGOF(src yuv.Source, h container.Header, first *yuv.Frame, want, length int) ([]*yuv.Frame, error) {
	frames := []*yuv.Frame{first}
	for {
		h.Frames = min(len(frames), length)
		if err := canEncode(&h); err != nil || len(frames) >= want {
			return frames, err
		}
		f, err := src.Read()
		if errors.Is(err, io.EOF) {
			return frames, nil
		} else if err != nil {
			return nil, err
		}
		frames = append(frames, f)
	}
}

// seek returns frame n of src, which has so many views in turn.
func seek(src yuv.Source, n, views int) (f *yuv.Frame, err error) {
	skipped, err := baselayer.Skip(src, n)
	if err == nil {
		f, err = src.Read()
	}
	switch {
	case errors.Is(err, io.EOF) && skipped == 0:
		return nil, errors.New("the video has no frames")
	case errors.Is(err, io.EOF):
		return nil, fmt.Errorf("cannot start at frame %d: the video has only %d frames, counted from 0", n/views, skipped/views)
	}
	return f, err
}

// A rawGOF is the frames of a GOF.
type rawGOF struct {
	header container.Header
	source []*yuv.Frame
	base   []*yuv.Frame // nil unless it is external
}

// A codedGOF is ready to be written.
type codedGOF struct {
	*container.GOF
	stats          gof.Stats
	basePSNR, psnr []yuv.PSNR
	ssim           []float64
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
		if err := f.Validate(); err != nil {
			return nil, err
		}
		if f.Format != h.Video.Format {
			return nil, fmt.Errorf("the video changes from %v to %v; encode its parts one by one", h.Video.Format, f.Format)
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
	if e.coder == nil {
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
		coded.basePSNR, coded.psnr = measure(source, base), measure(source, enhanced.Frames)
		coded.ssim = similarity(source, enhanced.Frames)
	}
	return coded, nil
}

// write writes the next GOF, and counts it.
func (e *encoding) write(g *codedGOF) error {
	if err := e.out.Write(g.GOF); err != nil {
		return err
	}
	e.rates.settle(g.GOF)
	e.report.addGOF(g.GOF, g.Header.Layers, g.stats)
	e.report.addFrames(&g.Header, g.basePSNR, g.psnr, g.ssim)
	if e.options.Progress != nil {
		e.options.Progress(e.report.Frames)
	}
	return nil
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
		Margin: o.Margin, BaseLoss: o.BaseLoss, BaseSlices: len(slices.Concat(g.Base...)),
	}
	if o.Margin > 0 { // A stream that is to bear damage should not hang on any one packet.
		h.OutlastOneLoss(budget)
	}
	plan := e.channel.Plan(g, enhance.Curve(h), budget)
	plan.Brief(&job)
	enhanced, err := e.coder.Encode(ctx, job)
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
