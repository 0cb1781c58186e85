package compare

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/interp"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// bdPSNR returns Bjøntegaard's delta in dB: a curve's mean height over an anchor,
// on a logarithmic scale of rate. It is NaN if they have no rates in common.
func bdPSNR(curve, anchor []finding.Point) float64 {
	return meanGap(curve, anchor, func(p finding.Point) finding.Point { return finding.Point{X: math.Log(p.X), Y: p.Y} })
}

// bdRate returns the percentage more rate that a curve needs for an anchor's PSNR.
// It is NaN if they have no PSNR in common.
func bdRate(curve, anchor []finding.Point) float64 {
	return 100 * math.Expm1(meanGap(curve, anchor, func(p finding.Point) finding.Point { return finding.Point{X: p.Y, Y: math.Log(p.X)} }))
}

// meanGap returns the mean of a less b where both are known. Their rates must rise. Each is a monotone
// piecewise cubic, which unlike one cubic cannot swing out between its points.
func meanGap(a, b []finding.Point, axes func(finding.Point) finding.Point) float64 {
	var fits [2]interp.FritschButland
	low, high := math.Inf(-1), math.Inf(1)
	for i, curve := range [][]finding.Point{a, b} {
		var xs, ys []float64
		for _, p := range curve {
			if p = axes(p); xs == nil || p.X > xs[len(xs)-1] {
				xs, ys = append(xs, p.X), append(ys, p.Y)
			}
		}
		if len(xs) < 2 || fits[i].Fit(xs, ys) != nil {
			return math.NaN()
		}
		low, high = max(low, xs[0]), min(high, xs[len(xs)-1])
	}
	if low >= high {
		return math.NaN()
	}
	return quad.Fixed(func(x float64) float64 { return fits[0].Predict(x) - fits[1].Predict(x) }, low, high, 200, nil, 0) / (high - low)
}
