package wyner

import (
	"slices"

	"github.com/wz-codec/wz/slepianwolf"
)

// A propagation decodes a codeword from some LLRs, and has accept judge bits that meet its parity.
type propagation func(llrs []slepianwolf.LLR, accept func(bits []uint8) bool) error

// recoverBits is parityCode.decode for any code. propagate writes to bits, and readSoft gives the LLRs that it ended with.
func recoverBits(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR, readSoft func([]slepianwolf.LLR) error, propagate propagation) bool {
	matched := false
	err := propagate(llrs, func(bits []uint8) bool {
		matched = true
		return w.accepts(bits)
	})
	if err == nil || soft == nil {
		return err == nil
	}
	*soft = slices.Clone(llrs)
	_ = readSoft(*soft) // It leaves them alone if the code was invalid.
	return matched && tryNeighbours(w, llrs, bits, *soft, propagate)
}

// tryNeighbours follows a decode that met the parity but not the check. About one codeword in 500 does, however
// much parity it has: the graphs have words of low weight, and the bits are then a few places from the truth. Those are
// most often the least sure, so it turns each of these over in turn, which pulls the rest of its word along.
func tryNeighbours(w *record, llrs []slepianwolf.LLR, bits []uint8, soft []slepianwolf.LLR, propagate propagation) bool {
	const tries = 16
	first, forced, doubt := slices.Clone(bits), slices.Clone(llrs), make([]int, len(soft))
	for i, llr := range soft {
		doubt[i] = max(0, slepianwolf.MaxLLR-max(int(llr), -int(llr)))
	}
	for range tries {
		at := slices.Index(doubt, slices.Max(doubt))
		if doubt[at] == 0 {
			break
		}
		forced[at] = slepianwolf.MaxLLR * (2*slepianwolf.LLR(first[at]) - 1)
		if propagate(forced, w.accepts) == nil {
			return true
		}
		forced[at], doubt[at] = llrs[at], 0
		for i := range bits {
			doubt[i] *= index(bits[i] == first[i])
		}
	}
	return false
}
