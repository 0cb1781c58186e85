package wz

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// Errors that a Decoder wraps.
var (
	// ErrInvalid means that the input is not a .wz stream, or is too broken to play.
	ErrInvalid = container.ErrInvalid
	// ErrUnsupported means that a later version of wz wrote the stream, or that it is beyond a limit.
	ErrUnsupported = container.ErrUnsupported
	// ErrNeedSideInfo means that a stream was encoded with Options.Base or NoBase, and that no
	// side information was given to stand in for it.
	ErrNeedSideInfo = errors.New("the stream holds only the enhancement, so it needs side information")
)

// DecodeOptions configure a decode. A field left zero takes its default.
type DecodeOptions struct {
	Layers   int  // the most enhancement layers to decode; default all
	BaseOnly bool // decode none of them

	// SideInfo is used in place of the stream's base layer. It must have a frame
	// for each of the encoder's input, from before Options.Start. It is scaled if it is of another size.
	SideInfo yuv.Source

	// Right is called with each frame of a stereo stream's right view, after the left
	// one has been emitted. Without it, only the left view is given.
	Right func(*yuv.Frame) error

	Threads int // default one for each core; the output does not depend on it
}

// layersOf returns how many of a GOF's enhancement layers are wanted.
func (o DecodeOptions) layersOf(h *container.Header) int {
	if o.BaseOnly {
		return 0
	}
	return min(h.Layers, cmp.Or(o.Layers, h.Layers))
}

// A Decoder turns one .wz stream, or several joined end to end, into video.
type Decoder struct {
	in    *container.Reader
	live  *container.Live // nil for an ordinary input
	first *container.Header
	used  bool
}

// NewDecoder reads as far as the first GOF header.
func NewDecoder(r io.Reader) (*Decoder, error) {
	in := container.NewReader(r)
	h, _, err := in.NextGOF()
	if err != nil {
		return nil, err
	}
	if _, err := enhance.DecoderFor(h); err != nil {
		return nil, err
	}
	l, _ := r.(*container.Live)
	return &Decoder{in: in, live: l, first: h}, nil
}

// Header describes the video.
func (d *Decoder) Header() yuv.Header { return d.first.View() }

// Stereo reports whether the stream has a right view too.
func (d *Decoder) Stereo() bool { return d.first.Stereo }

// Start returns the number of the first frame in the encoder's input.
func (d *Decoder) Start() int { return d.first.First / d.first.Views() }

// A decoding is the state of one call of Decode.
type decoding struct {
	options DecodeOptions
	in      *container.Reader
	live    *container.Live
	pool    *par.Pool
	side    baselayer.Aligned
	emit    func(*yuv.Frame) error
	last    [2]*yuv.Frame // the latest frame of each view
	report  *Report
}

// Decode calls emit with every frame in order, as soon as it is ready. emit must
// not change the frame. Damage is concealed and reported, and is not an error.
// Decode may be called once. If it fails, a Read of an input may still be in progress.
func (d *Decoder) Decode(ctx context.Context, o DecodeOptions, emit func(*yuv.Frame) error) (*Report, error) {
	if err := errors.Join(within("number of layers", o.Layers, 1, gof.MaxLayers), within("number of threads", o.Threads, 1, par.MaxThreads)); err != nil {
		return nil, err
	}
	switch {
	case d.used:
		return nil, errors.New("a Decoder has only one pass over its input; make a new one")
	case o.Right != nil && !d.Stereo():
		return nil, errors.New("the stream has only one view; a right view needs a stream that was encoded with one")
	case o.SideInfo != nil && d.Stereo():
		return nil, errors.New("a stereo stream is decoded with its own base layer, and takes no side information")
	}
	d.used = true
	run := &decoding{
		options: o, in: d.in, live: d.live, pool: par.New(o.Threads), emit: emit, report: newReport(d.first),
		side: baselayer.Aligned{Role: "side information", Source: o.SideInfo, Scale: true},
	}
	err := par.RunPipeline(ctx, run.pool, enhance.DecodingMemory(d.first, o.layersOf(d.first)), func(ctx context.Context, p *par.Pipeline) error {
		return run.feed(ctx, p, d.first)
	})
	if err == nil && o.SideInfo != nil && run.report.Whole {
		err = run.side.End()
	}
	if err != nil {
		return nil, err
	}
	if o.SideInfo == nil { // Over its own base layer, only lost packets make so much fail.
		run.report.unrelated = 0
	}
	run.report.addDamage(run.in.Damage())
	return run.report, nil
}

// feed starts a task for each GOF, from the one whose header is h.
func (d *decoding) feed(ctx context.Context, p *par.Pipeline, h *container.Header) (err error) {
	var in *inbox
	var format yuv.Format // of the last base layer
	views := h.Views()
	for skip, lost := h.First, 0; ; skip = lost {
		if h.Views() != views {
			return errors.New("the input joins a stereo stream and one with a single view; decode them one by one")
		}
		in = newInbox(ctx, h, lost, in)
		if d.options.SideInfo != nil {
			if err := d.side.Skip(skip); err != nil {
				return err
			}
			if in.side, err = d.nextSide(h); err != nil {
				return err
			}
		} else if h.ExternalBase {
			return ErrNeedSideInfo
		} else if h.Video.Format != format && d.live == nil {
			if err := d.in.CheckStart(); err != nil {
				return err
			}
			format = h.Video.Format
		}
		if err := d.receive(ctx, p, in); err != nil {
			return err
		}
		if h, lost, err = d.nextGOF(); errors.Is(err, io.EOF) {
			return p.Start(1, func(then func(par.Step)) error {
				then(func() error { return d.repeatLast(lost, views) })
				return nil
			})
		} else if err != nil {
			return err
		}
	}
}

func (d *decoding) nextGOF() (h *container.Header, lost int, err error) {
	if d.live == nil {
		return d.in.NextGOF()
	}
	if lost, err = d.live.NextGOF(); err == nil {
		d.in = container.NewReader(d.live)
		h, _, err = d.in.NextGOF()
	}
	return h, lost, err
}

// A mapped source knows the damage of the frame that it last gave, or returns nil.
type mapped interface{ Damage() []gof.Damage }

// nextSide reads a GOF's worth of the video that stands in for the base layer.
func (d *decoding) nextSide(h *container.Header) ([]gof.SideInfo, error) {
	side := make([]gof.SideInfo, h.Frames)
	for i := range side {
		frames, err := d.side.Next(1, h.Video.Format)
		if err != nil {
			return nil, err
		}
		side[i].Frame = frames[0]
		m, isMapped := d.options.SideInfo.(mapped)
		if isMapped && baselayer.Covers(d.options.SideInfo.Header().Format, h.Video.Format) {
			side[i].Damage = m.Damage()
		}
	}
	return side, nil
}

// receive fills an inbox and starts its task: at once if frames can be decoded
// one by one, and otherwise when all is in, so that no thread waits for input.
func (d *decoding) receive(ctx context.Context, p *par.Pipeline, in *inbox) error {
	h := &in.gof.Header
	task := func(then func(par.Step)) error { return d.decodeGOF(ctx, in, then) }
	if h.Framewise {
		if err := p.Start(h.Frames+2, task); err != nil {
			return err
		}
		return in.fill(d.in)
	}
	if err := in.fill(d.in); err != nil {
		return err
	}
	return p.Start(h.Frames+2, task)
}
