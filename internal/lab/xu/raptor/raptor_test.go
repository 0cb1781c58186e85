package raptor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/coding/bp/planetest"
	"github.com/wz-codec/wz/internal/lab/design"
	"github.com/wz-codec/wz/raptorjscc"
	"github.com/wz-codec/wz/slepianwolf"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// gaussianPlane has side information through a Gaussian channel.
func gaussianPlane() *Plane {
	const n, mean = 12000, 6.0
	random := rand.New(rand.NewPCG(1, 2))
	bits, llrs := make([]uint8, n), make([]slepianwolf.LLR, n)
	for i := range bits {
		bits[i] = uint8(random.IntN(2))
		llr := (mean + math.Sqrt(2*mean)*random.NormFloat64()) * (1 - 2*float64(bits[i])) * slepianwolf.LLRScale
		llrs[i] = slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, llr)))
	}
	return must(NewPlane(bits, llrs))
}

func TestSearchMendsAPoorBias(t *testing.T) {
	p := gaussianPlane()
	start := must(p.PaperCode(p.Ideal * 7 / 5))
	start.Bias = 0.1
	found := must(p.Search(start, 1))
	before, after := must(p.Symbols(start, 2)), must(p.Symbols(found, 2))
	if found.Bias < 0.5 || after >= before || after <= p.Ideal {
		t.Errorf("a bias of %v takes %d symbols, from %d, for an ideal length of %d", found.Bias, after, before, p.Ideal)
	}
}

func TestDesignedPrecodeIsNearTheIdeal(t *testing.T) {
	p := gaussianPlane()
	m := must(p.Syndrome(must(p.Precode(design.Gaussian)), 1))
	if m <= p.Ideal || m > p.Ideal*3/2 {
		t.Errorf("%d parity bits, for an ideal length of %d", m, p.Ideal)
	}
}

func TestPeelingNeedsMoreThanElimination(t *testing.T) {
	const bits = 1000
	peeled, solved := must(LTSymbols(Peeling, bits, 1)), must(LTSymbols(Elimination, bits, 1))
	if solved < bits || peeled <= solved || peeled > bits*3/2 {
		t.Errorf("%d symbols by peeling, and %d by elimination", peeled, solved)
	}
}

// BenchmarkPlanes measures f for docs/results/codes.md, on the planes that WZ_PLANES
// names. Codes are searched on one graph, and measured on another.
func BenchmarkPlanes(b *testing.B) {
	const paperParity = 1.38 // over the ideal length, in the paper's table II
	for b.Loop() {
		ideal, symbols := 0, map[string]int{}
		for bits, llrs := range planetest.Planes(b) {
			p := must(NewPlane(bits, llrs))
			_, fitted, err := new(raptorjscc.Coder).Fit(raptorjscc.Paper, bits, llrs, 0.1)
			if err != nil {
				b.Fatal(err)
			}
			printed := must(p.PaperCode(int(paperParity * float64(p.Ideal))))
			searched := must(p.Search(printed, 1))
			designed := searched
			if profile, err := p.Precode(design.Full); err == nil {
				designed = must(p.Search(Code{profile, searched.Parity, searched.Bias}, 1))
			}
			ideal += p.Ideal
			symbols["f-Fit"] += fitted * 9 / 10
			for name, code := range map[string]Code{"f-printed": printed, "f-searched": searched, "f-designed": designed} {
				symbols[name] += must(p.Symbols(code, 2))
			}
		}
		if ideal == 0 {
			b.Skip("WZ_PLANES names no planes")
		}
		for name, n := range symbols {
			b.ReportMetric(float64(n)/float64(ideal), name)
		}
	}
}
