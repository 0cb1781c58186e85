package cast

import (
	"cmp"
	"context"
	"sync/atomic"
	"time"

	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// A showing is a frame to write, or else the end of a GOF.
type showing struct {
	frame  *yuv.Frame
	repeat bool // it stands for one that was lost
	done   *Progress

	arrived, due time.Time
	deadline     time.Duration
}

// A screen writes frames. An output that is too slow for them all is spared each that would be past its
// deadline. Their times are evenly spaced, so those that it skips are too. A quick one, such as a file, gets every frame.
type screen struct {
	out      output.Writer
	queue    chan showing
	received *Received
	progress func(Progress)

	period  time.Duration // of a frame
	writing time.Duration // that recent frames have taken
	behind  atomic.Int64  // the lag of the latest frame
}

func newScreen(out output.Writer, first *container.Header, r *Received, progress func(Progress)) *screen {
	return &screen{out: out, queue: make(chan showing, first.Frames+1), received: r, progress: progress, period: duration(first.View().Rate, 1)}
}

func (s *screen) put(ctx context.Context, next showing) error {
	select {
	case s.queue <- next:
	case <-ctx.Done():
	}
	return ctx.Err()
}

// close and lag accept a screen that has not been opened.
func (s *screen) close() {
	if s != nil {
		close(s.queue)
	}
}

func (s *screen) lag() time.Duration {
	if s == nil {
		return 0
	}
	return time.Duration(s.behind.Load())
}

func (s *screen) run(ctx context.Context) error {
	for next := range s.queue {
		if next.done != nil {
			next.done.Lag = time.Since(next.arrived).Seconds()
			s.received.add(*next.done)
			s.progress(*next.done)
		} else if err := cmp.Or(ctx.Err(), s.write(next)); err != nil {
			return err
		}
	}
	return nil
}

func (s *screen) write(next showing) error {
	lag, slow := time.Since(next.due), s.writing > s.period*3/4
	s.behind.Store(int64(lag))
	// A viewer has seen the picture stand still already, and repeats would keep it behind for ever.
	if slow && (lag > next.deadline || next.repeat) {
		s.received.Skipped++
		return nil
	}
	began := time.Now()
	if err := s.out.Write(next.frame); err != nil {
		return err
	}
	s.writing += (time.Since(began) - s.writing) / 4
	if s.received.Frames++; next.repeat {
		s.received.Concealed++
	}
	return nil
}
