package cli

import "testing"

var ranges = map[string][2]float64{
	"0.1": {0.1, 0.1}, "10 %": {0.1, 0.1}, "1e-2": {0.01, 0.01}, "0-30%": {0, 0.3}, "1-30%": {0.01, 0.3},
	"5% - 0.25": {0.05, 0.25}, "1e-2-2e-1": {0.01, 0.2}, "5\u201320%": {0.05, 0.2},
}

func TestProbabilityRange(t *testing.T) {
	var got [2]float64
	flag := ProbabilityRange(&got[0], &got[1])
	for text, want := range ranges {
		if err := flag.Set(text); err != nil || got != want {
			t.Errorf("%q: %v, error %v", text, got, err)
		}
	}
	for _, text := range []string{"", "-", "10", "-5%", "30-10%", "0-30", "NaN", "0.1-"} {
		if flag.Set(text) == nil {
			t.Errorf("%q was taken for %v", text, got)
		}
	}
}

func FuzzProbabilityRange(f *testing.F) {
	for text := range ranges {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var low, high float64
		if err := ProbabilityRange(&low, &high).Set(text); err == nil && (low < 0 || low > high || high > 1) {
			t.Errorf("%q gave %v to %v", text, low, high)
		}
	})
}
