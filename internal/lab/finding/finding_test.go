package finding

import (
	"encoding/json"
	"math"
	"testing"
)

func TestSummarise(t *testing.T) {
	// The deviation is √2.5, and Student's t for 4 degrees of freedom is 2.776.
	s := Summarise([]float64{3, 1, 5, 2, 4})
	if s.Mean != 3 || s.P5 != 1 || math.Abs(s.Margin-2.776*math.Sqrt(2.5/5)) > 1e-3 {
		t.Errorf("got %+v", s)
	}
	if s := Summarise([]float64{7}); s.Mean != 7 || s.P5 != 7 || s.Margin != 0 {
		t.Errorf("one outcome gives %+v", s)
	}
}

func TestOneOutcomeShowsNoInterval(t *testing.T) {
	if one, two := Summarise([]float64{7}).Cell().Text, Summarise([]float64{7, 7}).Cell().Text; one != "7.00" || two != "7.00 ± 0.00" {
		t.Errorf("one outcome shows as %q, and two that are equal as %q", one, two)
	}
}

func TestCellsAsJSON(t *testing.T) {
	got, err := json.Marshal([]Cell{Number(1.256, 1), Text("a"), {}, Signed(math.NaN()), Number(math.Inf(1), 0)})
	if want := `[1.256,"a",null,null,"+Inf"]`; string(got) != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}
