package input

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

// retimedTag marks a video whose frames were placed by their timestamps. It goes into the
// stream, so that a reference or side information is later placed alike, and only then.
const retimedTag = "XRETIMED"

// paced returns a movie at its one frame rate. unseen is whether more of it may be read than was probed.
func (v *Video) paced(m *movie, c cadence, t ffmpeg.Timing, unseen bool, o Options) yuv.Source {
	beside, relabelled := o.Like != (Raw{}), o.Rate != (yuv.Rate{})
	if c.clock > 0 && !beside && !relabelled {
		v.warn(fmt.Sprintf("gives a clock of %.0f ticks a second, and no frame rate; it is taken to have %v frames a second, and --fps gives another", c.clock, c.rate))
	}
	needed := c.uneven || c.timed && unseen
	if !needed || relabelled || beside && !o.Like.retimed {
		return m
	}
	if beside {
		m.header.Rate = o.Like.Rate
	}
	m.header.Tags = append(m.header.Tags, retimedTag)
	r := &retimer{header: m.header, next: m.readTimed, warn: v.warn}
	if t.Whole {
		r.lastDuration = t.Durations[1]
	}
	return r
}

// A timedFrame is a frame, when it is shown, and for how long, in seconds. The duration may be a guess.
type timedFrame struct {
	frame          *yuv.Frame
	time, duration float64
}

// maxPause is the longest gap, in seconds, that is filled. A longer one is taken for a jump of the clock.
const maxPause = 3600

// A retimer is a yuv.Source that shows each frame at its time, at a constant rate. It repeats a frame to fill a
// pause, and drops one only if they keep coming too fast. Jitter does neither. It never reads ahead of what it gives.
//
//	in   A B C . . . D E
//	out  A B C C C C D E
type retimer struct {
	header       yuv.Header
	next         func() (timedFrame, error)
	warn         func(string)
	lastDuration float64 // of the last frame, if that is known better than the frame says

	shown   timedFrame // the frame last given
	waiting *yuv.Frame // the one to give after the repeats
	repeats int
	clock   float64 // the time of the next frame to be given
	last    float64 // the time of the frame last read
	ended   bool

	toldOfRepeats, toldOfDrops bool
}

func (r *retimer) Header() yuv.Header { return r.header }

func (r *retimer) Read() (*yuv.Frame, error) {
	for r.repeats == 0 && r.waiting == nil {
		if r.ended {
			return nil, io.EOF
		}
		if err := r.advance(); err != nil {
			return nil, err
		}
	}
	r.clock += r.header.Rate.Seconds(1)
	if r.repeats > 0 {
		r.repeats--
	} else {
		r.shown.frame, r.waiting = r.waiting, nil
	}
	return r.shown.frame, nil
}

// advance reads a frame, and decides what comes of it.
func (r *retimer) advance() error {
	f, err := r.next()
	switch {
	case errors.Is(err, io.EOF) && r.shown.frame != nil:
		r.ended = true
		r.fillUntil(r.last + cmp.Or(r.lastDuration, r.shown.duration))
		return nil
	case err != nil:
		return err
	case r.shown.frame == nil:
		r.clock, r.last = f.time, f.time
	}
	r.fillUntil(f.time)
	const stuck = 1e-4 // seconds; FFmpeg puts a frame whose time goes backwards just after the one before
	moved, early := f.time-r.last > stuck, r.clock-f.time > max(r.header.Rate.Seconds(1), unnoticed)
	r.last, r.shown.duration = f.time, f.duration
	if early && moved {
		r.tell(&r.toldOfDrops, "some frames are dropped")
		return nil
	}
	if early {
		r.clock = f.time
	}
	r.waiting = f.frame
	return nil
}

// fillUntil has the frame last given repeated up to a time.
func (r *retimer) fillUntil(time float64) {
	period := r.header.Rate.Seconds(1)
	late := (time - r.clock) / period // in frames
	switch step := time - r.last; {
	case step > maxPause:
		r.warn(fmt.Sprintf("has a gap of %.0f s in its timestamps, which is left out", step))
		r.clock = time
	case step >= pauseFactor*period:
		r.repeats = max(int(math.Round(late)), 0)
	default:
		const rounding = 0.01
		r.repeats = max(int(late+rounding), 0)
	}
	if r.repeats > 0 {
		r.tell(&r.toldOfRepeats, "frames are repeated")
	}
}

func (r *retimer) tell(told *bool, what string) {
	if !*told {
		*told = true
		r.warn(fmt.Sprintf("has a variable frame rate, so %s to show each picture at its time, at %v frames a second; --fps takes each frame once", what, r.header.Rate))
	}
}
