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
	// It does better as a MappedSource, if it is damaged.
	SideInfo yuv.Source

	// Right is called with each frame of a stereo stream's right view, after the left
	// one has been emitted. Without it, only the left view is given.
	Right func(*yuv.Frame) error

	// Wait is for a PacketDecoder: how many later frames may begin before it gives up on one that
	// is not whole. That is time for packets that are out of order, and for later parity.
	Wait int

	Threads int // default one for each core; the output does not depend on it
}

func (o DecodeOptions) validate() error {
	return errors.Join(
		within("number of layers", o.Layers, 1, gof.MaxLayers), within("number of threads", o.Threads, 1, par.MaxThreads),
		within("wait", o.Wait, 1, 1<<20),
	)
}

// suit checks the options against the first header of a stream.
func (o DecodeOptions) suit(h *container.Header) error {
	switch {
	case o.Right != nil && !h.Stereo:
		return errors.New("the stream has only one view; a right view needs a stream that was encoded with one")
	case o.SideInfo != nil && h.Stereo:
		return errors.New("a stereo stream is decoded with its own base layer, and takes no side information")
	}
	return nil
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
	return &Decoder{in: in, first: h}, nil
}

// Header describes the video.
func (d *Decoder) Header() yuv.Header { return d.first.View() }

// Stereo reports whether the stream has a right view too.
func (d *Decoder) Stereo() bool { return d.first.Stereo }

// Start returns the number of the first frame in the encoder's input.
func (d *Decoder) Start() int { return d.first.First / d.first.Views() }

// A decoding is the state of one stream.
type decoding struct {
	options DecodeOptions
	pool    *par.Pool
	side    baselayer.Aligned
	skip    int // frames of that to pass over before the first GOF
	views   int
	emit    func(*yuv.Frame) error
	last    [2]*yuv.Frame // the latest frame of each view
	report  *Report
}

// Decode calls emit with every frame in order, as soon as it is ready. emit must
// not change the frame. Damage is concealed and reported, and is not an error.
// Decode may be called once. If it fails, a Read of an input may still be in progress.
func (d *Decoder) Decode(ctx context.Context, o DecodeOptions, emit func(*yuv.Frame) error) (*Report, error) {
	if err := cmp.Or(o.validate(), o.suit(d.first)); err != nil {
		return nil, err
	}
	if d.used {
		return nil, errors.New("a Decoder has only one pass over its input; make a new one")
	}
	d.used = true
	run := newDecoding(o, d.first, emit)
	err := par.RunPipeline(ctx, run.pool, enhance.DecodingMemory(d.first, o.layersOf(d.first)), func(ctx context.Context, p *par.Pipeline) error {
		return run.feed(ctx, p, d.in, d.first)
	})
	if err == nil && o.SideInfo != nil && run.report.Whole {
		err = run.side.End()
	}
	if err != nil {
		return nil, err
	}
	return run.summary(d.in.Damage()), nil
}

func newDecoding(o DecodeOptions, first *container.Header, emit func(*yuv.Frame) error) *decoding {
	return &decoding{
		options: o, pool: par.New(o.Threads), emit: emit, report: newReport(first), views: first.Views(), skip: first.First,
		side: baselayer.Aligned{Role: "side information", Source: o.SideInfo, Scale: true},
	}
}

// summary returns the report so far, with what the packets have lost.
func (d *decoding) summary(damage container.Damage) *Report {
	r := d.report.snapshot()
	if d.options.SideInfo == nil { // Over its own base layer, only lost packets make so much fail.
		r.unrelated = 0
	}
	r.addDamage(damage)
	return r
}

// admit checks that a GOF can follow those before, after so many lost frames, and brings the side information up to it.
func (d *decoding) admit(h *container.Header, lost int) error {
	skip := d.skip + lost
	d.skip = 0
	switch {
	case h.Views() != d.views:
		return errors.New("the input joins a stereo stream and one with a single view; decode them one by one")
	case d.options.SideInfo != nil:
		return d.side.Skip(skip)
	case h.ExternalBase:
		return ErrNeedSideInfo
	}
	return nil
}

// feed starts a task for each GOF, from the one whose header is h.
func (d *decoding) feed(ctx context.Context, p *par.Pipeline, r *container.Reader, h *container.Header) (err error) {
	var in *inbox
	var format yuv.Format // of the last base layer
	for lost := 0; ; {
		if err := d.admit(h, lost); err != nil {
			return err
		}
		if d.options.SideInfo == nil && h.Video.Format != format {
			if err := r.CheckStart(); err != nil {
				return err
			}
			format = h.Video.Format
		}
		in = d.newInbox(ctx, container.NewGOF(h), lost, in)
		if err := d.receive(ctx, p, r, in); err != nil {
			return err
		}
		if h, lost, err = r.NextGOF(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// receive fills an inbox and starts its task: at once if frames can be decoded
// one by one, and otherwise when all is in, so that no thread waits for input.
func (d *decoding) receive(ctx context.Context, p *par.Pipeline, r *container.Reader, in *inbox) error {
	h := &in.gof.Header
	task := func(then func(par.Step)) error { return d.decodeGOF(ctx, in, then) }
	if h.Framewise {
		if err := p.Start(h.Frames+2, task); err != nil {
			return err
		}
		return in.fill(r)
	}
	if err := in.fill(r); err != nil {
		return err
	}
	return p.Start(h.Frames+2, task)
}
