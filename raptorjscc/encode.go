package raptorjscc

import (
	"fmt"
	"math"
	"slices"
)

// maxCount is the most symbols that one call makes.
const maxCount = 1 << 30

// Symbols appends to dst the symbols of bits under code, from first to first+count-1.
func (c *Coder) Symbols(dst []uint8, code Code, bits []uint8, first, count int) ([]uint8, error) {
	if first < 0 || count < 0 || count > maxCount || first > math.MaxInt-count {
		return dst, fmt.Errorf("raptorjscc: %d symbols from %d, need 0 to %d from 0 or later", count, first, maxCount)
	}
	if err := checkLength("bits", len(bits), code.N); err != nil {
		return dst, err
	}
	if err := c.use(code); err != nil {
		return dst, err
	}
	var err error
	if c.syndrome, err = c.precoder.Syndrome(c.syndrome[:0], code.precode(), bits); err != nil {
		return dst, fmt.Errorf("raptorjscc: %w", err)
	}
	c.accumulate()

	dst = slices.Grow(dst, count)
	firstRepair, firstLT := code.stages()
	end := first + count
	for j := first; j < min(end, firstRepair); j++ {
		dst = append(dst, c.parity[c.graph.sent[j]])
	}
	if from, to := max(first, firstRepair), min(end, firstLT); from < to {
		dst = c.repairer.appendSymbols(dst, code, c.parity, from-firstRepair, to-firstRepair)
	}
	if from := max(first, firstLT); from < end {
		dst = c.graph.appendLT(dst, bits, c.parity, from-firstLT, end-firstLT)
	}
	return dst, nil
}

// previous returns the parity bit before the i-th in its accumulator.
func (c *Coder) previous(i int) uint8 {
	if z := c.graph.precode.Z; i >= z && c.graph.code.accumulates() {
		return c.parity[i-z]
	}
	return 0
}

// accumulate turns the syndrome into the parity bits.
func (c *Coder) accumulate() {
	for i := range c.parity {
		c.parity[i] = c.syndrome[i/8]>>(7-i%8)&1 ^ c.previous(i)
	}
}

// difference turns the parity bits back into the syndrome.
func (c *Coder) difference() {
	c.syndrome = resize(c.syndrome, (len(c.parity)+7)/8)
	clear(c.syndrome)
	for i, p := range c.parity {
		c.syndrome[i/8] |= (p ^ c.previous(i)) << (7 - i%8)
	}
}
