package wyner

// Rate control has two knobs. The step is the coarse one: each try of it costs a first pass (findStep).
// The trim is the fine one, which takes only a look at that pass's tables (findTrim). It moves lambda, which
// changes what regions are coded, and nudges the steps. Both are logarithms, in fixed.One.
//
// The first pass counts ideal bits, and the budget real bytes. So the frames that are sent last
// are allocated again as their turn comes, to take up what the others have left (governor).

import (
	"context"
	"math"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/sideinfo"
)

const (
	// typicalRateSlope is by how many tenths of an octave the rate falls for each octave of
	// step. Two passes measure the true slope, which is trusted between the two bounds.
	typicalRateSlope, leastRateSlope, mostRateSlope = 22, 3, 60
	// Under highRateSlope most coefficients are coded, so that only the step can add bits, and a little length is a lot of quality.
	highRateSlope = 12
	// maxStepMove keeps one bad measure of that slope from throwing the search far off.
	maxStepMove = 2 * fixed.One

	// estimatePercent is what an estimate typically finds of a first pass's length.
	estimatePercent = 84
	// estimateTolerance is how far from its target an estimate may land.
	estimateTolerance = fixed.One / 8

	// These bound the time that a GOF can take.
	maxAttempts, maxFirstPasses, maxTrims = 4, 6, 12
	maxTrim                               = 8 * fixed.One

	// firstOverhead is a first guess of the codewords, in percent of the ideal length. Short codewords add some bytes for each frame.
	firstOverhead, frameOverhead = 103, 30
	// A margin of 1 adds about marginPercent to that, and a base loss lossPercent times its root.
	marginPercent, lossPercent = 10, 110
	// lightPercent is what the doubt of a light encoder adds. It adds more for each octave
	// of the key frame's importance, which puts more of the bits in coarse planes.
	lightPercent, lightPerOctave = 30, 8
	// A GOF is done once it wants between so many thousandths of its budget. What is over is cut from its end.
	leastFill, mostFill = 975, 1060
	// A cut costs far more than lambda does where other frames inherit it, as in a still scene.
	mostReferenceFill = 1020
	// leastSteered is the least of its plan, in percent, that steering may leave. Under that, the last frames pay too much for the first.
	leastSteered = 86
)

// noStep is the encoder's before its first pass.
const noStep = -1

// jobLogStep returns the step that the job asks for, as firstPass takes it.
func (e *encoder) jobLogStep() int64 {
	step := max(int64(min(e.job.Step, 1<<20)*picture.Unit*fixed.One), 1)
	logStep := fixed.Log2(step) - 16*fixed.One // less the 16 fractional bits
	return min(logStep, maxLogStep+maxStepMove)
}

func (e *encoder) planAtStep(ctx context.Context) error {
	if !e.light {
		e.suitStep(e.jobLogStep())
		return e.firstPass(ctx, e.jobLogStep())
	}
	return e.estimatePass(ctx, e.jobLogStep())
}

// encodeAtStep codes the GOF at a fixed step.
func (e *encoder) encodeAtStep(ctx context.Context) (*sender, error) {
	if err := e.planAtStep(ctx); err != nil {
		return nil, err
	}
	s := e.newSender(unlimited)
	return s, s.send(ctx, nil)
}

// target guesses the ideal length that fills the budget. Overhead goes with the number of coefficients
// that are coded, so its share is less at high rates.
func (e *encoder) target() int64 {
	payload := int64(max(e.job.Budget, 1))
	if e.job.WireSize != nil {
		payload = payload * payload / int64(max(e.job.WireSize(int(payload)), 1))
	}
	payload -= min(payload/2, int64(frameOverhead*len(e.frames)+e.planGuess))
	return payload * 8 * rateUnit * 100 / e.overheadPercent()
}

