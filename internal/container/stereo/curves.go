package stereo

import (
	"math"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
)

// A Sample is the result of one encode.
type Sample struct{ QP, Rate, Distortion Triple }

// A Curve is one layer's distortion, as Theta / (the rate that serves it - R0) + D0.
// That rate is its own, and a fraction of each lower layer's (eqs. 3.4 to 3.6).
type Curve struct {
	Theta, R0, D0 float64
	Fractions     Triple
}

// At returns the distortion at the layers' rates.
func (c Curve) At(rate Triple) float64 { return max(c.Theta*c.reciprocal(rate)+c.D0, 0) }

func (c Curve) reciprocal(rate Triple) float64 {
	serving := -c.R0
	for l, fraction := range c.Fractions {
		serving += fraction * rate[l]
	}
	return 1 / max(serving, 1)
}

// Curves are the models of all layers.
type Curves [NumLayers]Curve

// At returns each layer's distortion.
func (c *Curves) At(rate Triple) (d Triple) {
	for l, curve := range c {
		d[l] = curve.At(rate)
	}
	return d
}

// Errors returns the mean and the worst relative error of each layer's model.
func (c *Curves) Errors(samples []Sample) (mean, worst Triple) {
	for _, s := range samples {
		for l, d := range c.At(s.Rate) {
			e := math.Abs(d-s.Distortion[l]) / max(s.Distortion[l], tiny)
			mean[l], worst[l] = mean[l]+e/float64(len(samples)), max(worst[l], e)
		}
	}
	return mean, worst
}

// tiny stands in for a distortion of 0, where errors are relative.
const tiny = 1e-3

// fit returns the curves with the least squared relative error. Theta and D0
// follow from the other parameters by linear regression, so only those are searched.
func fit(samples []Sample) (curves Curves) {
	x, y, weights := make([]float64, len(samples)), make([]float64, len(samples)), make([]float64, len(samples))
	for l := range curves {
		for i, s := range samples {
			y[i], weights[i] = s.Distortion[l], math.Pow(max(s.Distortion[l], tiny), -2)
		}
		c := &curves[l]
		miss := func(p []float64) (sum float64) {
			c.R0, c.Fractions[l] = p[0]*samples[0].Rate[l], 1
			for lower, root := range p[1:] {
				c.Fractions[lower] = root * root
			}
			for i, s := range samples {
				x[i] = c.reciprocal(s.Rate)
			}
			c.D0, c.Theta = stat.LinearRegression(x, y, weights, false)
			if !(c.Theta > 0) || math.IsInf(c.Theta, 0) {
				c.D0, c.Theta = stat.Mean(y, weights), 0 // the rate makes no difference
			}
			for i, s := range samples {
				sum += weights[i] * math.Pow(c.At(s.Rate)-y[i], 2)
			}
			return sum
		}
		miss(minimise(miss, []float64{0, 0.5, 0.3}[:l+1], 0.2))
	}
	return curves
}

// minimise searches from a point by the Nelder-Mead method, in steps of about the given size.
func minimise(f func([]float64) float64, from []float64, step float64) []float64 {
	for range 2 { // a second start frees a simplex that has collapsed
		result, err := optimize.Minimize(optimize.Problem{Func: f}, from,
			&optimize.Settings{FuncEvaluations: 2000, Converger: &optimize.FunctionConverge{Relative: 1e-7, Iterations: 40}},
			&optimize.NelderMead{SimplexSize: step})
		if err == nil {
			from = result.X
		}
	}
	return from
}

// A ladder gives each layer's rate from the QPs. It is log-linear about a centre.
type ladder struct {
	centre Triple
	base   Triple            // ln of the rate there
	slopes [NumLayers]Triple // by layer and QP
}

// newLadder needs samples whose offsets from the centre are uncorrelated, as those of the first pass are.
func newLadder(centre Triple, samples []Sample) *ladder {
	r := &ladder{centre: centre}
	x, y := make([]float64, len(samples)), make([]float64, len(samples))
	for l := range NumLayers {
		for by := range l + 1 {
			for i, s := range samples {
				x[i], y[i] = s.QP[by]-centre[by], math.Log(max(s.Rate[l], tiny))
			}
			r.base[l], r.slopes[l][by] = stat.LinearRegression(x, y, nil, false)
		}
	}
	return r
}

func (r *ladder) rate(qp Triple) (rate Triple) {
	for l, logRate := range r.base {
		for by, slope := range r.slopes[l] {
			logRate += slope * (qp[by] - r.centre[by])
		}
		rate[l] = math.Exp(logRate)
	}
	return rate
}
