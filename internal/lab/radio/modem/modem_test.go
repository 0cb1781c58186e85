package modem

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestUncodedErrorRatesMatchTheirClosedForms(t *testing.T) {
	const n = 100_001
	for _, snr := range []float64{-3, 2, 6} {
		g := math.Pow(10, snr/10)
		for rayleigh, want := range map[bool]float64{false: math.Erfc(math.Sqrt(g)) / 2, true: (1 - math.Sqrt(g/(1+g))) / 2} {
			for _, qpsk := range []bool{false, true} {
				m := Modem{QPSK: qpsk, Rayleigh: rayleigh, SNR: snr}
				if got := m.PairwiseError(1); math.Abs(got/want-1) > 1e-4 {
					t.Errorf("%+v: the pairwise error of one bit is %.5f, want %.5f", m, got, want)
				}
				r := rand.New(rand.NewPCG(1, math.Float64bits(want)))
				bits := RandomBits(n, r)
				var wrong, uncertainty float64
				for i, o := range m.Send(bits, r) {
					wrong, uncertainty = wrong+float64(o.Bit()^bits[i])/n, uncertainty+o.ErrorProbability()/n
				}
				// The beliefs are honest if they expect as many errors as there are.
				if slack := 4 * math.Sqrt(want/n); math.Abs(wrong-want) > slack || math.Abs(uncertainty-want) > slack {
					t.Errorf("%+v: %.5f of the bits are wrong, and the beliefs expect %.5f; want %.5f", m, wrong, uncertainty, want)
				}
			}
		}
	}
}

func TestJIsTheInformationOfGaussianBeliefs(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	bits := RandomBits(50_000, r)
	beliefs := make([]Odds, len(bits))
	for _, want := range []float64{0, 0.1, 0.5, 0.9, 1} {
		for i, bit := range bits {
			beliefs[i] = Gaussian(bit, Variance(want), r)
		}
		if got, back := Information(bits, beliefs), J(Variance(want)); math.Abs(got-want) > 0.01 || math.Abs(back-want) > 1e-6 {
			t.Errorf("information %v: measured %v, and J gives %v", want, got, back)
		}
	}
}

func TestXOR(t *testing.T) {
	// The sum of bits that are 1 with chances 0.1 and 0.3 is 1 with chance 0.34.
	if got := Odds(9).XOR(7.0 / 3).ErrorProbability(); math.Abs(got-0.34) > 1e-12 {
		t.Errorf("uncertainty %v, want 0.34", got)
	}
	if got := Odds(4).XOR(Known(1)); math.Abs(float64(got)-0.25) > 1e-9 {
		t.Errorf("adding a known 1 to odds of 4 gives %v, want 0.25", got)
	}
}
