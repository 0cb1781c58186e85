package tan

import (
	"math"
	"testing"

	"github.com/wz-codec/wz/internal/lab/trial"
)

func TestWeightedFavoursTheLeftView(t *testing.T) {
	psnr := func(mse float64) float64 { return 10 * math.Log10(255*255/mse) }
	o := trial.Outcome{Quality: trial.Quality{FramePSNR: []float64{psnr(2), psnr(30), psnr(4), psnr(18)}}}
	if got, want := weighted(o), psnr((2*3+24)/3); math.Abs(got-want) > 1e-9 {
		t.Errorf("got %v dB, want %v", got, want)
	}
}

func TestExperiments(t *testing.T) {
	value := func(experiment, table, column int) float64 {
		page, err := Experiments[experiment].RunTiny(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		return *page.Sections[0].Tables[table].Rows[0][column].Value
	}
	if saved := value(0, 0, 5); saved < 10 {
		t.Errorf("a flat pair saves only %.1f%% in one stream", saved)
	}
	if lead := value(1, 1, 3); lead < 1 {
		t.Errorf("optimised protection leads none by only %.2f dB", lead)
	}
}
