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

// FineBits is the number of fractional bits in a result of FineLog2.
const FineBits = 24

// FineLog2 returns log2(v) with FineBits fractional bits, rounded down. v must be positive.
// It is slow: each bit comes from squaring the mantissa, and seeing whether that passes 2.
func FineLog2(v int64) int64 {
	zeros := bits.LeadingZeros64(uint64(v))
	log, mantissa := int64(63-zeros), uint64(v)<<zeros>>32 // Q31
	for range FineBits {
		mantissa = mantissa * mantissa >> 31
		carry := mantissa >> 32
		mantissa >>= carry
		log = log<<1 | int64(carry)
	}
	return log
}

// mantissas[i] is log2(1 + (i+1/2)/512) in Q16.
var mantissas = func() (t [512]uint16) {
	for i := range t {
		t[i] = uint16(FineLog2(int64(1024+2*i+1)) >> (FineBits - 16))
	}
	return t
}()

// Log2 returns log2(v) in Q16, to within 0.002, from a table. v must be positive.
func Log2(v int64) int64 {
	zeros := bits.LeadingZeros64(uint64(v))
	return int64(63-zeros)<<16 + int64(mantissas[uint64(v)<<(zeros&63)>>54&511])
}

// Root returns the square root of x, which must not be negative, rounded down.
func Root(x int64) int {
	if x == 0 {
		return 0
	}
	r := int64(1) << ((bits.Len64(uint64(x)) + 1) / 2)
	for next := (r + x/r) / 2; next < r; next = (r + x/r) / 2 {
		r = next
	}
	return int(r)
}

// CeilDiv returns a/b rounded up, for b > 0. It cannot overflow.
func CeilDiv(a, b int) int { return a/b + min(max(a%b, 0), 1) }

// Sum returns the sum of the values.
func Sum(values []int) (total int) {
	for _, v := range values {
		total += v
	}
	return total
}
