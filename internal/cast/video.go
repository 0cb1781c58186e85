package cast

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

const (
	// liveEncodeDeadline is how long a frame may wait for an encoder that goes frame by frame. Any other has two GOFs.
	liveEncodeDeadline = 300 * time.Millisecond
	// waitingSamples bounds the frames that wait for the encoder.
	waitingSamples = 128 << 20
)

// SendVideo encodes a video in real time and sends it, as one lap. If frames wait too long for
// the encoder, they get less work. If it fails, a Read may still be in progress.
func (s *Sender) SendVideo(ctx context.Context, o wz.Options, video yuv.Source) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	encoder, h, err := s.newEncoder(o, video.Header())
	if err != nil {
		return err
	}
	e := &videoEncoding{Sender: s, encoder: encoder, gof: h.Frames, deadline: 2 * max(duration(h.Video.Rate, h.Frames), time.Second/2)}
	if h.Live {
		e.deadline = max(liveEncodeDeadline, 2*duration(h.Video.Rate, 1))
	}
	frames := s.capture(ctx, video, o, e.deadline)
	if h.Live && s.canGoLive(h) {
		s.next.Lap++
		d := s.describe(h)
		return s.deliver(ctx, func(hand func(*parcel) error) error {
			return e.run(ctx, frames, func(packets [][]byte, frames int) error {
				p := s.packLive(d, packets, frames)
				p.paced = true
				return hand(p)
			})
		})
	}
	r, w := io.Pipe()
	defer func() { _ = r.Close() }() // which cannot fail
	go func() {
		w.CloseWithError(e.run(ctx, frames, func(packets [][]byte, _ int) error {
			_, err := w.Write(slices.Concat(packets...))
			return err
		}))
	}()
	_, err = s.Send(ctx, r)
	return err
}

// newEncoder returns an encoder, and what the sender needs to know of its GOFs. If they can go frame by frame, it makes their parity too.
func (s *Sender) newEncoder(o wz.Options, video yuv.Header) (*wz.FrameEncoder, *container.Header, error) {
	encoder, err := wz.NewFrameEncoder(video, o)
	if err != nil {
		return nil, nil, err
	}
	used := encoder.Options()
	h := &container.Header{Video: video, Frames: used.GOF, Layers: used.Layers}
	if h.Live = encoder.Live(); !h.Live || !s.canGoLive(h) {
		return encoder, h, nil
	}
	o.PacketSize, o.Loss, o.ParityOnTop = s.liveRoom(), s.options.Loss, s.options.Loss > 0
	encoder, err = wz.NewFrameEncoder(video, o)
	return encoder, h, err
}

// A captured frame was there to be encoded from some time on. The last has none, and may have an error.
type captured struct {
	frame *yuv.Frame
	at    time.Time
	err   error
}

// capture reads the frames of a video, no faster than real time. It does not wait for
// the encoder, so that a camera need not, and so that the age of each frame is known.
func (s *Sender) capture(ctx context.Context, video yuv.Source, o wz.Options, deadline time.Duration) <-chan captured {
	h := video.Header()
	period := max(duration(h.Rate, 1), time.Microsecond)
	frames := make(chan captured, max(min(int(3*deadline/period), waitingSamples/h.Format.Samples()), 1))
	go func() {
		clock := schedule{piped: s.options.Piped}
		c := captured{}
		c.frame, c.err = baselayer.Seek(video, o.Start, 1)
		for n := 1; ; n++ {
			early := max(-clock.take(duration(h.Rate, n)-duration(h.Rate, n-1)), 0)
			if c.at = time.Now().Add(early); sleep(ctx, early-clock.lead()) != nil {
				return
			}
			select {
			case frames <- c:
			case <-ctx.Done():
				return
			}
			switch {
			case c.err != nil:
				return
			case n == o.Frames:
				c = captured{err: io.EOF}
			default:
				c.frame, c.err = video.Read()
			}
		}
	}()
	return frames
}

// A videoEncoding encodes frames with as much effort as there is time for.
type videoEncoding struct {
	*Sender
	encoder  *wz.FrameEncoder
	gof      int // frames
	deadline time.Duration

	planned wz.Effort     // for the GOF
	peak    time.Duration // the longest that a frame of it has waited
}

// run hands on the packets of each frame, and then those that end the stream.
func (e *videoEncoding) run(ctx context.Context, frames <-chan captured, hand func(packets [][]byte, frames int) error) error {
	for n := 0; ; n++ {
		var c captured
		select {
		case c = <-frames:
		case <-ctx.Done():
			return ctx.Err()
		}
		if errors.Is(c.err, io.EOF) {
			packets, err := e.encoder.Close()
			for _, warning := range e.encoder.Report().Warnings {
				e.note(warning)
			}
			return cmp.Or(err, hand(packets, 0))
		} else if c.err != nil {
			return c.err
		}
		e.encoder.SetEffort(e.effort(n%e.gof == 0, time.Since(c.at)))
		packets, err := e.encoder.Push(c.frame)
		if err != nil {
			return err
		}
		if err := hand(packets, 1); err != nil {
			return err
		}
	}
}

func (s *Sender) note(warning string) {
	if s.options.Note != nil {
		s.options.Note(warning)
	}
}

var lightened = [...]string{
	wz.EffortLight:  "uses the light encoder",
	wz.EffortBase:   "sends the base layer alone",
	wz.EffortRepeat: "repeats frames in place of others",
}

// effort returns that of a frame which has waited so long.
func (e *videoEncoding) effort(startsGOF bool, lag time.Duration) wz.Effort {
	if e.peak = max(e.peak, lag); startsGOF {
		const steps = int(wz.EffortBase) // of the governor's, which takes them for layers
		e.planned, e.peak = wz.Effort(steps-e.governor.layers(steps, e.peak, e.deadline)), 0
	}
	if lag > e.deadline {
		e.planned = wz.EffortBase
	}
	effort := e.planned
	if lag > e.deadline*3/2 && !startsGOF {
		effort = wz.EffortRepeat
	}
	if e.efforts[effort].Add(1) == 1 && effort != wz.EffortFull {
		e.note("the encoder cannot keep up, so for now it " + lightened[effort] + "; try smaller frames, fewer a second, or a lower --rate")
	}
	return effort
}
