package compare

import (
	"math"
	"testing"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// line returns a curve that has some PSNR at 100 kb/s, and gains slope dB as the rate doubles.
func line(psnr, slope float64, rates ...float64) (curve []finding.Point) {
	for _, rate := range rates {
		curve = append(curve, finding.Point{X: rate, Y: psnr + slope*math.Log2(rate/100)})
	}
	return curve
}

func TestBjontegaardKnownAnswers(t *testing.T) {
	anchor := line(30, 3, 100, 200, 400, 800)
	for name, c := range map[string]struct {
		curve      []finding.Point
		psnr, rate float64
	}{
		"the same":                    {anchor, 0, 0},
		"3 dB higher, at other rates": {line(33, 3, 70, 150, 333, 1000), 3, -50},
		"1.5 dB lower, two points":    {line(28.5, 3, 100, 800), -1.5, 100 * (math.Sqrt2 - 1)},
		// The gap grows evenly to 3 dB at 800 kb/s, and to three quarters of a doubling at 39 dB.
		"steeper": {line(30, 4, 100, 200, 400, 800), 1.5, 100 * (math.Exp2(-0.375) - 1)},
	} {
		if psnr, rate := bdPSNR(c.curve, anchor), bdRate(c.curve, anchor); !(math.Abs(psnr-c.psnr) < 1e-6 && math.Abs(rate-c.rate) < 1e-6) {
			t.Errorf("%s: %g dB and %g%%, want %g and %g", name, psnr, rate, c.psnr, c.rate)
		}
	}
}

func TestBjontegaardOfBentCurves(t *testing.T) {
	anchor := []finding.Point{{X: 250, Y: 34.9}, {X: 380, Y: 35.5}, {X: 510, Y: 37.4}, {X: 770, Y: 38.1}}
	var curve []finding.Point
	for _, p := range anchor {
		curve = append(curve, finding.Point{X: 0.8 * p.X, Y: p.Y})
	}
	if rate := bdRate(curve, anchor); !(math.Abs(rate+20) < 1e-6) {
		t.Errorf("four fifths of every rate gives %g%%, want -20", rate)
	}
}

func TestBjontegaardNeedsARangeInCommon(t *testing.T) {
	anchor := line(30, 3, 100, 200)
	for _, curve := range [][]finding.Point{line(30, 3, 400, 800), line(30, 3, 150), line(30, 3, 150, 150), nil} {
		if psnr, rate := bdPSNR(curve, anchor), bdRate(curve, anchor); !math.IsNaN(psnr) || !math.IsNaN(rate) {
			t.Errorf("%v gives %g dB and %g%%", curve, psnr, rate)
		}
	}
}