// overheadPercent guesses the length of the codewords, in percent of the ideal length.
func (e *encoder) overheadPercent() int64 {
	spare := int64(0) // percent of parity
	if e.hasMargin() {
		spare = int64(max(marginPercent*e.job.Margin, lossPercent*math.Sqrt(e.job.BaseLoss)))
	}
	if e.light {
		spare = max(spare, lightPercent+lightPerOctave*e.importance[e.levels[0][0]].typical>>16)
	}
	percent := firstOverhead * (100 + spare) / 100
	percent = 100 + (percent-100)*min(e.slope+highRateSlope, 2*highRateSlope)/(2*highRateSlope)
	if e.isRateless() {
		tolerance := min(e.job.Tolerance(e.job.Layers/2), maxTolerance)
		percent = max(percent, int64(firstOverhead/(1-tolerance)))
	}
	return percent
}

// encodeToBudget codes the GOF to just under its budget. It seldom takes more than one attempt.
func (e *encoder) encodeToBudget(ctx context.Context) (*sender, error) {
	target := e.target
	for attempt, tolerance := 1, e.stepTolerance; ; attempt, tolerance = attempt+1, tolerance/2 {
		if err := e.findStep(ctx, target, tolerance); err != nil {
			return nil, err
		}
		length := e.findTrim(e.order.all(), target(), target()/int64(50*attempt*attempt))
		s := e.newSender(e.job.Budget)
		if err := s.send(ctx, newGovernor(s, length).beforeBatch); err != nil {
			return nil, err
		}
		next, done := s.review(length, attempt == 1)
		if done || attempt == maxAttempts {
			return s, nil
		}
		next = max(target()/4, min(4*target(), next))
		target = func() int64 { return next }
	}
}

// review reports whether an attempt that set out with a planned length will do, and what length would have filled the budget.
func (s *sender) review(length int64, first bool) (better int64, done bool) {
	budget, wanted, most := int64(max(s.budget, 1)), int64(s.size()+s.unsent), int64(mostFill)
	needed := wanted
	if s.cutsReference { // What came after the cut was predicted without it, and so seemed longer than it is.
		most, needed = mostReferenceFill, wanted-int64(s.unsent)/2
	}
	steered := s.plannedLength(s.order.all())
	better = steered * budget / max(needed, 1) * (leastFill + most) / 2000
	if s.exhausted(wanted < budget) {
		return better, true
	}
	starved := first && 100*steered < leastSteered*length
	return better, wanted >= budget*leastFill/1000 && wanted <= budget*most/1000 && !starved
}

// finestLogStep returns the step at which every frame is as good as lossless.
func (e *encoder) finestLogStep() int64 { return int64(e.losslessStep()) * fixed.One / stepUnit }

