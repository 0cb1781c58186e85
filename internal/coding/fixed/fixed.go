// Package fixed has logarithms, exponentials and roots in integer arithmetic. Those of
// package math differ between CPUs in their last bits, so they must not decide
// any byte of a stream or of a picture.
package fixed

import "math/bits"

// One is 1 in Q16, the format of logarithms here.
const One = 1 << 16

// Log2E is log2(e) in Q16.
const Log2E = 94548

const ln2Q32 = 2977044472

// Exp2 returns 2^(x/One), rounded down. x is under 62*One.
func Exp2(x int64) int64 {
	const unit = 1 << 30
	t := (x & (One - 1)) * ln2Q32 >> 18
	sum := int64(unit)
	for n := int64(12); n > 0; n-- {
		sum = unit + sum*t/unit/n
	}
	shift := x>>16 - 30
	if shift < 0 {
		return sum >> -shift
	}
	return sum << shift
}

// mantissas[i] is log2(1 + (i+1/2)/512) in Q16, found bit by bit through squaring.
var mantissas = func() (t [512]uint16) {
	for i := range t {
		m := uint64(1024+2*i+1) << 20
		for range 16 {
			m = m * m >> 30
			t[i] = t[i]<<1 | uint16(m>>31)
			m >>= m >> 31
		}
	}
	return t
}()

// Log2 returns log2(v) in Q16, to within 0.002. v must be positive.
func Log2(v int64) int64 {
	zeros := bits.LeadingZeros64(uint64(v))
	return int64(63-zeros)<<16 + int64(mantissas[uint64(v)<<(zeros&63)>>54&511])
}
