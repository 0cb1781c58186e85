package fixed

import "math/bits"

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
