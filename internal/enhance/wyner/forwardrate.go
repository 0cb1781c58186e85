package wyner

import (
	"cmp"
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
)

// An encoder that may not look ahead takes the frames to come to be like those just gone. Each part
// of the picture will pass its errors on as it has been doing, which gives its importance. And each
// frame will cost what the last few did, in proportion to its importance. The step is then the
// one at which the rest of the GOF would just fill the budget.

// A forecast is what the frames so far suggest of those to come. It lasts from one GOF to the next.
type forecast struct {
	passing []int64 // by cell, the share of an error that the next frame inherits, in weightUnit; nil if not known
	typical int64   // the same, where the base layer's error is

	// Recent frames that have references, in sums that fade: their planned length, as it would be at lastStep, and their importance.
	length, weight    int64
	lastStep, keyStep int64

	// The like for the overhead of codewords, and the bytes of the last plan.
	sentBytes, sentLength int64
	planBytes             int
}

const (
	// firstPassing stands for passing until there are two frames to compare.
	firstPassing = 170
	// Each frame leaves so many percent of what the forecast had.
	fadePercent = 75
	// stepChange is the most that the forecast moves the step from one frame to the next.
	stepChange = fixed.One / 8
	// The first key frame goes by guessStep, a little coarser, and has at most a percentage of the budget.
	firstKeyOffset, firstKeyPercent = fixed.One / 5, 40
)

// inherited returns the importance of something of which so many frames in a row each inherit a share. Both are in weightUnit.
func inherited(share int64, frames int) int64 {
	const fine, horizon = 8, 64
	weight := int64(weightUnit << fine)
	for range min(frames, horizon) {
		weight = weightUnit<<fine + weight*share/weightUnit
	}
	return weight >> fine
}

// framesAfter counts those of a frame's view in the rest of the GOF.
func (e *forwardEncoder) framesAfter(f int) int { return (len(e.frames) - 1 - f) / e.views }

// notePassing adds how a frame follows its references to the forecast.
func (e *forwardEncoder) notePassing(f int, cells []inheritance) {
	cols, _ := e.layout.cells()
	keep := fadePercent * int64(index(e.passing != nil))
	e.passing = slices.Grow(e.passing[:0], len(cells))[:len(cells)]
	for i, cell := range cells {
		share := cell.share[0] + cell.share[1]
		if e.copyAt(componentID{f, 0}, 2*(i%cols), 2*(i/cols)) != nil {
			share = weightUnit
		}
		e.passing[i] = (e.passing[i]*keep + share*(100-keep)) / 100
	}
}

// guessImportance is propagateImportance for the next frame, given how it follows its references.
func (e *forwardEncoder) guessImportance(f int, cells []inheritance) {
	if f >= e.views {
		e.notePassing(f, cells)
	}
	var weights [weightUnit + 1]int64
	for share := range weights {
		weights[share] = inherited(int64(share), e.framesAfter(f))
	}
	w := &e.importance[f]
	w.cols, w.rows = e.layout.cells()
	w.cells = slices.Repeat([]int64{weights[firstPassing]}, len(cells))
	for i, share := range e.passing {
		w.cells[i] = weights[share]
	}
	var sum, total int64
	for i, cell := range cells {
		mass := cell.baseError>>12 + 1 // keeps the sums in range
		sum, total = sum+mass*fixed.Log2(w.cells[i]), total+mass
	}
	w.typical = sum/total - fixed.Log2(weightUnit)
	if e.framesAfter(f) > 0 {
		e.typical = int64(slices.IndexFunc(weights[:], func(weight int64) bool { return fixed.Log2(weight) >= sum/total }))
	}
}

// weights adds up the typical importance of the frames from one to before another.
func (e *forwardEncoder) weights(from, to int) (sum int64) {
	for f := from; f < to; f++ {
		sum += inherited(e.typical, e.framesAfter(f))
	}
	return sum
}

// atStep returns what a length becomes if the step changes, in log2.
func atStep(length, change int64) int64 {
	const most = 50 * fixed.One
	return fixed.Exp2(max(0, min(most, fixed.Log2(length+1)-change*typicalRateSlope/10)))
}

// recent returns the forecast's length at a step, and its weight, with frame f added as it is planned.
func (e *forwardEncoder) recent(f int, logStep int64) (length, weight int64) {
	length = atStep(e.length, logStep-e.lastStep)
	if f < e.views {
		return length, e.weight
	}
	return length*fadePercent/100 + e.plannedLength(e.inHand()), e.weight*fadePercent/100 + e.weights(f, f+1)
}

// room returns the planned length that would fill the budget, after the plans of the frames from one on.
func (e *forwardEncoder) room(f int) int64 {
	bytes := int64(max(e.job.Budget, 1))
	bytes -= min(bytes/2, int64(cmp.Or(e.planBytes, frameOverhead)*(len(e.frames)-f)))
	const guessBytes = 200 // what the guess of the overhead counts for, beside the codewords that have been sent
	return bytes * ((e.sentLength + guessBytes*8*rateUnit*100/e.overheadPercent()) / (e.sentBytes + guessBytes))
}

// target returns the length that the frame in hand should have: its part of the budget, beside the frames to come at the same step.
func (e *forwardEncoder) target() int64 {
	f := e.levels[0][0]
	own, later := e.plannedLength(e.inHand())+1, e.weights(f+1, len(e.frames))
	length, weight := e.recent(f, e.logStep)
	switch {
	case later == 0:
		return e.room(f)
	case weight == 0:
		return min(own, e.room(f)*firstKeyPercent/100)
	}
	const unit, most = 1 << 16, 1 << 16 * 92 / 100 // Later frames would inherit a cut.
	return e.room(f) * min(own*unit/(own+length/weight*later)+1, most) / unit
}

// expectedStep returns the log step that frame f should have, before anything is known of its cost.
func (e *forwardEncoder) expectedStep(f int) int64 {
	switch {
	case e.weight == 0 && f == 0:
		return e.guessStep(e.room(f)) + firstKeyOffset
	case f == 0:
		return e.keyStep
	case e.weight == 0:
		return e.lastStep
	}
	change := logRatio(e.length/e.weight*e.weights(f, len(e.frames)), e.room(f)) * 10 / typicalRateSlope
	return e.lastStep + max(-stepChange, min(stepChange, change))
}

// fitFrame plans frame f to its target. It seldom takes more than one pass.
func (e *forwardEncoder) fitFrame(ctx context.Context, f int, pass func(context.Context, int64) error) error {
	e.logStep = e.expectedStep(f)
	if err := e.searchStep(ctx, pass, e.target, e.stepTolerance>>index(f == 0)); err != nil {
		return err
	}
	// The frames after it can take up some of the error.
	target := e.target()
	e.findTrim(e.inHand(), target, target*int64(1+min(e.framesAfter(f), 6))/100)
	return nil
}

// learn adds a frame that has been sent to the forecast.
func (e *forwardEncoder) learn(f int, s *sender) {
	bare := e.job.WireSize(planSize(s.planSize))
	e.sentBytes = e.sentBytes*fadePercent/100 + int64(s.size()+s.unsent-bare)
	e.sentLength = e.sentLength*fadePercent/100 + e.plannedLength(e.inHand())
	step := e.logStep + max(-fixed.One, min(fixed.One, e.trim/2))
	e.length, e.weight = e.recent(f, step)
	if e.lastStep = step; f < e.views {
		e.keyStep = step
	} else {
		e.planBytes = bare
	}
}
