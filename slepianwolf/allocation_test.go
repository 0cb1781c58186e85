//go:build !race

package slepianwolf

import "testing"

// The race detector's build allocates where an ordinary one does not, so it leaves this test out.
func TestNoAllocation(t *testing.T) {
	s := planeLike(seeded(4), 20000, 0.1)
	var c Coder
	var syndrome []byte
	out := make([]uint8, len(s.bits))
	roundTrips := func() {
		for _, m := range []int{3000, 4001} {
			code := Code{N: len(s.bits), M: m}
			syndrome, _ = c.Syndrome(syndrome[:0], code, s.bits)
			if err := c.Decode(code, s.llrs, syndrome, out, Options{}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if allocations := testing.AllocsPerRun(3, roundTrips); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}
