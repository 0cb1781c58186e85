package slepianwolf

import (
	"bytes"
	"math"
	"testing"

	"github.com/wz-codec/wz/codes/profiles"
)

type searcher func(*Coder, profiles.Family, []uint8, []LLR) (Code, []byte, error)

var searchers = map[string]searcher{"Shortest": (*Coder).Shortest, "Quick": (*Coder).Quick}

// roundTrip searches with c, and checks the result with a new decoder.
func roundTrip(t *testing.T, c *Coder, search searcher, family profiles.Family, s source) Code {
	t.Helper()
	code, syndrome, err := search(c, family, s.bits, s.llrs)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(syndrome, mustSyndrome(t, code, s.bits)) {
		t.Fatalf("%+v: not the syndrome of the bits", code)
	}
	out := make([]uint8, code.N)
	if err := new(Coder).Decode(code, s.llrs, syndrome, out, Options{}); err != nil || !bytes.Equal(out, s.bits) {
		t.Fatalf("%+v did not decode to the bits: %v", code, err)
	}
	return code
}

func TestSearchesAlwaysDecode(t *testing.T) {
	random := seeded(1)
	var c Coder
	for trial := range 150 {
		n := 1 + random.IntN(1<<random.IntN(14))
		s := planeLike(random, n, 0.6*math.Pow(random.Float64(), 3))
		for range random.IntN(3) * random.IntN(1+n/4) * (trial % 2) {
			s.llrs[random.IntN(n)] = LLR(random.Uint32()) // a lie, as likely as not
		}
		for _, search := range searchers {
			roundTrip(t, &c, search, profiles.Family(trial%3), s)
		}
	}
}

func TestExtremes(t *testing.T) {
	s := bsc(seeded(2), 1001, 0.5)
	for name, search := range searchers {
		for llr, want := range map[LLR]int{1: 0, 0: 1001, -MaxLLR: 1001} {
			for i, bit := range s.bits {
				s.llrs[i] = llr * (1 - 2*LLR(bit))
			}
			if code := roundTrip(t, new(Coder), search, profiles.Video, s); code.M != want {
				t.Errorf("%s, LLRs of %d towards the truth: %d syndrome bits, want %d", name, llr, code.M, want)
			}
		}
	}
}

func TestEfficiency(t *testing.T) {
	random := seeded(3)
	for _, c := range []struct {
		family   profiles.Family
		source   source
		shortest float64
	}{
		{profiles.Video, planeLike(random, 60000, 0.01), 1.25},
		{profiles.Video, planeLike(random, 60000, 0.1), 1.13},
		{profiles.Video, planeLike(random, 20000, 0.5), 1.09},
		{profiles.BSC, bsc(random, 40000, 0.05), 1.11},
		{profiles.Paper, planeLike(random, 40000, 0.1), 1.16},
	} {
		for name, limit := range map[string]float64{"Shortest": c.shortest, "Quick": c.shortest + 0.1} {
			code := roundTrip(t, new(Coder), searchers[name], c.family, c.source)
			if f := float64(code.M) / float64(c.source.ideal()); f > limit {
				t.Errorf("%s found %+v, with f %.3f over %.2f", name, code, f, limit)
			}
		}
	}
}

// Decode allows more iterations than a trial, which leaves room for other LLRs.
func TestSlack(t *testing.T) {
	random := seeded(4)
	s := planeLike(random, 60000, 0.1)
	var c Coder
	code, syndrome, err := c.Shortest(profiles.Video, s.bits, s.llrs)
	if err != nil {
		t.Fatal(err)
	}
	for i, llr := range s.llrs {
		s.llrs[i] = min(max(llr, -MaxLLR+1), MaxLLR-1) + LLR(random.IntN(3)-1)
	}
	if err := c.Decode(code, s.llrs, syndrome, make([]uint8, code.N), Options{}); err != nil {
		t.Error(err)
	}
}
