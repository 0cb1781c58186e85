package rng

import (
	"slices"
	"testing"
)

func TestKnownOutput(t *testing.T) {
	var s Source
	for i, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := s.Uint64(); got != want {
			t.Errorf("output %d is %#x, SplitMix64 gives %#x", i, got, want)
		}
	}
}

func TestPermIsUniform(t *testing.T) {
	const draws = 6000
	s, seen := Source(1), map[[3]int32]int{}
	for range draws {
		var p [3]int32
		s.Perm(p[:])
		seen[p]++
	}
	for p, count := range seen {
		if !slices.Equal(slices.Sorted(slices.Values(p[:])), []int32{0, 1, 2}) || count < 900 || count > 1100 {
			t.Errorf("%v came %d times in %d", p, count, draws)
		}
	}
}
