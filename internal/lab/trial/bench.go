// Package trial encodes clips, sends them through channels and measures what is
// decoded. It does each piece of that work once, through package jobs.
package trial

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// A Bench makes and plays the streams of one clip.
type Bench struct {
	scene.Clip
	ID   string // a hash of the clip's content
	jobs *jobs.Runner
}

// NewBench returns the bench of a clip.
func NewBench(c scene.Clip, r *jobs.Runner) *Bench { return &Bench{c, Digest(c), r} }

// First returns the bench of at most so many of the clip's frames.
func (b *Bench) First(frames int) *Bench {
	c := b.Clip
	c.Frames = c.Frames[:min(frames, len(c.Frames))]
	return NewBench(c, b.jobs)
}

// Digest returns a hash of a clip's header and frames.
func Digest(c scene.Clip) string {
	h := sha256.New()
	_ = c.WriteY4M(h) // A hash takes all that is written, and the clip was read as valid video.
	return fmt.Sprintf("%x", h.Sum(nil))
}

// A Stream is an encoded clip.
type Stream struct {
	Data []byte
	Form Form
	Side []*yuv.Frame // if not nil, what it is decoded over in place of its base layer
}

// A Form is what a stream's bytes hold.
type Form int

// The forms.
const (
	WZ         Form = iota
	BareHigh        // H.264 High with no container, and so with no packets to lose
	PacketHigh      // H.264 High in the packets of a base layer
)

// A Source gives a stream when a job first needs it.
type Source func(context.Context) (Stream, error)

// Size returns the stream's bytes, all overhead included.
func (s Stream) Size() int64 { return int64(len(s.Data)) }

// Encode returns the stream that wzenc writes with these options.
func (b *Bench) Encode(o wz.Options) Source {
	o.Threads = 1
	return func(ctx context.Context) (Stream, error) {
		return jobs.Once(ctx, b.jobs, fmt.Sprintf("encode %s %+v", b.ID, o), func(ctx context.Context) (Stream, error) {
			data, _, err := Encode(ctx, b.Clip, o)
			return Stream{Data: data}, err
		})
	}
}

// BaseRate returns the rate of the unprotected base layer that goes with these options.
func (b *Bench) BaseRate(ctx context.Context, o wz.Options) (float64, error) {
	base, err := b.Encode(wz.Options{
		Code: wz.CodeNone, BaseQP: o.BaseQP, BaseRate: o.BaseRate, BaseEncoder: o.BaseEncoder, GOF: o.GOF, PacketSize: o.PacketSize,
	})(ctx)
	return b.Kbps(base.Size()), err
}

// Match returns the stream of options o, with the rate that brings it to the size
// of another. With no room for an enhancement, it is the base layer alone.
func (b *Bench) Match(other Source, o wz.Options) Source {
	return func(ctx context.Context) (Stream, error) {
		s, err := other(ctx)
		if err != nil {
			return s, err
		}
		sized := o
		if o.Code == wz.CodeNone {
			sized.BaseQP, sized.BaseRate, sized.Rate = 0, b.Kbps(s.Size()), 0
			return b.Encode(sized)(ctx)
		}
		base, err := b.BaseRate(ctx, o)
		if err != nil {
			return s, err
		}
		sized.Rate = max(b.Kbps(s.Size())-base, 1e-3)
		return b.Encode(sized)(ctx)
	}
}

// Rewrite returns the stream that a filter makes of s.
func (s Source) Rewrite(filter func(io.Writer, *container.Reader) error) Source {
	return func(ctx context.Context) (Stream, error) {
		whole, err := s(ctx)
		if err != nil {
			return whole, err
		}
		var out bytes.Buffer
		err = filter(&out, container.NewReader(bytes.NewReader(whole.Data)))
		return Stream{out.Bytes(), whole.Form, whole.Side}, err
	}
}

// Edit returns s with each GOF as edit leaves it.
func (s Source) Edit(edit func(*container.GOF)) Source {
	return s.Rewrite(func(w io.Writer, r *container.Reader) error {
		out := container.NewWriter(w)
		return r.EachGOF(func(g *container.GOF) error {
			edit(g)
			return out.Write(g)
		})
	})
}

// Layers returns s cut down to so many enhancement layers.
func (s Source) Layers(n int) Source {
	return s.Rewrite(func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, n) })
}

