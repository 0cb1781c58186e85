package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/sideinfo"
)

// Rate control works on logarithms, in fixed.One.
const (
	// elasticity is by how many tenths of an octave the rate falls for each octave of step.
	elasticity = 26
	// surveyTolerance is how far from the budget a survey may land. Changing the slope alone makes up the rest.
	surveyTolerance = fixed.One / 5
	maxAttempts     = 4
	maxSurveys      = 6
	maxThrift       = 8 * fixed.One
	// firstMarkup is a first guess of bytes on the wire over the surveyed length, in percent.
	firstMarkup = 116
)

// encodeAtStep codes the GOF at a fixed step.
func (e *encoder) encodeAtStep(ctx context.Context) (*sender, error) {
	step := max(int64(min(e.job.Step, 1<<20)*picture.Unit*fixed.One), 1)
	if err := e.survey(ctx, min(fixed.Log2(step)-16*fixed.One, maxStep*fixed.One/stepUnit+2*fixed.One)); err != nil {
		return nil, err
	}
	if _, protects := e.carrier.(rateless); protects {
		// A layer's protection depends on its size.
		if err := e.newSender(false, unlimited).send(ctx, nil); err != nil {
			return nil, err
		}
	}
	s := e.newSender(true, unlimited)
	return s, s.send(ctx, nil)
}

// encodeToBudget codes the GOF to just under its budget.
func (e *encoder) encodeToBudget(ctx context.Context) (*sender, error) {
	budget := int64(max(e.job.Budget, 1))
	target := budget * 8 * rateUnit * 100 / firstMarkup
	if _, protects := e.carrier.(rateless); protects || e.drills != nil {
		target = target * 2 / 3
	}
	tolerance := int64(surveyTolerance)
	if e.stationary {
		tolerance = fixed.One / 16
	} else if e.forward {
		tolerance = 7 * fixed.One / 8
	}
	if err := e.findCoarseness(ctx, target, tolerance); err != nil {
		return nil, err
	}
	if e.forward && e.drills == nil {
		// Steering changes only the slope, so leave it room for a lower markup than the guess.
		if roomy := target * 110 / 100; e.outOfReach(roomy * 97 / 100) {
			if err := e.findCoarseness(ctx, roomy, surveyTolerance/4); err != nil {
				return nil, err
			}
		}
		return e.steer(ctx)
	}
	all := slices.Concat(e.order.levels...)
	// A rehearsal only estimates the lengths of its codewords.
	var lastSurveyed, lastWanted int64
	for attempt, rehearsal := 0, true; ; attempt++ {
		surveyed := e.reallocate(all, target, target/300)
		s := e.newSender(!rehearsal, e.job.Budget)
		if rehearsal {
			s.budget = unlimited
		}
		if err := s.send(ctx, nil); err != nil {
			return nil, err
		}
		wanted := int64(s.size() + s.unsent)
		if !rehearsal && (attempt >= maxAttempts || wanted >= budget*975/1000 && wanted <= budget*106/100) {
			return s, nil
		}
		// The size follows the surveyed length in proportion, until two attempts show otherwise.
		perByte := max(surveyed, 1) / max(wanted, 1)
		if distance(wanted, lastWanted) > budget/20 && attempt > 0 {
			perByte = max(perByte/2, min(3*perByte, (surveyed-lastSurveyed)/(wanted-lastWanted)))
		}
		target = max(surveyed/4, surveyed+(budget-wanted)*max(perByte, 1))
		lastSurveyed, lastWanted = surveyed, wanted
		rehearsal = rehearsal && attempt < maxAttempts-1 && distance(wanted, budget) > budget/int64(6+10*index(e.drills != nil))
		spent := !e.stationary && e.outOfReach(target*99/100)
		if spent {
			tolerance = surveyTolerance / 8
		}
		if spent || e.stationary || distance(fixed.Log2(max(target, 1)), fixed.Log2(max(e.allocateAll(all, 0), 1))) > 2*surveyTolerance {
			if err := e.findCoarseness(ctx, target*int64(100+3*index(e.stationary))/100, tolerance); err != nil {
				return nil, err
			}
		}
	}
}

