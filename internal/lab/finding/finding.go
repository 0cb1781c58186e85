// Package finding describes what an experiment found, as plain data. Package
// report renders it as HTML, SVG, CSV and JSON. Every string is plain text, which
// the renderer escapes.
package finding

import (
	"cmp"
	"encoding/json"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Page is everything that one experiment found.
type Page struct {
	Verdict  []string  `json:"verdict"` // the outcome in a few plain sentences, shown first
	Sections []Section `json:"sections"`

	// Data, if it has columns, becomes results.csv. Otherwise that file lists
	// every cell of every table, and every point of every chart.
	Data Table `json:"-"`
}

// A Section is shown in the order of its fields.
type Section struct {
	Title  string   `json:"title"`
	Text   []string `json:"text,omitempty"` // paragraphs
	Charts []Chart  `json:"charts,omitempty"`
	Tables []Table  `json:"tables,omitempty"`
	Stills []Still  `json:"stills,omitempty"`
}

// A Table has a cell for each column in every row. The first cell names the row.
// A paper's value goes in a column of its own, beside ours:
//
//	Table{Title: "Overhead", Columns: []string{"k", "Ours, %", "Paper, %"},
//		Rows: [][]Cell{{Text("1000"), Number(ours, 1), Number(5.2, 1)}}}
type Table struct {
	Title   string   `json:"title"`
	Columns []string `json:"columns"`
	Rows    [][]Cell `json:"rows"`
}

// Add adds a row, with its name before the other cells.
func (t *Table) Add(name string, cells ...Cell) {
	t.Rows = append(t.Rows, append([]Cell{Text(name)}, cells...))
}

// A Cell is text, or a number and how to show it. The zero Cell is empty.
type Cell struct {
	Text  string
	Value *float64
}

// MarshalJSON gives the cell as a number, a string or null.
func (c Cell) MarshalJSON() ([]byte, error) {
	if c.Value != nil || c.Text == "" {
		return json.Marshal(c.Value)
	}
	return json.Marshal(c.Text)
}

// Text returns a cell of text.
func Text(text string) Cell { return Cell{Text: text} }

// Number returns a cell that shows v with so many decimals.
func Number(v float64, decimals int) Cell { return Format(fmt.Sprintf("%%.%df", decimals), v) }

// Numbers returns a Number for each value.
func Numbers(decimals int, values ...float64) []Cell {
	return Each(values, func(v float64) Cell { return Number(v, decimals) })
}

// Signed returns a cell that shows a difference, with its sign.
func Signed(v float64) Cell { return Format("%+.2f", v) }

// Format returns a cell that shows v in a format such as "%+.2f" or "%.1e". It is
// empty if v is NaN, which stands for a value that is not known.
func Format(format string, v float64) Cell {
	switch {
	case math.IsNaN(v):
		return Cell{}
	case math.IsInf(v, 0):
		return Text(fmt.Sprint(v))
	}
	return Cell{fmt.Sprintf(format, v), &v}
}

// A Chart is a line chart. It is shown as narrow as a phone, so labels are best
// short, and series at most about eight.
type Chart struct {
	Title  string   `json:"title"`
	X      Axis     `json:"x"`
	Y      Axis     `json:"y"`
	Series []Series `json:"series"`
}

// An Axis spans the points of its chart. Points that it cannot show are left out
// of the picture: those that are not finite, or not positive on a Log axis.
type Axis struct {
	Label string `json:"label"` // with the unit, as in "Rate, kb/s"
	Log   bool   `json:"log,omitempty"`
}

// A Series is one curve, with its points in the order of drawing.
type Series struct {
	Name string `json:"name"`
	// Like names the series whose colour and marker this one shares, as a model
	// may with its simulation. By default a name has its own, all over the page.
	Like   string  `json:"-"`
	Style  Style   `json:"-"`
	Points []Point `json:"points"`
}

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Marked  Style = iota // a line with markers: measurements
	Line                 // a line alone: many close points
	Dashed               // a dashed line alone: a model, a bound or a reference
	Markers              // markers alone: a paper's values
)

// A Point has a confidence band from Y-Margin to Y+Margin, if Margin is not 0.
type Point struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Margin float64 `json:"margin,omitempty"`
}

// ByX orders points from left to right.
func ByX(p, q Point) int { return cmp.Compare(p.X, q.X) }

// A Still is a picture, with an optional map of its error below it.
type Still struct {
	Caption string      `json:"caption"`
	Picture image.Image `json:"-"`
	Error   image.Image `json:"-"`
}

// Percent writes a share as a percentage.
func Percent(share float64) string { return fmt.Sprintf("%.3g%%", 100*share) }

// Each returns what f makes of each item: a heading for each loss, say, or a point for each rate.
func Each[T, U any](items []T, f func(T) U) (results []U) {
	for _, item := range items {
		results = append(results, f(item))
	}
	return results
}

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
