package compare

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// A delta is bdPSNR or bdRate.
type delta func(curve, anchor []finding.Point) float64

func (c clipStudy) curve(coder int) []finding.Point {
	var cases []*trial.Case
	for _, e := range c.clean[coder] {
		cases = append(cases, &e.Case)
	}
	return trial.Curve(cases)
}

// between returns a delta of two coders, as a measure of a clip.
func (d delta) between(coder, anchor int) func(clipStudy) float64 {
	return func(c clipStudy) float64 { return d(c.curve(coder), c.curve(anchor)) }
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
	for _, view := range s.views() {
		chart, table := view.rateCurves()
		section.Charts, section.Tables = append(section.Charts, chart), append(section.Tables, table)
	}
	if len(s.Rates) > 1 && len(s.coders()) > 1 {
		section.Text = append(section.Text, "BD-PSNR is the mean gain at equal rate, so more is better. BD-rate is the extra rate for equal PSNR, "+
			"so less is better. Each covers only the range that both curves have, and is blank if there is none.")
		section.Tables = append(s.deltaTables(), section.Tables...)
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

func (s *study) deltaTables() []finding.Table {
	coders, anchors := s.coders(), s.anchors()
	tables := []finding.Table{{Title: "BD-PSNR and BD-rate" + s.ofClips(), Columns: []string{"Coder"}}}
	column := func(t *finding.Table, name, format string, value func(coder int) float64) {
		t.Columns = append(t.Columns, name)
		for i, coder := range coders {
			if i == len(t.Rows) {
				t.Rows = append(t.Rows, []finding.Cell{finding.Text(coder.label())})
			}
			t.Rows[i] = append(t.Rows[i], finding.Format(format, value(i)))
		}
	}
	for _, anchor := range anchors {
		for _, m := range []struct {
			name, unit, format string
			delta
		}{{"BD-PSNR", "dB", "%+.2f", bdPSNR}, {"BD-rate", "%", "%+.1f", bdRate}} {
			name := fmt.Sprintf("%s against %s, %s", m.name, coders[anchor].label(), m.unit)
			column(&tables[0], name, m.format, func(i int) float64 { return s.mean(m.between(i, anchor)) })
			if len(s.clips) > 1 {
				byClip := finding.Table{Title: name, Columns: []string{"Coder"}}
				for _, c := range s.clips {
					column(&byClip, c.Name, m.format, func(i int) float64 { return m.between(i, anchor)(c) })
				}
				tables = append(tables, byClip)
			}
		}
	}
	return tables
}