// outOfReach reports whether an ideal length needs a finer step. Where little is
// skipped, as at high rates, a lower slope adds next to nothing.
func (e *encoder) outOfReach(length int64) bool {
	return e.allocateAll(slices.Concat(e.order.levels...), -maxThrift/2) < length
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

// findCoarseness surveys until the ideal length is near target, or cannot get nearer.
func (e *encoder) findCoarseness(ctx context.Context, target, tolerance int64) error {
	all := slices.Concat(e.order.levels...)
	low, high := int64(0), int64(maxStep*fixed.One/stepUnit)
	coarseness, slope := e.firstCoarseness(target), int64(elasticity)
	var last, lastExcess int64
	for i := range maxSurveys {
		coarseness = max(low, min(high, coarseness))
		if i > 0 && coarseness == last {
			break
		}
		if err := e.survey(ctx, coarseness); err != nil {
			return err
		}
		excess := fixed.Log2(max(e.allocateAll(all, 0), 1)) - fixed.Log2(max(target, 1))
		if distance(excess, 0) <= tolerance {
			break
		}
		if excess > 0 {
			low = coarseness
		} else {
			high = coarseness
		}
		if i > 0 {
			slope = max(3, min(60, 10*(lastExcess-excess)/(coarseness-last)))
		}
		last, lastExcess = coarseness, excess
		coarseness += max(-2*fixed.One, min(2*fixed.One, excess*10/slope))
	}
	return nil
}

// firstCoarseness guesses from the base layer's error and the bits for each sample.
func (e *encoder) firstCoarseness(target int64) int64 {
	if e.surveyed != 0 {
		return e.surveyed
	}
	level := int64(0)
	for _, l := range e.levels[0] {
		level += int64(l) * fixed.One / sideinfo.ScaleUnit / dct.NumBands
	}
	samples := int64(len(e.frames) * e.layout.format.Width * e.layout.format.Height)
	density := fixed.Log2(max(target, 1)) - fixed.Log2(samples*rateUnit)
	return level + fixed.One*9/10 - density*4/10
}

// allocateAll allocates these frames at one thrift, and returns their ideal length.
func (e *encoder) allocateAll(frames []int, thrift int64) int64 {
	e.pool.For(len(frames), func(i int) {
		for c := range e.layout.components {
			e.allocate(task{frames[i], c}, thrift)
		}
	})
	return e.idealLength(frames)
}

// reallocate finds the thrift at which these frames' ideal length is nearest to target, and returns that length.
func (e *encoder) reallocate(frames []int, target, slack int64) int64 {
	low, high, thrift := int64(-maxThrift), int64(maxThrift), e.thrift
	for i := 0; ; i++ {
		rate := e.allocateAll(frames, thrift)
		if e.thrift = thrift; distance(rate, target) <= slack || i == 11 || e.stationary {
			return rate
		}
		if rate > target {
			low = thrift
		} else {
			high = thrift
		}
		thrift += 3 * (fixed.Log2(max(rate, 1)) - fixed.Log2(max(target, 1)))
		if thrift <= low || thrift >= high {
			thrift = (low + high) / 2
		}
	}
}

// steer codes in forward order in one go. Before each frame it shares what is
// left of the budget among the frames to come, at the markup seen so far.
func (e *encoder) steer(ctx context.Context) (*sender, error) {
	s := e.newSender(true, e.job.Budget)
	all := slices.Concat(e.order.levels...)
	// The first guess counts as much as a tenth of the GOF.
	spent := int64(e.job.Budget)/10 + 1
	surveyed := spent * 8 * rateUnit * 100 / firstMarkup
	return s, s.send(ctx, func(f int) {
		left := max(int64(e.job.Budget*99/100-s.size()), 0)
		target := left * (surveyed / (spent + int64(max(s.size()-s.planSize, 0))))
		// There is time to make up an error later, in proportion to what is left.
		if slack := target/20 + int64(e.job.Budget)*8*rateUnit/200; f == 0 || distance(e.idealLength(all[f:]), target) > slack {
			e.reallocate(all[f:], target, slack/3)
			s.measurePlan()
		}
		surveyed += e.idealLength(all[f : f+1])
	})
}
