package wyner

// Rate control has two knobs. The step is the coarse one: each try of it costs a first pass
// (findStep). Lambda is the fine one: it changes only which regions are coded, which takes
// a look at the first pass's tables (findLambda). Both are logarithms, in fixed.One.
//
// The first pass counts ideal bits, and the budget real bytes. So the encoder then does dry runs,
// with estimated codewords, and corrects its target by how far they miss.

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
	typicalRateSlope, leastRateSlope, mostRateSlope = 26, 3, 60
	// maxStepMove keeps one bad measure of that slope from throwing the search far off.
	maxStepMove = 2 * fixed.One

	// stepTolerance is how far from its target a first pass may land. Lambda makes up so much at little cost in quality.
	stepTolerance = fixed.One / 5
	// The paper's model has no lambda, so its step must be closer. Forward order has no time for many passes.
	paperStepTolerance, forwardStepTolerance = fixed.One / 16, 7 * fixed.One / 8

	// These bound the time that a GOF can take.
	maxAttempts, maxFirstPasses, maxLambdaTries = 4, 6, 12
	maxLogLambda                                = 8 * fixed.One

	// firstOverhead is a first guess of the size on the wire, in percent of the ideal length.
	firstOverhead = 116
	// A margin of 1 adds about marginPercent to that, and a base loss lossPercent times its root.
	marginPercent, lossPercent = 10, 110
	// A GOF is done once it wants between so many thousandths of its budget. What is over is cut from its end.
	leastFill, mostFill = 975, 1060
	// roomyTarget, in percent, leaves one-pass coding room for less overhead than that guess.
	roomyTarget = 110
)

// jobLogStep returns the step that the job asks for, as firstPass takes it.
func (e *encoder) jobLogStep() int64 {
	step := max(int64(min(e.job.Step, 1<<20)*picture.Unit*fixed.One), 1)
	logStep := fixed.Log2(step) - 16*fixed.One // less the 16 fractional bits
	return min(logStep, maxLogStep+maxStepMove)
}

// encodeAtStep codes the GOF at a fixed step.
func (e *encoder) encodeAtStep(ctx context.Context) (*sender, error) {
	if err := e.firstPass(ctx, e.jobLogStep()); err != nil {
		return nil, err
	}
	s := e.newSender(true, unlimited)
	return s, s.send(ctx, nil)
}

// idealLengthFor guesses the ideal length, in rateUnit, that comes to so many bytes on the wire.
func idealLengthFor(bytes int64) int64 { return bytes * 8 * rateUnit * 100 / firstOverhead }

// firstTarget guesses the ideal length that fills the budget.
func (e *encoder) firstTarget() int64 {
	target := idealLengthFor(int64(max(e.job.Budget, 1)))
	spare := int64(0) // percent of parity
	if e.hasMargin() {
		spare = int64(max(marginPercent*e.job.Margin, lossPercent*math.Sqrt(e.job.BaseLoss)))
	}
	if e.isRateless() {
		tolerance := min(e.job.Tolerance(e.job.Layers/2), maxTolerance)
		spare = max(spare, int64(100*tolerance/(1-tolerance)))
	}
	target = target * 100 / (100 + spare)
	return target
}

// encodeToBudget codes the GOF to just under its budget.
func (e *encoder) encodeToBudget(ctx context.Context) (*sender, error) {
	target := e.firstTarget()
	tolerance := int64(stepTolerance)
	if e.stationary {
		tolerance = paperStepTolerance
	} else if e.forward {
		tolerance = forwardStepTolerance
	}
	if err := e.findStep(ctx, target, tolerance); err != nil {
		return nil, err
	}
	if e.forward {
		return e.encodeInOnePass(ctx, target)
	}
	return e.encodeByAttempts(ctx, target, tolerance)
}

// encodeByAttempts does dry runs until one is near the budget, and then real ones until one fits it.
func (e *encoder) encodeByAttempts(ctx context.Context, target, tolerance int64) (*sender, error) {
	budget, all := int64(max(e.job.Budget, 1)), e.order.all()
	nearEnough := budget / 6 // for a real run to be worth its time
	var lastLength, lastWanted int64
	for attempt, dryRun := 0, true; ; attempt++ {
		length := e.findLambda(all, target, target/300)
		s := e.newSender(!dryRun, e.job.Budget)
		if dryRun {
			s.budget = unlimited
		}
		if err := s.send(ctx, nil); err != nil {
			return nil, err
		}
		wanted := int64(s.size() + s.unsent)
		fits := wanted >= budget*leastFill/1000 && wanted <= budget*mostFill/1000
		if !dryRun && (fits || attempt >= maxAttempts) {
			return s, nil
		}

		// The size follows the ideal length in proportion, until two attempts well apart show otherwise.
		perByte := max(length, 1) / max(wanted, 1)
		if attempt > 0 && distance(wanted, lastWanted) > budget/20 {
			measured := (length - lastLength) / (wanted - lastWanted)
			perByte = max(perByte/2, min(3*perByte, measured))
		}
		target = max(length/4, length+(budget-wanted)*max(perByte, 1))
		lastLength, lastWanted = length, wanted
		dryRun = dryRun && attempt < maxAttempts-1 && distance(wanted, budget) > nearEnough

		var err error
		switch {
		case e.stationary:
			err = e.findStep(ctx, target*103/100, tolerance) // It is better to cut than to fall short.
		case e.outOfReach(target * 99 / 100):
			tolerance = stepTolerance / 8
			err = e.findStep(ctx, target, tolerance)
		case distance(e.logExcess(target), 0) > 2*stepTolerance:
			err = e.findStep(ctx, target, tolerance)
		}
		if err != nil {
			return nil, err
		}
	}
}

