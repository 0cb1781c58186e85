package slepianwolf

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

const (
	// A trial decode is allowed this many iterations: see iterationLimit.
	fewestIterations, mostIterations = 18, 40
	// searchDecodes is the budget of Shortest, in decodes that run to the limit.
	searchDecodes = 5
	// setUpIterations is what a trial costs besides its iterations.
	setUpIterations = 3
)

// A search looks for a code for one source.
type search struct {
	coder *Coder
	bits  []uint8
	llrs  []LLR
	ideal int
	limit int // of iterations in a trial
	spent int // iterations so far
	seed  uint8

	best     Code // the shortest known to decode
	syndrome []byte
}

// newSearch starts from what needs no trial: the bits themselves, or nothing if
// the LLRs have the right signs already.
func (c *Coder) newSearch(family profiles.Family, bits []uint8, llrs []LLR) (search, error) {
	if c.TrialIterations < 0 || c.TrialIterations > defaultIterations {
		return search{}, fmt.Errorf("slepianwolf: %d trial iterations, need 0 to %d", c.TrialIterations, defaultIterations)
	}
	ideal, err := IdealBits(bits, llrs)
	if err != nil {
		return search{}, err
	}
	s := search{coder: c, bits: bits, llrs: llrs, ideal: ideal, best: Code{N: len(bits), Family: family}}
	for i, llr := range llrs {
		if signBit(int16(llr)) != bits[i] {
			s.best.M = s.best.N
			break
		}
	}
	if err := c.use(s.best); err != nil {
		return search{}, err
	}
	s.limit = cmp.Or(c.TrialIterations, iterationLimit(len(bits), ideal))
	return s, nil
}

// iterationLimit trades length against decoding time. Stopping at i iterations
// lengthens the syndrome by about ideal/i, and takes time n·i, so the best limit
// goes as the root of the rate.
func iterationLimit(n, ideal int) int {
	return min(max(fixed.Root(10000*int64(ideal)/int64(n)), fewestIterations), mostIterations)
}

// spread returns roughly the standard deviation, over graphs, of the shortest
// length that decodes.
func (s *search) spread() int { return max(3*fixed.Root(int64(s.ideal))/4+s.ideal/400, 8) }

// try tries a length that is under the best, on a graph not tried before.
func (s *search) try(m int) (trial, error) {
	code := s.best
	code.M, code.Seed = m, s.seed
	s.seed++
	t, err := s.coder.try(code, s.bits, s.llrs, s.limit)
	if err == nil && t.outcome == decoded {
		s.best, s.syndrome = code, append(s.syndrome[:0], s.coder.syndrome...)
	}
	s.spent += t.iterations + setUpIterations
	return t, err
}

// wholeBytes rounds a length up, since the rest of its last byte comes free.
func wholeBytes(m int) int { return (m + 7) &^ 7 }

// climb tries lengths from m upwards, in growing steps, until one decodes. It
// returns that trial, and the longest length that stalled.
func (s *search) climb(m, step int) (last trial, tooShort int, err error) {
	for m = wholeBytes(m); m < s.best.M; m = wholeBytes(m + step) {
		if last, err = s.try(m); err != nil || last.outcome == decoded {
			break
		}
		if last.outcome == stalled {
			tooShort = m
		}
		step += step / 2
	}
	return last, tooShort, err
}

// descend spends the rest of the budget on lengths under the best. It bisects
// down to the spread; from there each further graph is another draw, which may
// be a lucky one.
func (s *search) descend(last trial, tooShort int) (err error) {
	for s.spent < searchDecodes*(s.limit+setUpIterations) && err == nil {
		step := (s.best.M - tooShort) / 2
		if tooShort == 0 {
			// The spare iterations tell how much length there is to spare.
			step = min(s.best.M/(last.iterations+2)-s.best.M/(s.limit+2), (s.best.M-s.ideal)/2)
		}
		m := wholeBytes(s.best.M - max(step, s.spread()/2, 8))
		if m <= 0 {
			break
		}
		var t trial
		switch t, err = s.try(m); t.outcome {
		case decoded:
			last = t
		case stalled:
			tooShort = max(tooShort, m)
		case misled:
		}
	}
	return err
}

func (s *search) result() (Code, []byte, error) {
	if s.best.hasGraph() {
		return s.best, slices.Clip(s.syndrome), nil
	}
	syndrome, err := s.coder.Syndrome(nil, s.best, s.bits)
	return s.best, syndrome, err
}

// Shortest returns a code of the family, and the syndrome under it, that is sure
// to decode to these bits from these LLRs, at close to the shortest length that
// does. It finds it by trial decodes, which cost about seven times one Decode.
//
// M is 0 if the LLRs have the right signs already, and N if nothing shorter
// decodes. Decode allows more iterations than a trial, by default, which leaves
// some slack for LLRs that differ a little.
func (c *Coder) Shortest(family profiles.Family, bits []uint8, llrs []LLR) (Code, []byte, error) {
	s, err := c.newSearch(family, bits, llrs)
	if err != nil {
		return Code{}, nil, err
	}
	last, tooShort, err := s.climb(s.likelyLength(), s.spread())
	if err == nil && s.best.M > 0 && s.ideal < s.best.M {
		err = s.descend(last, tooShort)
	}
	if err != nil {
		return Code{}, nil, err
	}
	return s.result()
}

// Quick is Shortest for encoders in a hurry, and just as sure to decode. It adds
// a margin to the ideal length and confirms it by one trial decode. Only when
// that fails, which is rare, does it try a longer syndrome.
func (c *Coder) Quick(family profiles.Family, bits []uint8, llrs []LLR) (Code, []byte, error) {
	s, err := c.newSearch(family, bits, llrs)
	if err != nil {
		return Code{}, nil, err
	}
	if _, _, err := s.climb(s.likelyLength()+2*s.spread(), 2*s.spread()); err != nil {
		return Code{}, nil, err
	}
	return s.result()
}

// likelyLength returns the length at which about half of all graphs decode
// within the limit.
func (s *search) likelyLength() int {
	// Codes come closer to the ideal at high rates.
	slack := int64(s.ideal) * int64(max(len(s.bits)-s.ideal, 0)) / int64(len(s.bits)) / 16
	return s.ideal + int(slack) + s.ideal/s.limit + 3*s.spread()/2
}
