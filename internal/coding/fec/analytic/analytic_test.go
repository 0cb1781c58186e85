package analytic

import (
	"math"
	"slices"
	"testing"
)

// With degree 1 alone, decoding is the coupon collector's problem.
func TestModelsCollectCoupons(t *testing.T) {
	const k = 100
	degrees := make([]float64, k+1)
	degrees[1] = 1
	printed, amended := Peeling(degrees, 300), AmendedPeeling(degrees, 300)
	for n, got := range Elimination(degrees, 300) {
		want := k * (1 - math.Pow(1-1.0/k, float64(n)))
		if !(math.Abs(got-want) <= 8) {
			t.Fatalf("elimination finds %.1f from %d symbols, want %.1f", got, n, want)
		}
		if n >= 10 && !(0.7*want < printed[n] && printed[n] < amended[n]+1 && amended[n] < want+1) { // the model runs low
			t.Fatalf("peeling finds %.1f, or amended %.1f, from %d symbols, want %.1f", printed[n], amended[n], n, want)
		}
	}
}

// Two symbols of degree 1 over two unknowns have 4 sums: 2 of weight 1, and on average 1.5 of weight 0.
func TestEliminationByHand(t *testing.T) {
	if got := Elimination([]float64{0, 1, 0}, 2); math.Abs(got[1]-1)+math.Abs(got[2]-2/1.5) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestThinningIsBinomial(t *testing.T) {
	if got := thinned([]float64{0, 0.5, 0.5}, 0.5); !slices.Equal(got, []float64{0.375, 0.5, 0.125}) {
		t.Errorf("got %v", got)
	}
}

func TestRaptorModels(t *testing.T) {
	got := []float64{Raptor(200, 199), Raptor(200, 201), SystematicRaptor(200, 400, 100), SystematicRaptor(200, 400, 200)}
	if !slices.EqualFunc(got, []float64{1, 0.2268, 0.75, 0.34}, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v", got)
	}
}
