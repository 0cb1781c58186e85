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

// An encoder writes the messages of one GOF.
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
