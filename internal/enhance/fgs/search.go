package fgs

import (
	"context"
	"sort"

	"github.com/wz-codec/wz/internal/enhance/picture"
)

// A yield is the size of some messages, and their load. It predicts other sizes.
type yield struct{ size, load int64 }

// typicalYield is that of natural video.
var typicalYield = yield{size: 2, load: 7}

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
	step := e.stepFor(size, typicalYield, finest, maxStep)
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
		if abs(step-tried) <= tried/25 { // near enough to extrapolate from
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
	excess := budget / 33
	if e.span == 1 {
		excess = budget / 100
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
		step = e.stepFor(budget+min(excess/2, budget/100), y, low, high)
		if trial >= trials { // Every trial fell short, so go down in ever longer strides.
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