// exhausted reports whether the step can go no further towards more bits, or fewer.
func (e *encoder) exhausted(more bool) bool {
	return more && e.logStep+e.nudge(e.trim) <= e.finestLogStep() || !more && e.logStep == maxLogStep
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

// logRatio returns log2(a/b), for lengths that may be zero.
func logRatio(a, b int64) int64 { return fixed.Log2(max(a, 1)) - fixed.Log2(max(b, 1)) }

// findStep chooses the step. Estimates bring it so near that one first pass is nearly always enough.
func (e *encoder) findStep(ctx context.Context, target func() int64, tolerance int64) error {
	if e.tables[0][0].residuals[0] == nil {
		return e.searchStep(ctx, e.firstPass, target, tolerance)
	}
	aim := target
	if !e.light {
		aim = func() int64 { return target() * estimatePercent / 100 }
	}
	err := e.searchStep(ctx, e.estimatePass, aim, min(estimateTolerance, tolerance))
	if err != nil || e.light {
		return err
	}
	for _, id := range e.componentsOf(e.order.all()...) {
		clear(e.table(id).residuals[:])
	}
	e.suitStep(e.logStep)
	return e.searchStep(ctx, e.firstPass, target, tolerance)
}

// searchStep does passes until the ideal length is near target, or cannot get nearer.
func (e *encoder) searchStep(ctx context.Context, pass func(context.Context, int64) error, target func() int64, tolerance int64) error {
	low, high := e.finestLogStep(), int64(maxLogStep)
	logStep := e.logStep
	if logStep == noStep {
		logStep = e.guessStep(target())
	}
	var last, lastLength int64
	for i := range maxFirstPasses {
		logStep = max(low, min(high, logStep))
		if i > 0 && logStep == last {
			break
		}
		if err := pass(ctx, logStep); err != nil {
			return err
		}
		if !e.light { // It has no time to.
			e.planGuess = len(e.marshal())
		}
		length := fixed.Log2(max(e.plannedLength(e.inHand()), 1))
		if i > 0 && distance(logStep, last) >= fixed.One/stepUnit {
			e.slope = max(leastRateSlope, min(mostRateSlope, 10*(lastLength-length)/(logStep-last)))
		}
		excess := length - fixed.Log2(max(target(), 1))
		if distance(excess, 0) <= tolerance*max(typicalRateSlope/4, min(e.slope, typicalRateSlope))/typicalRateSlope {
			break
		}
		if excess > 0 {
			low = logStep
		} else {
			high = logStep
		}
		last, lastLength = logStep, length
		logStep += max(-maxStepMove, min(maxStepMove, excess*10/e.slope))
	}
	return nil
}

// guessStep returns the step that gives the GOF about a length, by a fit to real
// clips: the step is 1.8 times the base layer's error, times the bits for each sample to the power -0.4.
func (e *encoder) guessStep(target int64) int64 {
	logNoise := int64(0)
	for _, noise := range e.noise[0] {
		logNoise += int64(noise) * fixed.One / sideinfo.ScaleUnit / dct.NumBands
	}
	samples := int64(len(e.frames) * e.layout.format.Width * e.layout.format.Height)
	return logNoise + fixed.One*17/20 - logRatio(target, samples*rateUnit)*4/10
}

// nudge returns what a trim adds to the steps. At usual rates lambda does most of the work, but
// where nearly all is coded it can only drop whole planes, or add nothing.
func (e *encoder) nudge(trim int64) int64 {
	if e.stationary {
		return 0
	}
	const leastPercent, mostPercent = 25, 80
	percent := max(leastPercent, min(mostPercent, 100*(typicalRateSlope-e.slope)/highRateSlope))
	return trim / 2 * percent / 100
}

// allocateAll allocates these frames at the present trim, and returns their ideal length.
func (e *encoder) allocateAll(frames []int) int64 {
	nudge := e.nudge(e.trim)
	e.pool.For(len(frames), func(i int) {
		f := frames[i]
		// Steps are sent coarsely, so frames round up at different points, by the golden ratio.
		rounding := int64(f) * 40503 % fixed.One
		e.plan.frames[f].step = e.clampStep(e.tables[f][0].step + int((nudge*stepUnit+rounding)>>16))
		for c := range e.layout.components {
			e.allocate(componentID{f, c}, e.trim-2*nudge)
		}
	})
	return e.plannedLength(frames)
}

// plannedLength returns the ideal length of what the plan codes of these frames, by the first pass, in rateUnit.
func (e *encoder) plannedLength(frames []int) (length int64) {
	for _, f := range frames {
		for c := range e.tables[f] {
			length += e.tables[f][c].length
		}
	}
	return length
}

// findTrim allocates these frames again until their ideal length is within slack of target, and returns that length.
func (e *encoder) findTrim(frames []int, target, slack int64) int64 {
	const typicalSlope, leastSlope, mostSlope = 12, 5, 400 // in tenths of an octave of trim, for each of length
	low, high, length, slope := int64(-maxTrim), int64(maxTrim), e.plannedLength(frames), int64(typicalSlope)
	for try := 0; distance(length, target) > slack && try < maxTrims && !e.stationary; try++ {
		if length > target {
			low = e.trim
		} else {
			high = e.trim
		}
		lastTrim, lastLength := e.trim, length
		e.trim += slope * logRatio(length, target) / 10
		if e.trim <= low || e.trim >= high {
			e.trim = (low + high) / 2
		}
		length = e.allocateAll(frames)
		fall := max(distance(logRatio(lastLength, length), 0), 1)
		slope = max(leastSlope, min(mostSlope, 10*distance(e.trim, lastTrim)/fall))
	}
	return length
}
