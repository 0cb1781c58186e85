package wyner

// Rate control has two knobs. The step is the coarse one: each try of it costs a first pass
// (findStep). Lambda is the fine one: it changes only which regions are coded, which takes
// a look at the first pass's tables (findLambda). Both are logarithms, in fixed.One.
//
// The first pass counts ideal bits, and the budget real bytes. So the frames that are sent last
// are allocated again as their turn comes, to take up what the others have left (governor).

import (
	"bytes"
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
	// maxStepMove keeps one bad measure of that slope from throwing the search far off.
	maxStepMove = 2 * fixed.One

	// estimateTolerance is how far from its target an estimate may land.
	estimateTolerance = fixed.One / 6
	// roomyTarget, in percent, is what lambda must be able to reach, in case the estimate or the overhead was too high.
	roomyTarget = 108

	// These bound the time that a GOF can take.
	maxAttempts, maxFirstPasses, maxLambdaTries = 4, 6, 12
	maxLogLambda                                = 8 * fixed.One

	// firstOverhead is a first guess of the payload, in percent of the ideal length. Short codewords add some bytes for each frame.
	firstOverhead, frameOverhead = 105, 40
	// A margin of 1 adds about marginPercent to that, and a base loss lossPercent times its root.
	marginPercent, lossPercent = 10, 110
	// lightPercent is what the doubt of a light encoder adds. It adds more for each octave
	// of the key frame's importance, which puts more of the bits in coarse planes.
	lightPercent, lightPerOctave = 28, 8
	// A GOF is done once it wants between so many thousandths of its budget. What is over is cut from its end.
	leastFill, mostFill = 975, 1060
	// A cut costs far more than lambda does where other frames inherit it, as in a still scene.
	mostReferenceFill = 1020
	// leastSteered is the least of its plan, in percent, that steering may leave. Under that, the last frames pay too much for the first.
	leastSteered = 86
	// leastForwardFill is the like for forward order, which has no time to start again for less.
	leastForwardFill = 900
)

// jobLogStep returns the step that the job asks for, as firstPass takes it.
func (e *encoder) jobLogStep() int64 {
	step := max(int64(min(e.job.Step, 1<<20)*picture.Unit*fixed.One), 1)
	logStep := fixed.Log2(step) - 16*fixed.One // less the 16 fractional bits
	return min(logStep, maxLogStep+maxStepMove)
}

