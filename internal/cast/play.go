package cast

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// finishTime is how long Play goes on decoding once its context has ended.
const finishTime = 500 * time.Millisecond

// Play decodes what it receives, and closes the source. It calls open once it
// knows the video's format, and then writes each frame as soon as it is ready.
// The caller closes the writer. Of a stereo stream it writes the left view.
func Play(ctx context.Context, source Source, o ReceiveOptions, open func(yuv.Header) (output.Writer, error)) (Received, error) {
	return receive(ctx, source, o, func(t *timeline, r *Received) error {
		p := &player{ReceiveOptions: o, timeline: t, received: r, picked: time.Now()}
		if _, err := p.NextGOF(); err != nil {
			return ignore(err, io.EOF)
		}
		finish, stop := context.WithCancel(context.WithoutCancel(ctx))
		defer stop()
		defer context.AfterFunc(ctx, func() { time.AfterFunc(finishTime, stop) })()
		err := p.play(finish, open)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.received = new(*r) // A decoder that failed may yet ask for a GOF.
		return ignore(err, context.Canceled)
	})
}

func ignore(err, harmless error) error {
	if errors.Is(err, harmless) {
		return nil
	}
	return err
}

// A player feeds a wz.Decoder one GOF at a time, with as many layers as there is time for.
type player struct {
	ReceiveOptions
	bytes.Reader // the GOF
	timeline     *timeline
	governor     governor
	picked       time.Time // when the last GOF was

	mu       sync.Mutex
	pending  []entry       // GOFs whose frames are not all written
	written  int           // of the first of them
	blocked  time.Duration // spent in writing since picked
	received *Received
}

// NextGOF makes Read give the next GOF, and returns the number of frames, of all
// views, to conceal before it, or before the end.
func (p *player) NextGOF() (lost int, err error) {
	for {
		e := p.timeline.next()
		if e.gof != nil {
			lag, blocked := p.lag(e.at)
			layers := p.governor.layers(e.Layers, lag, cmp.Or(p.Deadline, max(3*e.lasts, time.Second)))
			if layers < 0 && !e.gof.Header.Opens {
				lost = p.passOver(lost+e.Concealed+e.Frames, blocked)
				continue
			}
			e.Layers, e.Dropped = max(layers, 0), e.Layers-max(layers, 0)
		}
		g := e.gof
		e.gof, e.Concealed = nil, e.Concealed+lost
		p.mu.Lock()
		p.pending = append(p.pending, e)
		p.blocked, p.picked = 0, time.Now()
		p.mu.Unlock()
		if lost = e.Concealed; lost > 0 {
			lost *= p.timeline.first.Views()
		}
		if g == nil {
			return lost, io.EOF
		}
		g.Header.Layers, g.Layers = e.Layers, g.Layers[:e.Layers]
		b, err := marshal(g)
		p.Reset(b)
		return lost, err
	}
}

// lag returns how long the oldest GOF in work has been here, and whether it is
// the output that has taken most of the time.
func (p *player) lag(newest time.Time) (time.Duration, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.pending) > 0 {
		newest = p.pending[0].at
	}
	return time.Since(newest), p.blocked > time.Since(p.picked)/2
}

// passOver returns how many of the frames that are too late to conceal. An output
// that is blocked gets none, because repeats would keep it behind for ever.
func (p *player) passOver(frames int, blocked bool) int {
	keep := min(frames, maxGapFrames)
	if blocked {
		keep = 0
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.received.Skipped += frames - keep
	return keep
}

// play decodes and writes side by side, so that a viewer that takes frames at
// their own pace does not hold up the next GOF.
func (p *player) play(ctx context.Context, open func(yuv.Header) (output.Writer, error)) error {
	if p.timeline.first.ExternalBase {
		return wz.ErrNeedSideInfo
	}
	d, err := wz.NewDecoder(&container.Live{Reader: p, NextGOF: p.NextGOF})
	if err != nil {
		return err
	}
	out, err := open(d.Header())
	if err != nil {
		return err
	}
	frames := make(chan *yuv.Frame, p.timeline.first.Frames)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(frames)
		_, err := d.Decode(ctx, wz.DecodeOptions{Threads: p.Threads}, func(f *yuv.Frame) error {
			select {
			case frames <- f:
			case <-ctx.Done():
			}
			return ctx.Err()
		})
		return err
	})
	group.Go(func() error {
		for f := range frames {
			began := time.Now()
			if err := out.Write(f); err != nil {
				return err
			}
			if done, ok := p.count(time.Since(began)); ok {
				p.Progress(done)
			}
		}
		return nil
	})
	err = group.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.received.Frames += p.written
	return err
}

// count notes a frame that took so long to write. It returns the GOF that it ends, if any.
func (p *player) count(took time.Duration) (Progress, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.blocked += took
	e := p.pending[0]
	if p.written++; p.written < e.Concealed+e.Frames {
		return Progress{}, false
	}
	p.pending, p.written, e.Lag = p.pending[1:], 0, time.Since(e.at).Seconds()
	p.received.add(e.Progress)
	return e.Progress, e.Frames > 0
}
