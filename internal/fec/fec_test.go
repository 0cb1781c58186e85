package fec

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

// transmit returns whether all of k symbols came back from those of n that were not lost.
func transmit(t *testing.T, c Code, r *rand.Rand, k, n int, loss float64) bool {
	t.Helper()
	source := make([][]byte, k)
	for i := range source {
		source[i] = []byte{byte(r.Uint32()), byte(r.Uint32()), byte(i)}
	}
	symbols := c.Encode(source, n)
	for i := range symbols {
		if r.Float64() < loss {
			symbols[i] = nil
		}
	}
	got := c.Decode(symbols, k)
	for i, s := range got {
		if s != nil && !bytes.Equal(s, source[i]) {
			t.Fatalf("k = %d, n = %d: symbol %d is wrong", k, n, i)
		}
	}
	return present(got) == k
}

var codes = map[string]Code{"rs": ReedSolomon, "lt": LT}

func TestACleanChannelNeedsNoParity(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 0))
	for name, c := range codes {
		for _, k := range []int{1, 2, 3, 4, 5, 8, 63, 64, 65, 256, 257} {
			if !transmit(t, c, r, k, k, 0) || !transmit(t, c, r, k, min(MaxSymbols(k), 600), 0.3) {
				t.Errorf("%s fails with k = %d", name, k)
			}
		}
		if !transmit(t, c, r, 1700, 2100, 0.05) {
			t.Errorf("%s fails with several blocks", name)
		}
	}
}

func TestRecoveryMatchesSimulation(t *testing.T) {
	const loss = 0.15
	for name, c := range codes {
		for _, size := range []struct{ k, n, trials int }{{30, 38, 400}, {100, 122, 200}, {250, 301, 100}} {
			r, whole := rand.New(rand.NewPCG(2, 0)), 0
			for range size.trials {
				if transmit(t, c, r, size.k, size.n, loss) {
					whole++
				}
			}
			got, want := float64(whole)/float64(size.trials), c.Recovery(size.n, loss)[size.k]
			t.Logf("%s %v: %.3f, model %.3f", name, size, got, want)
			if math.Abs(got-want) > 1.5/math.Sqrt(float64(size.trials)) {
				t.Errorf("%s %v: recovered %.3f of the time, but the model says %.3f", name, size, got, want)
			}
		}
	}
}

func TestIdealIsBinomial(t *testing.T) {
	for k, want := range []float64{1, 0.999, 0.972, 0.729} {
		if got := Ideal(3, 0.1)[k]; math.Abs(got-want) > 1e-12 {
			t.Errorf("%d of 3: %v, want %v", k, got, want)
		}
	}
	if got := Ideal(100001, 0.5)[50001]; math.Abs(got-0.5) > 1e-9 {
		t.Errorf("a majority of many: %v, want 0.5", got)
	}
}
