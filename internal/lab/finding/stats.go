package finding

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Summary describes the outcomes of some trials.
type Summary struct {
	Trials int
	Mean   float64
	Margin float64 // half the 95% interval of the mean, by Student's t; 0 for one trial
	P5     float64 // the 5th percentile
}

// Summarise sums up one or more outcomes.
func Summarise(outcomes []float64) Summary {
	s := Summary{Trials: len(outcomes), Mean: stat.Mean(outcomes, nil)}
	s.P5 = stat.Quantile(0.05, stat.Empirical, slices.Sorted(slices.Values(outcomes)), nil)
	if n := float64(len(outcomes)); slices.Min(outcomes) < slices.Max(outcomes) {
		s.Margin = distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * stat.StdDev(outcomes, nil) / math.Sqrt(n)
	}
	return s
}

// At returns the mean as a point of a chart, with its band.
func (s Summary) At(x float64) Point { return Point{X: x, Y: s.Mean, Margin: s.Margin} }

// Cell returns the mean as a cell, shown with its margin. One trial has none.
func (s Summary) Cell() Cell {
	if s.Trials == 1 {
		return Number(s.Mean, 2)
	}
	return Format(fmt.Sprintf("%%.2f ± %.2f", s.Margin), s.Mean)
}
