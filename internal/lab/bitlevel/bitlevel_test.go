package bitlevel

import (
	"math"
	"testing"

	"github.com/wz-codec/wz/internal/lab/finding"
)

func TestReaches(t *testing.T) {
	var curve []point
	for i, psnr := range []float64{20, 39.5, 36, 40} {
		curve = append(curve, point{EbN0: float64(2 * i), Clean: 40, PSNR: finding.Summary{Mean: psnr}})
	}
	if got := reaches(curve, 1); got != 5.5 || !math.IsNaN(reaches(curve[:3], 1)) || !math.IsNaN(reaches(curve, 30)) {
		t.Errorf("the curve stays within 1 dB from %v, want 5.5; or one that does not cross has a crossing", got)
	}
}

func TestExperiments(t *testing.T) {
	exit, err := Experiments[0].RunTiny(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if row := exit.Sections[0].Tables[1].Rows[1]; *row[3].Value <= *row[1].Value {
		t.Errorf("the layer above adds no information: %v", row)
	}
	video, err := Experiments[1].RunTiny(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, series := range video.Sections[0].Charts[0].Series {
		if series.Points[0].Y < 28 {
			t.Errorf("%s has only %.1f dB on a good channel", series.Name, series.Points[0].Y)
		}
	}
}
