package h264

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
)

// The VUI gives the length of a tick. A frame lasts two by default, but pulldown makes
// some last longer, and a stream that has its times elsewhere may give a bare clock.

// timing is what the VUI says of time, beyond the tick.
type timing struct {
	fixedRate bool // fixed_frame_rate_flag
	picStruct bool // picture timing messages have pic_struct
	delayBits int  // the length of what comes before it
}

const (
	// Anything faster than these, in frames a second, is a clock. The slowest clock in use
	// is QuickTime's 600 Hz. A stream that promises a fixed rate is believed for longer.
	maxFrameRate      = 240
	maxFixedFrameRate = 2000

	// pulldownFrames covers two cycles of the longest pattern, which makes 25 frames of 24.
	pulldownFrames = 24
	// maxPeekedBytes bounds what is held while looking for them. A unit costs peekCost beyond its bytes.
	maxPeekedBytes = 32 << 20
	peekCost       = 64
)

// picStructTicks is how long a frame of each pic_struct lasts (Table E-6).
var picStructTicks = [16]int{2, 2, 2, 2, 2, 3, 3, 4, 6, 2, 2, 2, 2, 2, 2, 2}

// ticks returns the duration of the frame that a pic_timing payload describes (D.1.3).
func (t timing) ticks(payload []byte) int {
	r := payloadReader(payload)
	r.pos = t.delayBits
	picStruct := r.u(4)
	if !r.ok() {
		return 2
	}
	return picStructTicks[picStruct]
}

// Clock returns the ticks in a second, if they are too short to be the fields of a
// frame. The Format then has no frame rate. Otherwise it returns the zero Ratio.
func (r *Reader) Clock() Ratio { return r.clock }

// findFrameRate corrects the rate of the format, which takes every frame to last two ticks.
func (r *Reader) findFrameRate() {
	t, rate, fastest := r.ahead.sps.timing, r.format.FrameRate, int64(maxFrameRate)
	if t.fixedRate {
		fastest = maxFixedFrameRate
	}
	switch {
	case int64(rate.Num) > fastest*int64(rate.Den):
		r.clock, r.format.FrameRate = reduced(2*rate.Num, rate.Den), Ratio{}
	case t.picStruct && r.messages.timing != nil:
		cycle := shortestCycle(r.peekDurations(t))
		r.format.FrameRate = reduced(2*rate.Num*len(cycle), rate.Den*fixed.Sum(cycle))
	}
}

// peekDurations returns the ticks of the first frames.
func (r *Reader) peekDurations(t timing) []int {
	durations := []int{t.ticks(r.messages.timing)}
	for held := 0; len(durations) < pulldownFrames && held < maxPeekedBytes; {
		nal := r.scanner.peek()
		if nal == nil {
			break
		}
		held += len(nal) + peekCost
		var m messages
		m.add(nal)
		if m.timing != nil {
			durations = append(durations, t.ticks(m.timing))
		}
	}
	return durations
}

// shortestCycle returns the shortest start of a list that gives the rest when repeated.
func shortestCycle(list []int) []int {
	n := 1
	for !slices.Equal(list[n:], list[:len(list)-n]) {
		n++
	}
	return list[:n]
}
