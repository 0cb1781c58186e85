package compare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/interp"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

func (c clipStudy) curve(coder int) []finding.Point {
	return trial.Curve(finding.Each(c.clean[coder], func(e *entry) *trial.Case { return &e.Case }))
}

// lead returns a coder's BD-PSNR over another. If they have no range of rates in
// common, as with one rate or a black clip, it is the mean lead at each target.
func (c clipStudy) lead(coder, other int) (mean float64) {
	if bd := bdPSNR(c.curve(coder), c.curve(other)); !math.IsNaN(bd) {
		return bd
	}
	for i, e := range c.clean[coder] {
		mean += e.Lead(&c.clean[other][i].Case).Mean / float64(len(c.clean[coder]))
	}
	return mean
}

// gap returns bdPSNR or bdRate of two coders, as a mean over the clips.
func (s *study) gap(delta func(curve, anchor []finding.Point) float64, coder, anchor int) float64 {
	return s.mean(func(c clipStudy) float64 { return delta(c.curve(coder), c.curve(anchor)) })
}

// anchors returns the coders that others are measured against: the baselines, or else the first.
func (s *study) anchors() (list []int) {
	for i, c := range s.coders() {
		if !c.wynerZiv() && c.Coder != Reference {
			list = append(list, i)
		}
	}
	if list == nil {
		return []int{0}
	}
	return list
}

func (s *study) rateSection() finding.Section {
	section := finding.Section{Title: "Rate and quality with no loss", Text: []string{
		"Each coder is encoded anew for each rate, with no protection. Higher is better. Curves that coincide show as one, with both markers.",
	}}
	deltas := len(s.Rates) > 1 && len(s.coders()) > 1
	for _, view := range s.views() {
		for _, anchor := range s.anchors() {
			if deltas {
				section.Tables = append(section.Tables, view.deltaTable(anchor))
			}
		}
		chart, table := view.rateCurves()
		section.Charts, section.Tables = append(section.Charts, chart), append(section.Tables, table)
	}
	if deltas {
		section.Text = append(section.Text, "BD-PSNR is the mean gain at equal rate, so more is better. BD-rate is the extra rate for equal PSNR, "+
			"so less is better. Each covers only the range that both curves have, and is blank if there is none.")
	}
	return section
}

func coderSeries(coder Scheme) finding.Series {
	series := finding.Series{Name: coder.label(), Like: coder.Coder}
	if coder.Coder == Reference {
		series.Style = finding.Dashed
	}
	return series
}

func (s *study) rateCurves() (finding.Chart, finding.Table) {
	chart := finding.Chart{Title: "Rate and quality: " + s.subject(), X: trial.RateAxis, Y: trial.PSNRAxis}
	table := finding.Table{Title: "PSNR in dB (and real kb/s): " + s.subject(), Columns: []string{"Coder"}}
	for _, rate := range s.Rates {
		table.Columns = append(table.Columns, fmt.Sprintf("%.0f kb/s", s.mean(func(c clipStudy) float64 { return rate.kbps(c.base) })))
	}
	for i, coder := range s.coders() {
		series, row := coderSeries(coder), []finding.Cell{finding.Text(coder.label())}
		for j := range s.Rates {
			p := finding.Point{
				X: s.mean(func(c clipStudy) float64 { return c.clean[i][j].Kbps() }),
				Y: s.mean(func(c clipStudy) float64 { return c.clean[i][j].PSNR().Mean }),
			}
			series.Points, row = append(series.Points, p), append(row, trial.RateCell(p))
		}
		slices.SortFunc(series.Points, finding.ByX)
		chart.Series, table.Rows = append(chart.Series, series), append(table.Rows, row)
	}
	return chart, table
}

// deltaTable sets each other coder against an anchor.
func (s *study) deltaTable(anchor int) finding.Table {
	coders := s.coders()
	t := finding.Table{Title: fmt.Sprintf("Against %s: %s", coders[anchor].label(), s.subject()), Columns: []string{"Coder", "BD-PSNR, dB", "BD-rate, %"}}
	for i, coder := range coders {
		if i != anchor {
			t.Add(coder.label(), finding.Signed(s.gap(bdPSNR, i, anchor)), finding.Format("%+.1f", s.gap(bdRate, i, anchor)))
		}
	}
	return t
}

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
