package erasure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz/internal/coding/fec/analytic"
	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

const mostExtra = 8

// A raptorBlock is RFC 5053's code for k source symbols, with rho parity symbols for each.
// If rho is 0 it is not systematic: its source is the first k intermediate symbols.
type raptorBlock struct {
	k   int
	rho float64
}

func (b raptorBlock) kind() string {
	if b.rho == 0 {
		return "not systematic"
	}
	return fmt.Sprint("systematic, ρ = ", b.rho)
}

func (b raptorBlock) String() string { return fmt.Sprintf("k = %d, %s", b.k, b.kind()) }

func (b raptorBlock) model(received float64) float64 {
	k := float64(b.k)
	if b.rho == 0 {
		return analytic.Raptor(k, received)
	}
	return analytic.SystematicRaptor(k, k*(1+b.rho), received)
}

// unknown simulates the share of the source that is not determined by each rising number of symbols.
func (b raptorBlock) unknown(received []float64) *simulation {
	g := raptor10.NewGraph(b.k)
	precode, source := g.Precode(), make([]solve.Equation, b.k)
	for i := range source {
		if source[i] = g.Symbol(i); b.rho == 0 {
			source[i].Terms = []int32{int32(i)}
		}
	}
	return &simulation{name: fmt.Sprint(b, " from ", received[0]), batch: 500, trial: func(random *rng.Source) []float64 {
		first, sent := 0, int(float64(b.k)*(1+b.rho))
		if b.rho == 0 { // repair symbols from anywhere
			first, sent = b.k+random.IntN(raptor10.IDs/2), 4*b.k
		}
		equations, order, shares := slices.Clone(precode), shuffled(sent, random), make([]float64, len(received))
		for i, r := range received {
			for _, id := range order[len(equations)-len(precode) : int(r)] {
				equations = append(equations, g.Symbol(first+int(id)))
			}
			solution := solve.Inactivation.Solve(g.Intermediate(), 0, equations)
			if solution.Complete() {
				break
			}
			for _, e := range source {
				shares[i] += count(!solution.Determines(e)) / float64(b.k)
			}
		}
		return shares
	}}
}

// decay fits β·αˣ to the points that are over 0. Both are NaN unless there are two.
func decay(points []finding.Point) (beta, alpha float64) {
	var xs, logs []float64
	for _, p := range points {
		if p.Y > 0 {
			xs, logs = append(xs, p.X), append(logs, math.Log(p.Y))
		}
	}
	intercept, slope := stat.LinearRegression(xs, logs, nil, false)
	return math.Exp(intercept), math.Exp(slope)
}

func raptorModels(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	sizes, rhos := lab.Sized(s, []int{100, 200, 500}, []int{20, 40}), []float64{0, 1, 0.5}
	var blocks []raptorBlock
	var tails, wholes []*simulation
	early := steps(0, 0.95*float64(sizes[1]), 19)
	for _, rho := range rhos {
		for _, k := range sizes {
			b := raptorBlock{k, rho}
			blocks, tails = append(blocks, b), append(tails, b.unknown(steps(float64(k), float64(k+mostExtra), mostExtra)))
		}
		wholes = append(wholes, raptorBlock{sizes[1], rho}.unknown(early))
	}
	if err := simulate(ctx, s, slices.Concat(tails, wholes)...); err != nil {
		return nil, err
	}
	failures, ratios := failureSection(blocks, tails)
	models, worst := tailSection(blocks, tails)
	whole := finding.Chart{
		Title: fmt.Sprint("With too few symbols, k = ", sizes[1]),
		X:     finding.Axis{Label: "Symbols received"}, Y: finding.Axis{Label: "Share of the source that is unknown"},
	}
	gap := 0.0
	for i, rho := range rhos {
		b := raptorBlock{sizes[1], rho}
		measured := finding.Series{Name: b.kind(), Style: finding.Markers}
		for j, r := range early {
			measured.Points = append(measured.Points, wholes[i].figure(j).At(r))
			gap = max(gap, math.Abs(b.model(r)-measured.Points[j].Y))
		}
		whole.Series = append(whole.Series, measured, dashed(curve("model, "+b.kind(), early, b.model), b.kind()))
	}
	models.Charts = append(models.Charts, whole)
	fall := fmt.Sprintf("Each extra symbol from 0 to %d multiplies the failure rate by %.2f to %.2f.", mostExtra, slices.Min(ratios), slices.Max(ratios))
	if slices.ContainsFunc(ratios, math.IsNaN) {
		fall = "Too few blocks failed to show how fast the failure rate falls; give more --trials."
	}
	return &finding.Page{Sections: []finding.Section{failures, models}, Verdict: []string{
		fall,
		fmt.Sprintf("Tan's models of the share of the source that stays unknown are within a factor of %.2f of simulation over that range, "+
			"and within %.3f of the source with up to 95%% of k symbols.", worst, gap),
	}}, nil
}

