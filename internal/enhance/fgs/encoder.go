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
	span     int
	residual []residual
	peak     []int16 // the greatest magnitude in each message
	atLeast  []int   // the number of coefficients of each magnitude or more
}

func newEncoder(job gof.Job, span int) *encoder {
	e := &encoder{job: job, span: span, residual: make([]residual, len(job.Source))}
	job.Pool.For(len(job.Source), func(t int) { e.residual[t] = newResidual(job.Source[t], job.Base[t]) })
	e.peak, e.atLeast = make([]int16, len(job.Source)/span), make([]int, 1<<15+2)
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

// search returns messages at most 2% over the budget, or the nearest over it
// that a few trials find. They are under it only at the finest useful step.
func (e *encoder) search(ctx context.Context) ([]message, error) {
	const trials = 5
	budget := int64(e.job.Budget)
	finest := max(minStep, picture.Unit<<stepShift>>(e.job.Source[0].Format.Depth-6))
	low, high := finest, maxStep // the steps still in question
	size, load := int64(2), int64(7)
	best, found := make([]message, len(e.peak)), false
	for trial := 0; budget > 0 && low <= high && (trial < trials || !found) && ctx.Err() == nil; trial++ {
		aim := (budget + budget/100) * load / size
		step := low + sort.Search(high-low, func(i int) bool { return e.load(low+i+1) < aim })
		if trial >= trials {
			step = max(low, high-high>>max(4+trials-trial, 1))
		}
		messages := e.encode(ctx, step)
		size, load = max(int64(e.wireSize(messages, whole)), 1), max(e.load(step), 1)
		if size < budget && step > finest {
			high = step - 1
			continue
		}
		best, found, low = messages, true, step+1
		if size <= budget+budget/50 {
			break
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
