package convolutional

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

func TestImpulseResponse(t *testing.T) {
	// (1 + D + D³) / (1 + D² + D³) = 1 + D + D² + D³ + D⁶ + D⁸ + …, and (1 + D²) / (1 + D + D²) = 1 + D + D² + D⁴ + D⁵ + D⁷ + …
	for code, want := range map[Code][]uint8{RSC: {1, 1, 1, 1, 0, 0, 1, 0}, Turbo: {1, 1, 1, 0, 1, 1, 0, 1}} {
		if got := code.trellis.encode([]uint8{0: 1, 7: 0})[code.trellis.memory:][:8]; !slices.Equal(got, want) {
			t.Errorf("memory %d: parity %v, want %v", code.trellis.memory, got, want)
		}
	}
}

func TestPuncturingGivesAnyLength(t *testing.T) {
	for _, code := range []Code{RSC, Turbo} {
		for n := 1; n < 40; n += 3 {
			for checks := range MostChecks*n + 1 {
				b := code.Block(n, checks)
				if got := len(b.Encode(make([]uint8, n))); got != checks {
					t.Fatalf("%d bits: %d checks, want %d", n, got, checks)
				}
				for _, kept := range b.kept {
					if !slices.IsSorted(kept) || len(slices.Compact(slices.Clone(kept))) != len(kept) {
						t.Fatalf("%d bits and %d checks: an output is sent twice in %v", n, checks, kept)
					}
				}
			}
		}
	}
}

// bruteForce returns the posterior odds of each bit, from every word in turn.
func bruteForce(encode func([]uint8) []uint8, prior, checks []modem.Odds) []float64 {
	chance := make([][2]float64, len(prior))
	for word := range 1 << len(prior) {
		bits, weight := make([]uint8, len(prior)), 1.0
		for i := range bits {
			bits[i] = uint8(word >> i & 1)
		}
		beliefs := slices.Concat(prior, checks)
		for i, bit := range slices.Concat(bits, encode(bits)) {
			if bit == 0 {
				weight *= float64(beliefs[i])
			}
		}
		for i, bit := range bits {
			chance[i][bit] += weight
		}
	}
	odds := make([]float64, len(prior))
	for i, c := range chance {
		odds[i] = c[0] / c[1]
	}
	return odds
}

func TestSoftOutputIsTheBruteForcePosterior(t *testing.T) {
	const n = 9
	r, m := rand.New(rand.NewPCG(1, 2)), modem.Modem{Rayleigh: true, SNR: -3}
	for _, code := range []Code{RSC, Turbo} {
		for count := range MostChecks*n + 1 {
			b, bits := code.Block(n, count), modem.RandomBits(n, r)
			prior, checks, extrinsic := m.Send(bits, r), m.Send(b.Encode(bits), r), make([]modem.Odds, n)
			from := 0
			for c, kept := range b.kept {
				to := from + len(kept)
				b.NewDecoder(n, checks).Constituent(c, prior, extrinsic)
				for i, want := range bruteForce(func(w []uint8) []uint8 { return b.Encode(w)[from:to] }, prior, checks[from:to]) {
					if got := float64(prior[i] * extrinsic[i]); !(math.Abs(got/want-1) < 1e-9) {
						t.Fatalf("memory %d, %d checks, constituent %d, bit %d: odds %v, want %v", code.trellis.memory, count, c, i, got, want)
					}
				}
				from = to
			}
		}
	}
}

func TestTurboBeatsRSCAtHalfRate(t *testing.T) {
	const n, blocks = 2000, 10
	r, m := rand.New(rand.NewPCG(3, 4)), modem.Modem{SNR: 2.5 - 3}
	failures := func(code Code) (failed int) {
		b, extrinsic := code.Block(n, n), make([]modem.Odds, n)
		for range blocks {
			bits := modem.RandomBits(n, r)
			prior := m.Send(bits, r)
			right := func() bool {
				for i, bit := range bits {
					if (prior[i] * extrinsic[i]).Bit() != bit {
						return false
					}
				}
				return true
			}
			if !b.NewDecoder(n, m.Send(b.Encode(bits), r)).Decode(prior, extrinsic, right) {
				failed++
			}
		}
		return failed
	}
	if rsc, turbo := failures(RSC), failures(Turbo); rsc < blocks/2 || turbo > 1 {
		t.Errorf("of %d blocks at an Eb/N0 of 2.5 dB, RSC fails %d and turbo %d", blocks, rsc, turbo)
	}
}

func BenchmarkDecode(b *testing.B) {
	const n = 9600
	r, m := rand.New(rand.NewPCG(5, 6)), modem.Modem{}
	block, bits := RSC.Block(n, n), modem.RandomBits(n, r)
	d, prior, extrinsic := block.NewDecoder(n, m.Send(block.Encode(bits), r)), m.Send(bits, r), make([]modem.Odds, n)
	b.SetBytes(n / 8)
	for b.Loop() {
		d.Constituent(0, prior, extrinsic)
	}
}