func (e *encoder) planAtStep(ctx context.Context) error {
	if !e.light {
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

// firstTarget guesses the ideal length that fills the budget.
func (e *encoder) firstTarget() int64 {
	payload := int64(max(e.job.Budget, 1))
	if e.job.WireSize != nil {
		payload = payload * payload / int64(max(e.job.WireSize(int(payload)), 1))
	}
	payload -= min(payload/4, int64(frameOverhead*len(e.frames)))
	target := payload * 8 * rateUnit * 100 / firstOverhead
	spare := int64(0) // percent of parity
	if e.hasMargin() {
		spare = int64(max(marginPercent*e.job.Margin, lossPercent*math.Sqrt(e.job.BaseLoss)))
	}
	if e.light {
		spare = max(spare, lightPercent+lightPerOctave*e.importance[e.order.levels[0][0]].typical>>16)
	}
	if e.isRateless() {
		tolerance := min(e.job.Tolerance(e.job.Layers/2), maxTolerance)
		spare = max(spare, int64(100*tolerance/(1-tolerance)))
	}
	target = target * 100 / (100 + spare)
	return target
}

// encodeToBudget codes the GOF to just under its budget. It seldom takes more than one attempt.
func (e *encoder) encodeToBudget(ctx context.Context) (*sender, error) {
	budget, target := int64(max(e.job.Budget, 1)), e.firstTarget()
	for attempt, tolerance := 1, e.stepTolerance; ; attempt, tolerance = attempt+1, tolerance/2 {
		aim := target
		if attempt > 1 && !e.stationary { // Lambda can always take bits away, but may find none to add.
			aim = target * roomyTarget / 100
		}
		if err := e.findStep(ctx, aim, tolerance); err != nil {
			return nil, err
		}
		length := e.findLambda(e.order.all(), target, target/int64(50*attempt*attempt))
		s := e.newSender(e.job.Budget)
		if err := s.send(ctx, newGovernor(s, length).beforeBatch); err != nil {
			return nil, err
		}
		wanted := int64(s.size() + s.unsent)
		most := int64(mostFill)
		if s.cutsReference {
			most = mostReferenceFill
		}
		fits := wanted >= budget*leastFill/1000 && wanted <= budget*most/1000
		steered := e.plannedLength(e.order.all())
		starved := attempt == 1 && !e.forward && 100*steered < leastSteered*length
		next := steered * budget / max(wanted, 1) * (leastFill + most) / 2000
		if fits && !starved || attempt == maxAttempts || e.forward && wanted > budget*leastForwardFill/1000 || e.exhausted(wanted < budget) {
			return s, nil
		}
		target = max(target/4, min(4*target, next))
	}
}

// exhausted reports whether the step can go no further towards more bits, or fewer.
func (e *encoder) exhausted(more bool) bool {
	return more && e.logStep == 0 && e.logLambda < -maxLogLambda/2 || !more && e.logStep == maxLogStep
}

// outOfReach reports whether an ideal length needs a finer step. Where little is
// skipped, as at high rates, a lower lambda adds next to nothing.
func (e *encoder) outOfReach(length int64) bool {
	const mostDroppedPercent = 40 // of the regions of luma; with more, there is plenty to add
	dropped := 0
	for _, frame := range e.plan.frames {
		drops := frame.components[0].drops[maxGroups-1]
		dropped += len(drops) - bytes.Count(drops, []byte{0})
	}
	if 100*dropped > mostDroppedPercent*len(e.frames)*e.layout.regions() {
		return false
	}
	defer e.allocateAll(e.order.all(), e.logLambda)
	return e.allocateAll(e.order.all(), -fixed.One) < length
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

// logRatio returns log2(a/b), for lengths that may be zero.
func logRatio(a, b int64) int64 { return fixed.Log2(max(a, 1)) - fixed.Log2(max(b, 1)) }

// logExcess returns log2 of the GOF's ideal length over target, at the lambda that suits the step.
func (e *encoder) logExcess(target int64) int64 {
	return logRatio(e.plannedLength(e.order.all()), target)
}

// findStep chooses the step. Estimates bring it so near that one first pass is nearly always enough.
func (e *encoder) findStep(ctx context.Context, target, tolerance int64) error {
	if e.tables[0][0].residuals[0] == nil {
		return e.searchStep(ctx, e.firstPass, target, tolerance)
	}
	err := e.searchStep(ctx, e.estimatePass, target, min(estimateTolerance, tolerance))
	if roomy := target * roomyTarget / 100; err == nil && e.outOfReach(roomy) {
		target, tolerance = roomy, estimateTolerance
		err = e.searchStep(ctx, e.estimatePass, target, tolerance/2)
	}
	if err != nil || e.light {
		return err
	}
	for _, id := range e.componentsOf(e.order.all()...) {
		clear(e.table(id).residuals[:])
	}
	return e.searchStep(ctx, e.firstPass, target, tolerance)
}

// searchStep does passes until the ideal length is near target, or cannot get nearer.
func (e *encoder) searchStep(ctx context.Context, pass func(context.Context, int64) error, target, tolerance int64) error {
	low, high := int64(0), int64(maxLogStep)
	logStep, slope := e.guessStep(target), int64(typicalRateSlope)
	var last, lastExcess int64
	for i := range maxFirstPasses {
		logStep = max(low, min(high, logStep))
		if i > 0 && logStep == last {
			break
		}
		if err := pass(ctx, logStep); err != nil {
			return err
		}
		excess := e.logExcess(target)
		if distance(excess, 0) <= tolerance {
			break
		}
		if excess > 0 {
			low = logStep
		} else {
			high = logStep
		}
		if i > 0 {
			slope = max(leastRateSlope, min(mostRateSlope, 10*(lastExcess-excess)/(logStep-last)))
		}
		last, lastExcess = logStep, excess
		logStep += max(-maxStepMove, min(maxStepMove, excess*10/slope))
	}
	return nil
}

// guessStep returns the step of the last first pass. Before any, it goes by a fit to real
// clips: the step is 1.8 times the base layer's error, times the bits for each sample to the power -0.4.
func (e *encoder) guessStep(target int64) int64 {
	if e.logStep != 0 {
		return e.logStep
	}
	logNoise := int64(0)
	for _, noise := range e.noise[0] {
		logNoise += int64(noise) * fixed.One / sideinfo.ScaleUnit / dct.NumBands
	}
	samples := int64(len(e.frames) * e.layout.format.Width * e.layout.format.Height)
	return logNoise + fixed.One*17/20 - logRatio(target, samples*rateUnit)*4/10
}

// allocateAll allocates these frames at one lambda, and returns their ideal length.
func (e *encoder) allocateAll(frames []int, logLambda int64) int64 {
	e.pool.For(len(frames), func(i int) {
		for c := range e.layout.components {
			e.allocate(componentID{frames[i], c}, logLambda)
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

// findLambda allocates these frames again until their ideal length is within slack of target, and returns that length.
func (e *encoder) findLambda(frames []int, target, slack int64) int64 {
	const typicalSlope, leastSlope, mostSlope = 12, 5, 400 // in tenths of an octave of lambda, for each of length
	low, high, length, slope := int64(-maxLogLambda), int64(maxLogLambda), e.plannedLength(frames), int64(typicalSlope)
	for try := 0; distance(length, target) > slack && try < maxLambdaTries && !e.stationary; try++ {
		if length > target {
			low = e.logLambda
		} else {
			high = e.logLambda
		}
		lastLambda, lastLength := e.logLambda, length
		e.logLambda += slope * logRatio(length, target) / 10
		if e.logLambda <= low || e.logLambda >= high {
			e.logLambda = (low + high) / 2
		}
		length = e.allocateAll(frames, e.logLambda)
		fall := max(distance(logRatio(lastLength, length), 0), 1)
		slope = max(leastSlope, min(mostSlope, 10*distance(e.logLambda, lastLambda)/fall))
	}
	return length
}
