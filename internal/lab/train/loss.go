package train

import (
	"math"

	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/sideinfo"
)

// The densities of package sideinfo, in floating point: a Gaussian mixed with these
// logistic tails, which weigh as much as it does at evenShape.
const evenShape = 5

var logistics = [...]struct{ scale, weight float64 }{{1.1, 0.9}, {2.6, 0.09}, {7, 0.01}}

// A loss judges the network's outputs for a sample. It returns the loss and its
// derivatives by the mean, the scale output and the shape output.
type loss func(s *sample, mean, scale, shape float64) (value, byMean, byScale, byShape float64)

// squaredError is the loss of the post-filter. Its gradient is clipped, so that one wild sample cannot undo a batch.
func squaredError(s *sample, mean, _, _ float64) (value, byMean, byScale, byShape float64) {
	unit := float64(s.unit)
	z := (mean - float64(s.truth)) / unit
	return z * z, 2 * max(-8, min(8, z)) / unit, 0, 0
}

// A point is one part of the density at some z: its value, slope and cumulative.
type point struct{ f, slope, cumulative float64 }

func gaussianAt(z float64) point {
	f := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	return point{f, -z * f, math.Erfc(-z/math.Sqrt2) / 2}
}

func wingsAt(z float64) (p point) {
	for _, w := range logistics {
		inverse, weight := 1/w.scale, w.weight
		c := 1 / (1 + math.Exp(-z*inverse))
		f := weight * c * (1 - c) * inverse
		p = point{p.f + f, p.slope + f*(1-2*c)*inverse, p.cumulative + weight*c}
	}
	return p
}

// surprisal is the loss of the model network: minus the log density of the truth, given its cell.
func surprisal(s *sample, mean, scale, shape float64) (value, byMean, byScale, byShape float64) {
	const tiny, farthest, lowest, highest = 1e-12, 40, 1 - evenShape, sideinfo.MaxShape - evenShape
	octaves := max(scale+scaleZero, 0)
	inverse := math.Exp2(-octaves)
	clamped := max(lowest, min(highest, shape))
	heavy := 1 / (1 + math.Exp(-clamped))
	mix := func(z float64) (both point, apart point) {
		g, w := gaussianAt(z), wingsAt(z)
		apart = point{w.f - g.f, w.slope - g.slope, w.cumulative - g.cumulative}
		return point{g.f + heavy*apart.f, g.slope + heavy*apart.slope, g.cumulative + heavy*apart.cumulative}, apart
	}
	z := max(-farthest, min(farthest, (float64(s.truth)-mean)*inverse))
	p, apart := mix(z)
	f := p.f + tiny
	value = octaves*math.Ln2 - math.Log(f)
	byZ, byLog, byHeavy := -p.slope/f, 1+z*p.slope/f, -apart.f/f
	if s.bounded && math.Abs(z) < farthest/2 {
		low, high := (float64(s.low)-mean)*inverse, (float64(s.high)-mean)*inverse
		a, aApart := mix(low)
		b, bApart := mix(high)
		mass := b.cumulative - a.cumulative + tiny
		value += math.Log(mass)
		byZ += (b.f - a.f) / mass
		byLog -= (high*b.f - low*a.f) / mass
		byHeavy += (bApart.cumulative - aApart.cumulative) / mass
	}
	byShape = byHeavy*heavy*(1-heavy) + 0.02*(shape-clamped)
	// The mean of a coefficient that gets no more bits is shown as it is, so its squared error counts too.
	square, bySquare, _, _ := squaredError(s, mean, 0, 0)
	if s.bounded {
		square, bySquare = 0, 0
	}
	return value + meanWeight*square, meanWeight*bySquare - byZ*inverse, max(-8, byLog*math.Ln2) + min(scale+scaleZero, 0), byShape
}

const meanWeight = 0.3

// judge fills in the derivatives of a batch's loss by its outputs, and returns the mean loss.
func judge(l loss, samples []sample, outputs, backwards []float32) (total float64) {
	for i := range samples {
		s := &samples[i]
		var mean float32
		for c, v := range s.candidates {
			mean += gainFactor * outputs[c*batch+i] * float32(v)
		}
		value, byMean, byScale, byShape := l(s, float64(mean), float64(outputs[network.ScaleOutput*batch+i]), float64(outputs[network.ShapeOutput*batch+i]))
		for c, v := range s.candidates {
			backwards[c*batch+i] = max(-30, min(30, gainFactor*float32(byMean)*float32(v)))
		}
		backwards[network.ScaleOutput*batch+i], backwards[network.ShapeOutput*batch+i] = float32(byScale), float32(byShape)
		total += value
	}
	return total / batch
}
