package design

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// A Method predicts how belief propagation goes.
type Method int

// The methods.
const (
	// Full evolves whole densities (Richardson, Shokrollahi and Urbanke, 2001).
	Full Method = iota
	// Gaussian takes the channel and all messages to be Gaussian, as the paper
	// does (Chung, Richardson and Urbanke, 2001).
	Gaussian
)

// A chart says, for each iteration and each degree, how much uncertainty is left in
// the messages from variables of that degree, as a share of the most that the
// schedule allows. A distribution λ keeps to the schedule if Σ λᵢ·row[i] ≤ 1 in
// every row.
type chart [][]float64

// schedule returns the share of the uncertainty that may be left after some of the
// iterations. Each step goes as the root of what is left, like the random
// swings of a finite code, so that it is an even guard against them. The last
// 2% are left to Limits.Stability.
func schedule(done, iterations int) float64 {
	left := 1 - 0.85*float64(done)/float64(iterations)
	return left * left
}

// chart follows decoding with the given shares of the degrees, which rise.
func (s *Spec) chart(degrees []int, lambda []float64, checkDegree float64) chart {
	if s.Method == Gaussian {
		return gaussianChart(s.Channel.Entropy(), degrees, checkDegree, s.Iterations)
	}
	return fullChart(s.Channel, degrees, lambda, checkDegree, s.Iterations)
}

// fullChart measures uncertainty as entropy. It holds the evolving density to the
// schedule, so that the chart covers the whole way even where λ would stall.
func fullChart(channel *Density, degrees []int, lambda []float64, checkDegree float64, iterations int) chart {
	rows := make(chart, iterations)
	known := &Density{bins - 1: 1}
	toChecks := channel
	for l := range rows {
		allowed := channel.Entropy() * schedule(l+1, iterations)
		// sums[n] is the density of the sum of n messages from checks.
		sums := map[int]*Density{1: checkMessage(toChecks, checkDegree)}
		var next Density
		out, last := channel, 1
		for i, degree := range degrees {
			out, last = atVariable(out, sumOf(sums, degree-last)), degree
			rows[l] = append(rows[l], out.Entropy()/allowed)
			for x, p := range out {
				next[x] += lambda[i] * p
			}
		}
		next.normalise()
		if h := next.Entropy(); h > allowed {
			toChecks = mix(known, &next, allowed/h)
		} else {
			toChecks = mix(&next, toChecks, (allowed-h)/(toChecks.Entropy()-h))
		}
	}
	return rows
}

func sumOf(sums map[int]*Density, n int) *Density {
	if sums[n] == nil {
		sums[n] = atVariable(sumOf(sums, n/2), sumOf(sums, n-n/2))
	}
	return sums[n]
}

// gaussianChart measures uncertainty as φ(m) = 1 - E[tanh(x/2)], for x Gaussian with
// mean m and variance 2m. From uncertainty r, a check of degree k sends messages of
// mean u = φ⁻¹(1 - (1-r)^(k-1)), and a variable of degree i returns uncertainty
// φ(m₀ + (i-1)u).
func gaussianChart(entropy float64, degrees []int, checkDegree float64, iterations int) chart {
	const maxMean = 200
	nodes, weights := make([]float64, 48), make([]float64, 48)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	expect := func(f func(x float64) float64) func(mean float64) float64 {
		return func(mean float64) (sum float64) {
			for i, t := range nodes {
				sum += weights[i] * f(mean+2*math.Sqrt(mean)*t)
			}
			return sum / math.SqrtPi
		}
	}
	phi := expect(func(x float64) float64 { return 2 / (1 + math.Exp(x)) })
	channel := solve(expect(func(x float64) float64 { return entropyAt(math.Abs(x)) }), entropy, 0, maxMean)

	rows, start := make(chart, iterations), phi(channel)
	for l := range rows {
		u := solve(phi, 1-math.Pow(1-start*schedule(l, iterations), checkDegree-1), 0, maxMean)
		for _, degree := range degrees {
			rows[l] = append(rows[l], phi(channel+float64(degree-1)*u)/(start*schedule(l+1, iterations)))
		}
	}
	return rows
}