var extraAxis = finding.Axis{Label: "Symbols beyond k"}

func failureSection(blocks []raptorBlock, tails []*simulation) (_ finding.Section, ratios []float64) {
	table := finding.Table{Title: "Failures, %, by symbols beyond k", Columns: []string{"Block", "Ratio for each symbol"}}
	chart := finding.Chart{Title: "From repair symbols alone", X: extraAxis, Y: finding.Axis{Label: "Failure rate", Log: true}}
	for extra := range mostExtra + 1 {
		table.Columns = append(table.Columns, fmt.Sprint(extra))
	}
	for i, b := range blocks {
		series, cells := finding.Series{Name: fmt.Sprint("k = ", b.k)}, []finding.Cell(nil)
		for extra := range mostExtra + 1 {
			rate := tails[i].over(func(shares []float64) float64 { return count(shares[extra] > 0) })
			series.Points, cells = append(series.Points, rate.At(float64(extra))), append(cells, percent(rate.Mean))
		}
		_, ratio := decay(series.Points)
		ratios = append(ratios, ratio)
		table.Add(b.String(), append(finding.Numbers(3, ratio), cells...)...)
		if b.rho == 0 {
			chart.Series = append(chart.Series, series)
		}
	}
	chart.Series = append(chart.Series, dashed(curve("halving", steps(0, mostExtra, mostExtra), func(x float64) float64 { return math.Exp2(-x) }), ""))
	return finding.Section{Title: "Failure rate", Charts: []finding.Chart{chart}, Tables: []finding.Table{table}, Text: []string{
		"A block fails if any source symbol is not determined. ρ is the parity symbols sent for each source symbol, and the ratio is that of a fitted exponential.",
	}}, ratios
}

func tailSection(blocks []raptorBlock, tails []*simulation) (section finding.Section, worst float64) {
	table := finding.Table{
		Title:   "The share of the source that is unknown, as β·αˣ with x symbols beyond k",
		Columns: []string{"Block", "β, ours", "β, paper", "α, ours", "α, paper", "Model's worst error, as a factor"},
	}
	for i, b := range blocks {
		if i == 0 || b.rho != blocks[i-1].rho {
			model := curve("model", steps(0, mostExtra, mostExtra), func(x float64) float64 { return b.model(float64(b.k) + x) })
			section.Charts = append(section.Charts, finding.Chart{
				Title: "Raptor, " + b.kind(), X: extraAxis, Y: finding.Axis{Label: "Share of the source that is unknown", Log: true},
				Series: []finding.Series{dashed(model, "")},
			})
		}
		chart, series, factor := &section.Charts[len(section.Charts)-1], finding.Series{Name: fmt.Sprint("k = ", b.k)}, 1.0
		for extra, model := range chart.Series[0].Points {
			p := tails[i].figure(extra).At(model.X)
			if series.Points = append(series.Points, p); p.Y > 0 {
				factor = max(factor, p.Y/model.Y, model.Y/p.Y)
			}
		}
		beta, alpha := decay(series.Points)
		paperBeta, paperAlpha := decay(chart.Series[0].Points)
		table.Add(b.String(), append(finding.Numbers(3, beta, paperBeta, alpha, paperAlpha), finding.Number(factor, 2))...)
		chart.Series, worst = append(chart.Series, series), max(worst, factor)
	}
	section.Title, section.Tables = "Tan's models", []finding.Table{table}
	section.Text = []string{
		"The models are eqs. 4.41 and 4.43, with the paper's constants. They are fits, the same for every k. " +
			"Their error is greatest in the tail, where a slightly different α has added up and where failures are few.",
		"For systematic codes the model runs high. Our decoder finds the lost symbols that are determined even when the block fails, " +
			"and the paper's β is nearer to that of a decoder which then finds none: the failure rate times ρ/(1+ρ).",
	}
	return section, worst
}
