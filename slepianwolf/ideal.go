package slepianwolf

import (
	"cmp"
	"math/bits"
)

// costShift is the number of fractional bits in a cost.
const costShift = 24

// costs holds -log₂ P(0) = log₂(1 + e^-x) for every LLR x, indexed by x+128. It
// goes one past the end of the type, for the negation of -128.
var costs = func() (t [257]int64) {
	const (
		decay     = 3790295335 // e^(-1/LLRScale) in 32 fractional bits
		bitsInLLR = 3025551    // 1/(LLRScale·ln 2) in costShift fractional bits
	)
	odds := uint64(1) << 31
	for x := range 129 {
		t[128+x] = log2(1<<31 + odds)
		t[128-x] = t[128+x] + int64(x)*bitsInLLR
		odds = (odds*decay + 1<<31) >> 32
	}
	return t
}()

// log2 returns log₂(x/2³¹) in costShift fractional bits, for x from 2³¹ to 2³².
func log2(x uint64) (y int64) {
	for range costShift + 1 {
		carry := bits.Len64(x) - 32
		x >>= carry
		x = x * x >> 31
		y = y<<1 | int64(carry)
	}
	return y
}

// IdealBits returns Σ -log₂ P(bit), rounded up: the length that a perfect code
// would need for these bits under these LLRs.
func IdealBits(bits []uint8, llrs []LLR) (int, error) {
	if err := cmp.Or(checkLength("LLRs", len(llrs), len(bits)), checkBits(bits)); err != nil {
		return 0, err
	}
	var sum int64
	for i, llr := range llrs {
		flip := -int(bits[i])
		sum += costs[128+(int(llr)^flip)-flip]
	}
	return int((sum + 1<<costShift - 1) >> costShift), nil
}
