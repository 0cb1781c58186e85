package raptorjscc

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/slepianwolf"
)

const (
	// trialIterations leaves Decode, with its default limit, some to spare.
	trialIterations = 60
	// ltTrials is the patterns of erasures that LT symbols must get through.
	ltTrials = 2
)

// Fit chooses a code for these bits and LLRs, and how many of its symbols to send
// when up to a share loss of them, from 0 to 0.75, will be erased.
//
// With none erased, those symbols are sure to decode from these LLRs. With that
// share erased, at random or periodically, Default fails less than once in 1000
// times, and Paper somewhat more often.
//
// The count is 0 if the LLRs have the right signs already, unless MinIdealBits asks
// for more than their ideal length. M is N if nothing shorter decodes.
func (c *Coder) Fit(design Design, bits []uint8, llrs []LLR, loss float64) (code Code, count int, err error) {
	defer func() { c.soft = nowhere }()
	code = Code{N: len(bits), Design: design}
	erased, err := shareOf(loss)
	if err := cmp.Or(err, code.check(), checkIdeal(c.MinIdealBits)); err != nil {
		return Code{}, 0, err
	}
	ideal, err := slepianwolf.IdealBits(bits, llrs)
	if err != nil {
		return Code{}, 0, fmt.Errorf("raptorjscc: %w", err)
	}
	switch exact := c.MinIdealBits <= ideal; {
	case exact && guessed(bits, llrs):
	case exact && design != Paper:
		var precode slepianwolf.Code
		precode, _, err = c.precoder.Shortest(families[design], bits, llrs)
		code.M, code.Seed = precode.M, precode.Seed
	default:
		code.M = c.firstLength(design, code.N, ideal)
		code, err = c.climb(code, bits, llrs, erased)
	}
	if err != nil {
		return Code{}, 0, err
	}
	return code, code.count(erased), nil
}

// guessed reports whether every LLR has the sign of its bit.
func guessed(bits []uint8, llrs []LLR) bool {
	for i, llr := range llrs {
		if uint8(llr)>>7 != bits[i] {
			return false
		}
	}
	return true
}

// climb lengthens code, in growing steps, until it passes its trials.
func (c *Coder) climb(code Code, bits []uint8, llrs []LLR, loss share) (Code, error) {
	for step := code.M/32 + 8; code.M < code.N; step += step / 2 {
		if err := c.try(code, bits, llrs, loss); !errors.Is(err, ErrNotDecoded) {
			return code, err
		}
		code.M, code.Seed = min(code.M+step, code.N), code.Seed+1
	}
	return code, nil
}

// try decodes the symbols that Fit would send. Repair symbols need no trial. LT
// symbols are also tried with more erased than is expected, which stands in for the
// unlucky patterns that a few trials would not meet.
func (c *Coder) try(code Code, bits []uint8, llrs []LLR, loss share) error {
	count, patterns := code.M, 0
	if code.Design == Paper {
		count = code.count(loss)
		if loss > 0 {
			patterns = ltTrials
		}
	}
	c.trialBits = resize(c.trialBits, code.N)
	opt := Options{MaxIterations: trialIterations, Accept: func(out []uint8) bool { return bytes.Equal(out, bits) }}
	for pattern := patterns; pattern >= 0; pattern-- {
		symbols, err := c.Symbols(c.trialSymbols[:0], code, bits, 0, count)
		if err != nil {
			return err
		}
		c.trialSymbols = symbols
		if pattern > 0 {
			erase(symbols, loss.of(count)+3*fixed.Root(int64(code.M)), code.random(trialStream, pattern))
		}
		if err := c.Decode(code, llrs, symbols, c.trialBits, opt); err != nil {
			return err
		}
	}
	return nil
}

// erase erases n of the symbols, at random.
func erase(symbols []uint8, n int, random rng.Source) {
	for j := range symbols {
		if random.IntN(len(symbols)-j) < n {
			symbols[j] = Erased
			n--
		}
	}
}
