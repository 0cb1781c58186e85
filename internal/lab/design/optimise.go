package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/wz-codec/wz/codes/profiles"
)

// Limits are what a finite code and a finite decoder ask of a design.
type Limits struct {
	Degrees    []int   // that variables may have, rising from 2
	MeanDegree float64 // of the variables, at most: the cost of an iteration
	// Iterations is how many flooding iterations decoding may take. A layered
	// decoder needs about half as many.
	Iterations int
	// Stability bounds λ₂·(check degree - 1)·E[e^(-LLR/2)], which must be under
	// 1 for an endless code. Cycles of w degree-2 variables are codewords, and
	// the chance of decoding to one goes as its wth power.
	Stability float64
}

// A Spec asks for one profile.
type Spec struct {
	Channel *Density
	Method  Method
	Limits
}

func (s *Spec) validate() error {
	switch h := s.Channel.Entropy(); {
	case !(h >= 1e-4 && h < 1):
		return fmt.Errorf("design: entropy %g, need at least 0.0001 and under 1", h)
	case len(s.Degrees) < 2 || s.Degrees[0] != 2 || slices.Max(s.Degrees) > profiles.MaxDegree ||
		!slices.Equal(s.Degrees, slices.Compact(slices.Sorted(slices.Values(s.Degrees)))):
		return fmt.Errorf("design: degrees %v, need two or more, rising from 2 to at most %d", s.Degrees, profiles.MaxDegree)
	case !(s.MeanDegree >= 3 && s.MeanDegree <= float64(slices.Max(s.Degrees))):
		return fmt.Errorf("design: mean degree %g, need 3 to the maximum degree", s.MeanDegree)
	case s.Iterations < 5 || s.Iterations > 500:
		return fmt.Errorf("design: %d iterations, need 5 to 500", s.Iterations)
	case !(s.Stability > 0 && s.Stability <= 1):
		return fmt.Errorf("design: stability %g, need over 0 and at most 1", s.Stability)
	}
	return nil
}

// Optimise returns the profile of lowest rate that meets the spec. The rate can
// exceed 1, where sending the bits themselves is the better code.
//
// For a given check degree k the rate is 1/(k·Σ λᵢ/i), so the best λ is a linear
// programme over the chart. The chart depends a little on λ, and the best k on
// the rate, so the three are refined in turn.
func Optimise(s Spec) (profiles.Profile, error) {
	if err := s.validate(); err != nil {
		return profiles.Profile{}, err
	}
	const rounds, settling = 10, 2
	degrees := s.Degrees
	lambda := make([]float64, len(degrees))
	lambda[1] = 0.5
	lambda[len(lambda)-1] += 0.5
	checkDegree := max(s.MeanDegree/(1.15*s.Channel.Entropy()), 2)
	ceiling := math.Inf(1)
	best, bestRate := []float64(nil), math.Inf(1)
	for round, tries := 0, 0; round < rounds && tries < 5*rounds; tries++ {
		next, err := s.solve(degrees, s.chart(degrees, lambda, checkDegree), checkDegree)
		if err != nil {
			// Not even the heaviest variables get checks of this degree started.
			checkDegree = max(0.93*checkDegree, 2)
			ceiling = checkDegree
			continue
		}
		lambda = next
		mean := meanDegree(degrees, lambda)
		rate := mean / checkDegree
		if round >= settling && rate < bestRate && mean <= 1.01*s.MeanDegree {
			best, bestRate = lambda, rate
		}
		checkDegree = max(min(s.MeanDegree/rate, ceiling), 2)
		if round++; round > rounds/2 {
			// With few degrees to choose from, lighter checks can be better.
			ceiling = 0.94 * checkDegree
			checkDegree = max(ceiling, 2)
		}
	}
	if best == nil {
		return profiles.Profile{}, errors.New("design: no profile meets these limits")
	}
	return toProfile(degrees, best, bestRate), nil
}

func meanDegree(degrees []int, lambda []float64) float64 {
	var variables float64
	for i, degree := range degrees {
		variables += lambda[i] / float64(degree)
	}
	return 1 / variables
}

// solve maximises Σ λᵢ/i, subject to the chart, to stability and to Σ λᵢ = 1.
func (s *Spec) solve(degrees []int, rows chart, checkDegree float64) ([]float64, error) {
	stability := make([]float64, len(degrees))
	stability[0] = (checkDegree - 1) * s.Channel.bhattacharyya() / s.Stability
	rows = append(rows, stability)

	// In standard form, each inequality has a slack variable.
	n, m := len(degrees), len(rows)
	a, b, cost := mat.NewDense(m+1, n+m, nil), slices.Repeat([]float64{1}, m+1), make([]float64, n+m)
	for i, degree := range degrees {
		cost[i] = -1 / float64(degree)
		a.Set(m, i, 1)
	}
	for r, row := range rows {
		copy(a.RawRowView(r), row)
		a.Set(r, n+r, 1)
		if row[n-1] > 1 {
			return nil, lp.ErrInfeasible
		}
	}
	// The highest degree does best in every row, so it alone is a feasible start.
	basis := make([]int, m+1)
	for i := range basis {
		basis[i] = n - 1 + i
	}
	_, x, err := lp.Simplex(cost, a, b, 1e-9, basis)
	if err != nil {
		return nil, err
	}
	return x[:n], nil
}

// toProfile returns the profile in integers, without its negligible terms.
func toProfile(degrees []int, lambda []float64, rate float64) profiles.Profile {
	p := profiles.Profile{Rate: int(math.Round(rate * profiles.One))}
	for i, degree := range degrees {
		if share := int(math.Round(lambda[i] * profiles.One)); share >= 10 {
			p.Lambda = append(p.Lambda, profiles.Term{Degree: degree, Share: share})
		}
	}
	return p
}
