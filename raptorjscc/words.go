package raptorjscc

import "math/bits"

// sumOf returns the sum of a word's bits, modulo 2.
func sumOf(word uint64) uint8 { return uint8(bits.OnesCount64(word) & 1) }

// xor adds src to the start of dst.
func xor(dst, src []uint64) {
	for ; len(src) >= 4 && len(dst) >= 4; dst, src = dst[4:], src[4:] {
		dst[0] ^= src[0]
		dst[1] ^= src[1]
		dst[2] ^= src[2]
		dst[3] ^= src[3]
	}
	for i, word := range src {
		dst[i] ^= word
	}
}

// An extractor packs the bits under a mask into the low end of a word. Step k
// moves those bits whose distance to go has bit k set.
type extractor struct {
	mask  uint64
	moves [6]uint64
}

func newExtractor(mask uint64) extractor {
	e := extractor{mask: mask}
	for to := 0; mask != 0; mask, to = mask&(mask-1), to+1 {
		at := bits.TrailingZeros64(mask)
		for k, distance := 0, at-to; distance>>k != 0; k++ {
			e.moves[k] |= uint64(distance>>k&1) << at
			at -= distance & (1 << k)
		}
	}
	return e
}

func (e *extractor) extract(word uint64) uint64 {
	step := func(word uint64, k int) uint64 {
		moving := word & e.moves[k]
		return word ^ moving | moving>>(1<<k)
	}
	return step(step(step(step(step(step(word&e.mask, 0), 1), 2), 3), 4), 5)
}
