package fgs

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
)

// An encoder chooses the step for one GOF.
type encoder struct {
	job      gof.Job
	coder    Coder
	span     int
	residual []residual
	peak     []int16 // the greatest magnitude in each message
	atLeast  []int   // the number of coefficients of each magnitude or more
}

func newEncoder(job gof.Job, c Coder, frames []residual) *encoder {
	span := c.span(len(frames))
	e := &encoder{job: job, coder: c, span: span, residual: frames}
	e.peak, e.atLeast = make([]int16, len(frames)/span), make([]int, 1<<15+2)
	counts := new([1 << 16]int) // by value
	for t, r := range e.residual {
		for _, row := range slices.Concat(r...) {
			for _, v := range row.coef {
				counts[uint16(v)]++
			}
			e.peak[t/span] = max(e.peak[t/span], slices.Max(row.peak))
		}
	}
	for v, n := range counts {
		e.atLeast[abs(int(int16(v)))] += n
	}
	for m := len(e.atLeast) - 2; m >= 0; m-- {
		e.atLeast[m] += e.atLeast[m+1]
	}
	return e
}

// A message is whole, and comes with the walker that wrote it. Both are nil if
// no coefficient reaches the step.
type message struct {
	bytes  []byte
	walker *walker
}

// encode returns every message.
func (e *encoder) encode(ctx context.Context, step int) []message {
	messages := make([]message, len(e.peak))
	e.job.Pool.For(len(messages), func(i int) {
		if planes := bits.Len(uint(level(e.peak[i], step))); planes > 0 {
			m := &messages[i]
			m.bytes, m.walker = encodeMessage(ctx, e.residual[i*e.span:][:e.span], e.job.Source[0].Format, step, planes)
		}
	})
	return messages
}

// messages encodes at the job's step, or else at the one whose last plane ends
// just past the budget: quality for its rate is best at the end of a plane. It
// also returns the share of each message that is to be sent.
func (e *encoder) messages(ctx context.Context) (messages []message, share int, err error) {
	if e.job.Step > 0 {
		step := math.Round(e.job.Step * (picture.Unit << stepShift))
		return e.encode(ctx, int(min(max(step, minStep), maxStep))), whole, ctx.Err()
	}
	messages, err = e.search(ctx)
	share = sort.Search(whole, func(i int) bool { return e.wireSize(messages, i+1) > e.job.Budget })
	return messages, share, err
}

// A yield is the size of some messages, and their load. It predicts other sizes.
type yield struct{ size, load int64 }

// try encodes at a step.
func (e *encoder) try(ctx context.Context, step int) ([]message, yield) {
	messages := e.encode(ctx, step)
	return messages, yield{max(int64(e.wireSize(messages, whole)), 1), max(e.load(step), 1)}
}

// stepFor returns the step from low to high that should give messages of a size.
func (e *encoder) stepFor(size int64, y yield, low, high int) int {
	load := size * y.load / y.size
	return low + sort.Search(high-low, func(i int) bool { return e.load(low+i+1) < load })
}

// firstPass estimates the step for a size from one frame in seven, so that the
// whole GOF is seldom coded twice. The size is most often right within 2%.
func (e *encoder) firstPass(ctx context.Context, size int64, finest int) int {
	const interval, trials = 7, 3
	step := e.stepFor(size, yield{size: 2, load: 7}, finest, maxStep) // typical of natural video
	var frames []residual
	for t := interval / 2; t < len(e.residual); t += interval {
		frames = append(frames, e.residual[t])
	}
	if len(frames) == 0 {
		return step
	}
	sample := newEncoder(e.job, e.coder, frames)
	for range trials {
		_, y := sample.try(ctx, step)
		if y.size == 1 { // these frames say nothing of the others
			break
		}
		tried := step
		step = e.stepFor(size, y, finest, maxStep)
		if abs(step-tried) <= tried/50 {
			break
		}
	}
	return step
}

// search returns messages a little over the budget, or the nearest over it that
// a few trials find. They are under it only at the finest useful step.
func (e *encoder) search(ctx context.Context) ([]message, error) {
	const trials = 5
	best, found := make([]message, len(e.peak)), false
	budget := int64(e.job.Budget)
	if budget <= 0 {
		return best, ctx.Err()
	}
	// The excess is cut off the end of each message, where the last frame's chroma
	// is. That costs more if every frame is a message's last.
	excess := budget / 25
	if e.span == 1 {
		excess = budget / 50
	}
	finest := max(minStep, picture.Unit<<stepShift>>(e.job.Source[0].Format.Depth-6))
	low, high := finest, maxStep // the steps still in question
	step := e.firstPass(ctx, budget+excess/2, finest)
	for trial := 1; ctx.Err() == nil; trial++ {
		messages, y := e.try(ctx, step)
		if y.size < budget && step > finest {
			high = step - 1
		} else {
			best, found, low = messages, true, step+1
			if y.size <= budget+excess {
				break
			}
		}
		if low > high || found && trial >= trials {
			break
		}
		step = e.stepFor(budget+budget/100, y, low, high)
		if trial >= trials {
			step = max(low, high-high>>max(4+trials-trial, 1))
		}
	}
	return best, ctx.Err()
}

// load is roughly proportional to the size of the messages at a step. It counts
// each coefficient thrice in the last plane, and once in each that it reaches above.
func (e *encoder) load(step int) int64 {
	var load int64
	for plane, weight := 0, 3; ; plane, weight = plane+1, 1 {
		edge := step << plane * 7 / 8
		m, fraction := edge>>stepShift, edge%(1<<stepShift)
		if m+1 >= len(e.atLeast) {
			return load >> stepShift
		}
		load += int64(weight) * (int64(e.atLeast[m])<<stepShift - int64(e.atLeast[m]-e.atLeast[m+1])*int64(fraction))
	}
}

// whole is the share of a message that is all of it.
const whole = 1 << 16

func (m message) part(share int) int {
	return int(int64(len(m.bytes)) * int64(share) / whole)
}

// wireSize returns the size on the wire of the same share of every message.
func (e *encoder) wireSize(messages []message, share int) int {
	size := 0
	for _, m := range messages {
		for layer := range e.job.Layers {
			if n := sliceSize(m.part(share), e.job.Layers, layer); n > 0 {
				size += e.job.WireSize(len(lengthPrefix(n)) + n)
			}
		}
	}
	return size
}