// encodeInOnePass codes in forward order, with no dry run. Before each frame it shares what
// is left of the budget among the frames to come, at the overhead seen so far.
func (e *encoder) encodeInOnePass(ctx context.Context, target int64) (*sender, error) {
	roomy := target * roomyTarget / 100
	if e.outOfReach(roomy * 97 / 100) {
		if err := e.findStep(ctx, roomy, stepTolerance/4); err != nil {
			return nil, err
		}
	}
	s, all, budget := e.newSender(true, e.job.Budget), e.order.all(), int64(e.job.Budget)
	// The first guess of the overhead counts as much as a tenth of the GOF.
	guessedBytes := budget/10 + 1
	length := idealLengthFor(guessedBytes)
	return s, s.send(ctx, func(f int) {
		spent := guessedBytes + int64(max(s.size()-s.planSize, 0))
		left := max(budget*99/100-int64(s.size()), 0)
		target := left * (length / spent)
		// There is time to make up an error later, in proportion to what is left.
		slack := target/20 + budget*8*rateUnit/200
		if f == 0 || distance(e.plannedLength(all[f:]), target) > slack {
			e.findLambda(all[f:], target, slack/3)
			s.measurePlan()
		}
		length += e.plannedLength(all[f : f+1])
	})
}

// outOfReach reports whether an ideal length needs a finer step. Where little is
// skipped, as at high rates, a lower lambda adds next to nothing.
func (e *encoder) outOfReach(length int64) bool {
	return e.allocateAll(e.order.all(), -maxLogLambda/2) < length
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

// logRatio returns log2(a/b), for lengths that may be zero.
func logRatio(a, b int64) int64 { return fixed.Log2(max(a, 1)) - fixed.Log2(max(b, 1)) }

// logExcess returns log2 of the GOF's ideal length over target, at the lambda that suits the step.
func (e *encoder) logExcess(target int64) int64 {
	return logRatio(e.allocateAll(e.order.all(), 0), target)
}

// findStep chooses the step. It does first passes until the ideal length is near target, or cannot get nearer.
func (e *encoder) findStep(ctx context.Context, target, tolerance int64) error {
	low, high := int64(0), int64(maxLogStep)
	logStep, slope := e.guessStep(target), int64(typicalRateSlope)
	var last, lastExcess int64
	for i := range maxFirstPasses {
		logStep = max(low, min(high, logStep))
		if i > 0 && logStep == last {
			break
		}
		if err := e.firstPass(ctx, logStep); err != nil {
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
// clips: the step is 1.9 times the base layer's error, times the bits for each sample to the power -0.4.
func (e *encoder) guessStep(target int64) int64 {
	if e.logStep != 0 {
		return e.logStep
	}
	logNoise := int64(0)
	for _, noise := range e.noise[0] {
		logNoise += int64(noise) * fixed.One / sideinfo.ScaleUnit / dct.NumBands
	}
	samples := int64(len(e.frames) * e.layout.format.Width * e.layout.format.Height)
	return logNoise + fixed.One*9/10 - logRatio(target, samples*rateUnit)*4/10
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

// findLambda allocates these frames so that their ideal length is within slack of target, and returns that length.
func (e *encoder) findLambda(frames []int, target, slack int64) int64 {
	const octavesPerOctave = 3 // of lambda, to change the length
	low, high, logLambda := int64(-maxLogLambda), int64(maxLogLambda), e.logLambda
	for try := 1; ; try++ {
		length := e.allocateAll(frames, logLambda)
		e.logLambda = logLambda
		if distance(length, target) <= slack || try == maxLambdaTries || e.stationary {
			return length
		}
		if length > target {
			low = logLambda
		} else {
			high = logLambda
		}
		logLambda += octavesPerOctave * logRatio(length, target)
		if logLambda <= low || logLambda >= high {
			logLambda = (low + high) / 2
		}
	}
}
