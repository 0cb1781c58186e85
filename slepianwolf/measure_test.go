package slepianwolf

import (
	"bytes"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp/planetest"
)

// These benchmarks measure the figures of docs/results/codes.md.

// planes returns the planes that WZ_PLANES names, or else synthetic ones.
func planes(b *testing.B) (sources []source) {
	for bits, llrs := range planetest.Planes(b) {
		sources = append(sources, source{bits, llrs})
	}
	if sources == nil {
		random := seeded(1)
		for range 10 {
			sources = append(sources, planeLike(random, 100000, 0.01), planeLike(random, 80000, 0.1), planeLike(random, 25000, 0.4))
		}
	}
	return sources
}

func BenchmarkPlanes(b *testing.B) {
	sources := planes(b)
	for _, c := range []struct {
		search     string
		family     profiles.Family
		iterations int
	}{
		{"Shortest", profiles.Video, 0}, {"Shortest", profiles.Video, 20}, {"Shortest", profiles.Video, 80},
		{"Quick", profiles.Video, 0}, {"Shortest", profiles.Paper, 0},
	} {
		b.Run(fmt.Sprintf("%s/%v/iterations=%d", c.search, c.family, c.iterations), func(b *testing.B) {
			encoder, decoder := Coder{TrialIterations: c.iterations}, Coder{}
			var sent, ideal, variables int
			var searching, decoding time.Duration
			for b.Loop() {
				for _, s := range sources {
					out, start := make([]uint8, len(s.bits)), time.Now()
					code, syndrome, err := searchers[c.search](&encoder, c.family, s.bits, s.llrs)
					found := time.Now()
					if err != nil || decoder.Decode(code, s.llrs, syndrome, out, Options{}) != nil || !bytes.Equal(out, s.bits) {
						b.Fatalf("%+v did not decode (search error: %v)", code, err)
					}
					searching, decoding = searching+found.Sub(start), decoding+time.Since(found)
					sent, ideal, variables = sent+8*len(syndrome), ideal+s.ideal(), variables+code.N
				}
			}
			b.ReportMetric(float64(sent)/float64(ideal), "f")
			b.ReportMetric(float64(searching)/float64(decoding), "decodes/search")
			b.ReportMetric(float64(decoding)/float64(variables), "decode-ns/bit")
		})
	}
}

// BenchmarkBSC sends a word of a fixed length each time round.
func BenchmarkBSC(b *testing.B) {
	const n = 100000
	for _, p := range []float64{0.02, 0.05, 0.1} {
		for _, f := range []float64{1.12, 1.15} {
			b.Run(fmt.Sprintf("p=%v/f=%v", p, f), func(b *testing.B) {
				entropy := -p*math.Log2(p) - (1-p)*math.Log2(1-p)
				code := Code{N: n, M: int(f * entropy * n), Family: profiles.BSC}
				var c Coder
				random, out, failures := seeded(1), make([]uint8, n), 0.0
				for b.Loop() {
					s := bsc(random, n, p)
					syndrome, err := c.Syndrome(nil, code, s.bits)
					if err != nil {
						b.Fatal(err)
					}
					if c.Decode(code, s.llrs, syndrome, out, Options{}) != nil || !bytes.Equal(out, s.bits) {
						failures++
					}
				}
				b.ReportMetric(100*failures/float64(b.N), "%failed")
			})
		}
	}
}

// BenchmarkAgainstFloat compares the speed of an iteration with the reference's,
// on the same graph and LLRs.
func BenchmarkAgainstFloat(b *testing.B) {
	const iterations = 10
	s := planeLike(seeded(1), 64800, 0.2)
	code := Code{N: len(s.bits), M: s.ideal()}
	r, err := newReference(code)
	if err != nil {
		b.Fatal(err)
	}
	var c Coder
	syndrome, err := c.Syndrome(nil, code, s.bits)
	if err != nil {
		b.Fatal(err)
	}
	timed := func(iterate func()) time.Duration {
		start := time.Now()
		for range iterations {
			iterate()
		}
		return time.Since(start)
	}
	var fixed, float time.Duration
	for b.Loop() {
		c.start(s.llrs, syndrome)
		fixed += timed(c.engine.Iterate)
		r.start(s.llrs)
		float += timed(func() { r.iterate(syndrome) })
	}
	updates := float64(b.N * iterations * r.edges)
	b.ReportMetric(updates/float64(fixed), "Gedges/s")
	b.ReportMetric(updates/float64(float), "float-Gedges/s")
	b.ReportMetric(float64(float)/float64(fixed), "times-as-fast")
}

// costOverFloat returns how much lower f is with the reference decoder. Each
// side takes the shortest length that it decodes, on the same graphs.
func costOverFloat(tb testing.TB, sources []source) float64 {
	const iterations = 30
	var c Coder
	var extra, ideal int
	for i, s := range sources {
		shortest := func(decodes func(Code) bool) int {
			lo, hi := s.ideal(), min(s.ideal()*13/10+100, len(s.bits))
			for step := 1 + s.ideal()/400; hi-lo > step; {
				if mid := (lo + hi) / 2; decodes(Code{N: len(s.bits), M: mid, Seed: uint8(i)}) {
					hi = mid
				} else {
					lo = mid
				}
			}
			return hi
		}
		out := make([]uint8, len(s.bits))
		extra += shortest(func(code Code) bool {
			err := c.Decode(code, s.llrs, mustSyndrome(tb, code, s.bits), out, Options{MaxIterations: iterations})
			return err == nil && bytes.Equal(out, s.bits)
		})
		extra -= shortest(func(code Code) bool {
			r, err := newReference(code)
			if err != nil {
				tb.Fatal(err)
			}
			return r.decodes(s, iterations)
		})
		ideal += s.ideal()
	}
	return float64(extra) / float64(ideal)
}

func TestCostOverFloat(t *testing.T) {
	random := seeded(1)
	if cost := costOverFloat(t, []source{planeLike(random, 10000, 0.1), planeLike(random, 5000, 0.4)}); cost > 0.02 {
		t.Errorf("fixed point adds %.3f to f", cost)
	}
}

func BenchmarkCostOverFloat(b *testing.B) {
	var sample []source
	sources := planes(b)
	for i := 0; i < len(sources); i += 1 + len(sources)/20 {
		sample = append(sample, sources[i])
	}
	for b.Loop() {
		b.ReportMetric(costOverFloat(b, sample), "f-added")
	}
}