// Over returns s, to be decoded over other side information.
func (s Source) Over(side func(context.Context) ([]*yuv.Frame, error)) Source {
	return func(ctx context.Context) (Stream, error) {
		stream, err := s(ctx)
		if err == nil {
			stream.Side, err = side(ctx)
		}
		return stream, err
	}
}

// Played returns the video that a stream decodes to.
func (b *Bench) Played(ctx context.Context, source Source) (scene.Clip, error) {
	video := scene.Clip{Header: b.Header}
	s, err := source(ctx)
	if err == nil {
		_, err = b.Play(ctx, s, func(_ int, f *yuv.Frame) { video.Frames = append(video.Frames, f) })
	}
	return video, err
}

// Play decodes a stream, and calls show with each of the clip's frames in turn.
// One that the stream does not give is grey, as all are if it cannot be played.
// The clip of a stereo stream has its two views in turn.
func (b *Bench) Play(ctx context.Context, s Stream, show func(i int, f *yuv.Frame)) (*wz.Report, error) {
	shown := 0
	emit := func(f *yuv.Frame) error {
		if shown < len(b.Frames) {
			show(shown, f)
			shown++
		}
		return nil
	}
	greyUntil := func(end int) {
		for ; shown < min(end, len(b.Frames)); shown++ {
			show(shown, grey(b.Header.Format))
		}
	}
	defer greyUntil(len(b.Frames))
	if s.Form != WZ {
		return &wz.Report{}, b.playHigh(ctx, s, emit)
	}
	d, err := wz.NewDecoder(bytes.NewReader(s.Data))
	if err != nil {
		return &wz.Report{}, unlessDamage(err)
	}
	o, start := wz.DecodeOptions{Threads: 1}, d.Start()
	if s.Side != nil {
		o.SideInfo = yuv.NewSource(b.Header, s.Side)
	}
	if d.Stereo() {
		o.Right, start = emit, 2*start
	}
	greyUntil(start)
	report, err := d.Decode(ctx, o, emit)
	if err != nil {
		return &wz.Report{}, unlessDamage(err)
	}
	return report, nil
}

// unlessDamage returns nil for the error of a stream that loss has left unplayable.
func unlessDamage(err error) error {
	if errors.Is(err, wz.ErrInvalid) {
		return nil
	}
	return err
}

func grey(format yuv.Format) *yuv.Frame {
	f := yuv.NewFrame(format)
	for i, p := range f.Planes {
		f.Planes[i].Pix = slices.Repeat([]uint16{1 << (format.Depth - 1)}, len(p.Pix))
	}
	return f
}

// content returns a hash of all that a decoder gets from a stream. It is the same
// for transmissions that protection repairs alike.
func content(s Stream) string {
	h := sha256.New()
	err := container.NewReader(bytes.NewReader(s.Data)).EachGOF(func(g *container.GOF) error {
		fmt.Fprintf(h, "%d %d %x %x %x", g.Header.First, g.Header.Frames, g.Base, g.Layers, g.Control)
		return nil
	})
	return fmt.Sprintf("%x %v", h.Sum(nil), err)
}

// Encode codes a clip in memory.
func Encode(ctx context.Context, clip scene.Clip, o wz.Options) ([]byte, *wz.Report, error) {
	e, err := wz.NewEncoder(o)
	if err != nil {
		return nil, nil, err
	}
	var coded bytes.Buffer
	report, err := e.Encode(ctx, &coded, yuv.NewSource(clip.Header, clip.Frames))
	return coded.Bytes(), report, err
}

// BaseParity gives each GOF's base layer this many parity packets for each of its own.
func (s Source) BaseParity(share float64) Source {
	return s.Edit(func(g *container.GOF) {
		packets, _ := g.Layout().BaseShape()
		g.Header.BaseParity = int(math.Round(share * float64(packets)))
	})
}

// Refunded returns a protected stream whose enhancement has all of o.Rate, because
// what the base layer's parity would take of it is added back.
func (b *Bench) Refunded(o wz.Options) Source {
	return func(ctx context.Context) (Stream, error) {
		first, err := b.Encode(o)(ctx)
		if err != nil {
			return first, err
		}
		bare, err := b.Encode(o).BaseParity(0)(ctx)
		if err != nil {
			return bare, err
		}
		refunded := o
		refunded.Rate += b.Kbps(first.Size() - bare.Size())
		return b.Encode(refunded)(ctx)
	}
}
