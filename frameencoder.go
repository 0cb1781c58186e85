package wz

import (
	"context"
	"errors"
	"slices"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/yuv"
)

// An Effort is how much work a FrameEncoder puts into a frame. Each is less than the one before.
type Effort int

// The efforts.
const (
	EffortFull   Effort = iota
	EffortLight         // the enhancement goes by estimates, as with PresetLight
	EffortBase          // there is no enhancement
	EffortRepeat        // the frame before is shown again, unless this one starts a GOF
)

// A FrameEncoder takes frames one by one, and gives packets. Those are a .wz stream, for a
// [PacketDecoder] or, end to end, for a [Decoder]. It is not safe for concurrent use.
//
// With PresetRealtime, or PresetLight, a frame's packets and their parity come at once. Otherwise, and with
// BaseX264, NoBase, a SidePSNR or a protection other than ProtectLive, they come a GOF at a time.
type FrameEncoder struct {
	run     *encoding
	live    *liveEncoding // nil if it goes by GOFs
	pending []*yuv.Frame  // in that case
	least   Effort
	pushed  int
	packets container.PacketList
	err     error
}

var errClosed = errors.New("the FrameEncoder is closed; make a new one for another stream")

// NewFrameEncoder returns a FrameEncoder for a video, or an error if the options are invalid.
// Options.Start is the number of the first frame that is pushed, and Options.Frames, if set, how many will be.
// Without that, a stream that ends inside a GOF may be over its rate, as the GOF's first frames have the most bytes.
func NewFrameEncoder(video yuv.Header, o Options) (*FrameEncoder, error) {
	if o.Right != nil {
		return nil, errors.New("a FrameEncoder takes one view; use Encoder.Encode for two")
	}
	e, live := new(FrameEncoder), o
	if live.Preset = PresetRealtime; o.Preset == PresetLight && o.Code != CodeRaptor && live.withDefaults().isLive() {
		o, e.least = live, EffortLight
	}
	o.SkipPSNR = true
	encoder, err := NewEncoder(o)
	if err != nil {
		return nil, err
	}
	if e.run, err = encoder.start(context.Background(), &e.packets, video); err != nil {
		return nil, err
	}
	if e.run.options.isLive() {
		e.live = newLiveEncoding(e.run)
	}
	e.SetEffort(EffortFull)
	return e, nil
}

// Options returns those that it was made with, and the defaults.
func (e *FrameEncoder) Options() Options { return e.run.options }

// Report sums up the GOFs that are done, with no PSNR or SSIM.
func (e *FrameEncoder) Report() *Report {
	r := e.run.report.snapshot()
	e.run.explain(r)
	return r
}

// Live reports whether packets come frame by frame, and not a GOF at a time.
func (e *FrameEncoder) Live() bool { return e.live != nil }

// SetEffort sets that of the frames to come, for a caller that must keep up with a camera. Frame by frame, EffortBase and
// EffortRepeat hold at once, and the enhancement then stops until the next GOF. Any other change waits for that too.
// EffortLight is EffortFull for a code that has no light encoder.
func (e *FrameEncoder) SetEffort(effort Effort) {
	e.run.effort = max(e.least, min(effort, EffortRepeat))
}

// Push encodes the next frame, and returns the packets that are ready, in the order of sending. It keeps
// no reference to the frame or to them. A frame of the wrong format is refused; any other error is final.
func (e *FrameEncoder) Push(f *yuv.Frame) ([][]byte, error) {
	switch {
	case e.err != nil:
		return nil, e.err
	case f == nil:
		return nil, errors.New("there is no frame to push; end the stream with Close")
	case e.pushed == e.run.options.Frames && e.pushed > 0:
		return nil, errors.New("all the frames that Options.Frames promised have been pushed; leave it 0 if their number is not known")
	}
	if err := checkFrame(f, &e.run.next); err != nil {
		return nil, err
	}
	own := &yuv.Frame{Format: f.Format, Planes: slices.Clone(f.Planes)}
	for i := range own.Planes {
		own.Planes[i].Pix = slices.Clone(own.Planes[i].Pix)
	}
	e.pushed++
	return e.do(func(ctx context.Context) error {
		if e.live != nil {
			return e.live.push(ctx, own)
		}
		if n := len(e.pending); e.run.effort == EffortRepeat && n%e.run.next.Frames > 0 {
			own = e.pending[n-1]
		}
		if e.pending = append(e.pending, own); len(e.pending) > e.run.next.Frames {
			return e.encodePending(ctx, e.run.next.Frames)
		}
		h := e.run.next
		h.Frames = len(e.pending)
		return canEncode(&h)
	})
}

// Close ends the stream, and returns its last packets.
func (e *FrameEncoder) Close() ([][]byte, error) {
	if e.err != nil {
		return nil, e.err
	}
	packets, err := e.do(func(ctx context.Context) error {
		if e.live != nil {
			return e.live.end()
		}
		return e.encodePending(ctx, len(e.pending))
	})
	e.err = errClosed
	return packets, err
}

func (e *FrameEncoder) do(step func(context.Context) error) ([][]byte, error) {
	if e.run.pool.Do(func() { e.err = step(context.Background()) }); e.err != nil {
		return nil, e.err
	}
	return e.packets.Take(), nil
}

// lighten suits the header of a GOF to the effort.
func (e *encoding) lighten(h *container.Header) {
	switch {
	case e.effort >= EffortBase:
		h.Layers = 0
	case e.effort == EffortLight && e.options.Code == CodeLDPC && !h.Framewise:
		h.Preset = slices.Index(enhance.Presets, string(PresetLight))
	}
}

// encodePending codes so many of the frames that wait, as a GOF.
func (e *FrameEncoder) encodePending(ctx context.Context, frames int) error {
	if frames == 0 {
		return nil
	}
	in, err := e.run.nextGOF(e.pending[:frames], frames == len(e.pending))
	if err != nil {
		return err
	}
	e.pending = slices.Clone(e.pending[frames:])
	e.run.lighten(&in.header)
	g, err := e.run.encodeGOF(ctx, in, e.run.rates.budget(&in.header))
	if err != nil {
		return err
	}
	return e.run.write(g)
}
