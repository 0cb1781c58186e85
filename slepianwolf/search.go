package slepianwolf

import (
	"bytes"
	"slices"

	"github.com/wz-codec/wz/codes/profiles"
)

const trialIterations = 50

// Shortest returns a code of the family, and the syndrome under it, that is sure
// to decode to these bits from these LLRs, at close to the shortest length.
func (c *Coder) Shortest(family profiles.Family, bits []uint8, llrs []LLR) (Code, []byte, error) {
	return c.climb(family, bits, llrs, 108, 3)
}

// Quick is like Shortest, but adds a margin so that its first trial nearly
// always succeeds.
func (c *Coder) Quick(family profiles.Family, bits []uint8, llrs []LLR) (Code, []byte, error) {
	return c.climb(family, bits, llrs, 118, 10)
}

func (c *Coder) climb(family profiles.Family, bits []uint8, llrs []LLR, percent, step int) (Code, []byte, error) {
	ideal, err := IdealBits(bits, llrs)
	if err != nil {
		return Code{}, nil, err
	}
	c.bits = slices.Grow(c.bits[:0], len(bits))[:len(bits)]
	code := Code{N: len(bits), Family: family}
	for m := ideal*percent/100 + 40; ; m += m*step/100 + 16 {
		syndrome, err := c.Syndrome(nil, code, bits)
		if err != nil {
			return Code{}, nil, err
		}
		if c.Decode(code, llrs, syndrome, c.bits, Options{MaxIterations: trialIterations}) == nil && bytes.Equal(bits, c.bits) {
			return code, syndrome, nil
		}
		code.M = min(m&^7, code.N)
		code.Seed++
	}
}
