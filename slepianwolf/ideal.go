package slepianwolf

import (
	"cmp"

	"github.com/wz-codec/wz/internal/coding/fixed"
)

// costShift is the number of fractional bits in a cost.
const costShift = fixed.FineBits

// costs holds -log₂ P(0) = log₂(1 + e^-x) for every LLR x, indexed by x+128. It
// goes one past the end of the type, for the negation of -128.
var costs = func() (t [257]int64) {
	const (
		decay     = 3790295335 // e^(-1/LLRScale) in 32 fractional bits
		bitsInLLR = 3025551    // 1/(LLRScale·ln 2) in costShift fractional bits
	)
	odds := uint64(1) << 31
	for x := range 129 {
		t[128+x] = fixed.FineLog2(int64(1<<31+odds)) - 31<<costShift
		t[128-x] = t[128+x] + int64(x)*bitsInLLR
		odds = (odds*decay + 1<<31) >> 32
	}
	return t
}()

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
