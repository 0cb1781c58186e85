package wz

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A liveEncoding codes, protects and writes each frame with no look at the next.
type liveEncoding struct {
	*encoding
	enhancer gof.FrameEncoder // nil with CodeNone
	budget   liveBudget

	// The GOF in hand, if there is one:
	gof     *codedGOF
	frame   int // the next
	base    *baselayer.FrameEncoder
	slices  int  // so far
	stopped bool // its other frames get no enhancement
}

func newLiveEncoding(e *encoding) *liveEncoding {
	l := &liveEncoding{encoding: e, budget: newLiveBudget(e.options, e.next.Video)}
	if coder, ok := e.coder.(enhance.FrameCoder); ok {
		l.enhancer = coder.NewFrameEncoder()
	}
	return l
}

// A stored source has all its frames at hand. Reading ahead in one delays nothing, and shows where it ends.
type stored interface{ Stored() bool }

// feed reads the source, and has each frame coded as the next step of the pipeline.
func (l *liveEncoding) feed(ctx context.Context, p *par.Pipeline, src yuv.Source) error {
	inTurn := func(step par.Step) error {
		return p.Start(1, func(then func(par.Step)) error {
			then(func() (err error) {
				l.pool.Do(func() { err = step() })
				return err
			})
			return nil
		})
	}
	if s, ok := src.(stored); ok && s.Stored() {
		return l.eachGOF(src, func(in rawGOF) error {
			return inTurn(func() error { return l.encodeStored(ctx, in) })
		})
	}
	f, err := baselayer.Seek(src, l.options.Start, 1)
	for left := l.framesLeft(); err == nil; left-- {
		frame := f
		if err = inTurn(func() error { return l.push(ctx, frame) }); err != nil || left == 1 {
			break
		}
		f, err = src.Read()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	excerpt := err == nil
	return inTurn(func() error { return cmp.Or(l.end(), l.endExternal(excerpt)) })
}

// encodeStored codes a GOF whose frames are all at hand. It rehearses the first of a stream.
func (l *liveEncoding) encodeStored(ctx context.Context, in rawGOF) error {
	encode := func(frames int) error {
		err := l.begin(in.header)
		for f := 0; f < frames && err == nil; f++ {
			err = l.encodeFrame(ctx, in.source[f], in.base[min(f, len(in.base)):])
		}
		return err
	}
	if out := l.out; in.header.Opens && len(in.source) > 1 {
		l.out = container.NewWriter(io.Discard)
		if err := encode(min(gof.Rehearsal, len(in.source))); err != nil {
			return err
		}
		l.out = out
	}
	if err := encode(len(in.source)); err != nil {
		return err
	}
	l.finish()
	return nil
}

// push codes the next frame of a source whose end is not known.
func (l *liveEncoding) push(ctx context.Context, f *yuv.Frame) error {
	opens := l.next.Opens
	if opens || l.frame == l.gof.Header.Frames {
		l.finish()
		if err := l.begin(l.nextHeader(min(l.next.Frames, l.framesLeft()), false)); err != nil {
			return err
		}
	}
	external, err := l.nextExternal(1, opens)
	if err != nil {
		return err
	}
	return l.encodeFrame(ctx, f, external)
}

// begin starts a GOF.
func (l *liveEncoding) begin(h container.Header) (err error) {
	o, inWork := l.options, h
	inWork.Frames = min(h.Frames, gof.Rehearsal)
	if err := canEncode(&inWork); err != nil {
		return err
	}
	l.lighten(&h)
	if o.Protect == ProtectLive {
		h.ProtectLive(int(math.Ceil(100*o.LossUpTo-1e-9)), l.budget.frameBytes())
	} else {
		l.channel.RepeatHeader(&h)
	}
	if o.Margin > 0 && o.Protect != ProtectLive && h.Layers > 0 { // A stream that is to bear damage should not hang on any one packet.
		h.OutlastOneLoss(cmp.Or(h.Budget(o.Rate), h.Frames*l.budget.frameBytes()*2/3))
	}
	enhance.Expect(&h)
	l.budget.begin(l.rates.budget(&h))
	if !h.ExternalBase {
		settings := l.baseSettings(&h)
		settings.SliceBytes = max(settings.SliceBytes, baselayer.MinSliceBytes)
		if room, limited := l.budget.baseRoom(); limited {
			settings.Bytes = sliceBytes(&h, room-h.Size())
		}
		if l.base, err = baselayer.NewFrameEncoder(settings, h.Frames, l.basePlan(&h)); err != nil {
			return err
		}
		h.Params = l.base.Params
	}
	l.gof, l.frame, l.slices, l.stopped = &codedGOF{GOF: container.NewGOF(&h)}, 0, 0, h.Layers == 0
	l.out.Begin(&h)
	return nil
}

// encodeFrame codes and writes the next frame of the GOF. If its base is external, that is the first of these.
func (l *liveEncoding) encodeFrame(ctx context.Context, source *yuv.Frame, external []*yuv.Frame) error {
	o, g, h := l.options, l.gof, &l.gof.Header
	if err := checkFrame(source, h); err != nil {
		return err
	}
	at := gof.Place{Frame: l.frame, Frames: h.Frames}
	job := gof.Job{
		Source: []*yuv.Frame{source}, Layers: h.Layers, Step: o.Step, WireSize: h.UnitSize, Pool: l.pool,
		Margin: o.Margin, BaseLoss: o.BaseLoss, Light: l.effort == EffortLight,
	}
	if h.ExternalBase {
		job.Base = external[:1]
	} else if err := l.encodeBaseFrame(&job, at); err != nil {
		return err
	}
	enhanced := &gof.Encoded{Frames: job.Base}
	if l.stopped = l.stopped || l.effort >= EffortBase; !l.stopped {
		job.Budget = l.budget.enhancementRoom(h, at)
		var err error
		if enhanced, err = l.enhancer.Encode(ctx, job, at); err != nil {
			return err
		}
	}
	for i, layer := range enhanced.Layers {
		g.Layers[i][at.Frame] = layer[0]
	}
	if g.stats.Add(enhanced.Stats); !o.SkipPSNR {
		g.measure(job.Source, job.Base, enhanced.Frames)
	}
	l.frame++
	sizes, err := l.out.WriteFrame(g.GOF, at.Frame)
	l.budget.spend(sizes)
	return cmp.Or(err, ctx.Err())
}

// encodeBaseFrame puts the base layer of a job's frame in the GOF, and in the job.
func (l *liveEncoding) encodeBaseFrame(job *gof.Job, at gof.Place) (err error) {
	var coded baselayer.CodedFrame
	if l.effort == EffortRepeat && at.Frame > 0 {
		coded = l.base.Repeat()
	} else if coded, err = l.base.Encode(job.Source[0]); err != nil {
		return err
	}
	l.gof.Base[at.Frame], l.slices = coded.NALs, l.slices+len(coded.NALs)
	l.budget.addBase(&l.gof.Header, coded.NALs, at)
	job.Base, job.Motion = []*yuv.Frame{coded.Frame}, []gof.Motion{coded.Motion}
	job.BaseSlices = l.slices + (at.Left()-1)*(1+l.budget.predicted/l.gof.Header.PacketSize)
	return nil
}

// finish counts the GOF in hand, which has all its frames.
func (l *liveEncoding) finish() {
	if l.gof != nil {
		l.rates.settle(l.gof.GOF)
		l.count(l.gof)
		l.gof = nil
	}
}

// end ends a stream whose frames were pushed. A GOF that is cut short has had no chance to meet its rates.
func (l *liveEncoding) end() error {
	if l.gof == nil {
		return nil
	}
	size, err := l.out.End(l.frame)
	if l.frame < l.gof.Header.Frames {
		promised := l.gof.Header
		l.gof.GOF = l.gof.Shortened(l.frame)
		l.gof.Header.Excerpt = false
		size += (promised.Size() - l.gof.Header.Size()) * (1 + promised.Repeats)
	} else {
		l.rates.settle(l.gof.GOF)
	}
	l.gof.Header.Closes = true
	l.count(l.gof)
	l.report.Bytes[0] += int64(size)
	l.gof = nil
	return err
}
