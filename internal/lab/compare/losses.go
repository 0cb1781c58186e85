package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// mostShown is how many schemes a chart or a row of stills has room for.
const mostShown = 7

// scores returns the PSNR of each trial of a sender, as a mean over the clips.
func (s *study) scores(route, point, sender int) []float64 {
	scores := make([]float64, len(s.clips[0].lossy[route][point][sender].Outcomes))
	for i := range scores {
		scores[i] = s.mean(func(c clipStudy) float64 { return c.lossy[route][point][sender].Outcomes[i].PSNR[0] })
	}
	return scores
}

// ranking returns the senders at a point, best first.
func (s *study) ranking(route, point int) []int {
	order, means := make([]int, len(s.senders())), make([]float64, len(s.senders()))
	for i := range order {
		order[i], means[i] = i, finding.Summarise(s.scores(route, point, i)).Mean
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(means[b], means[a]) })
	return order
}

// focus returns the point of a route that is nearest to the middle of the design.
func (s *study) focus(route int) (best int) {
	points := s.routes[route].points
	distance := func(i int) float64 { return math.Abs(points[i].loss - (s.Low+s.High)/2) }
	for i := range points {
		if points[best].loss == 0 || distance(i) <= distance(best) {
			best = i
		}
	}
	return best
}

// shown returns the senders to draw for a route: the best, in the plan's order.
func (s *study) shown(route int) []int {
	order := s.ranking(route, s.focus(route))
	return slices.Sorted(slices.Values(order[:min(len(order), mostShown)]))
}

// series returns an empty curve. A coder's bare or only scheme has the coder's colour.
func (s *study) series(scheme Scheme) finding.Series {
	series := finding.Series{Name: scheme.label(), Like: scheme.Coder}
	if scheme != (Scheme{Coder: scheme.Coder}) && slices.ContainsFunc(s.Schemes, func(other Scheme) bool { return other != scheme && other.Coder == scheme.Coder }) {
		series.Like = ""
	}
	return series
}

func (s *study) design() string {
	if s.Low == s.High {
		return finding.Percent(s.Low)
	}
	return finding.Percent(s.Low) + " to " + finding.Percent(s.High)
}

func (s *study) lossSection(route int) finding.Section {
	r, senders, focus := s.routes[route], s.senders(), s.focus(route)
	section := finding.Section{Title: "Under " + r.name, Text: []string{fmt.Sprintf(
		"Every scheme has the same total rate, protection included. Those with a + are designed for %s loss, and are not told the real one. "+
			"Figures are means of %d transmissions, and bands and ± are their 95%% intervals.", s.design(), s.Trials)}}
	if len(senders) > mostShown {
		section.Text = append(section.Text, fmt.Sprintf("Charts and stills have the best %d schemes, and tables have all.", mostShown))
	}
	if s.Only != "" {
		section.Text = append(section.Text, "All other packets arrive, headers and the base layer's parity among them.")
	}
	ranks := finding.Table{
		Title:   fmt.Sprintf("Ranking at %s loss%s", finding.Percent(r.points[focus].loss), s.ofClips()),
		Columns: []string{"Scheme", "PSNR, dB", "5th percentile", "Real kb/s", "SSIM"},
	}
	order := s.ranking(route, focus)
	for rank, i := range order {
		score := finding.Summarise(s.scores(route, focus, i))
		ssim := s.mean(func(c clipStudy) float64 {
			return c.lossy[route][focus][i].Over(func(o trial.Outcome) float64 { return o.SSIM }).Mean
		})
		ranks.Add(fmt.Sprintf("%d. %s", rank+1, senders[i].label()), score.Cell(), finding.Number(score.P5, 2), s.sent(route, i), finding.Number(ssim, 3))
	}
	section.Tables = []finding.Table{ranks}
	if len(r.points) == 1 && len(s.clips) == 1 {
		return section
	}
	for _, view := range s.views() {
		if len(r.points) > 1 {
			section.Charts = append(section.Charts, view.lossChart(route, s.shown(route)))
		}
		if len(r.points) > 1 || len(view.clips) == 1 {
			section.Tables = append(section.Tables, view.lossTable(route, order))
		}
	}
	return section
}

func (s *study) lossChart(route int, shown []int) finding.Chart {
	r := s.routes[route]
	chart := finding.Chart{Title: fmt.Sprintf("Under %s: %s", r.name, s.subject()), X: finding.Axis{Label: "Packets lost, %"}, Y: trial.PSNRAxis}
	for _, i := range shown {
		series := s.series(s.senders()[i])
		for j, at := range r.points {
			series.Points = append(series.Points, finding.Summarise(s.scores(route, j, i)).At(100*at.loss))
		}
		chart.Series = append(chart.Series, series)
	}
	return chart
}

// sent returns a sender's real rate, as a mean over the clips.
func (s *study) sent(route, sender int) finding.Cell {
	return finding.Number(s.mean(func(c clipStudy) float64 { return c.lossy[route][0][sender].Kbps() }), 0)
}

func (s *study) lossTable(route int, order []int) finding.Table {
	t := finding.Table{Title: "PSNR in dB (and 5th percentile) at each loss: " + s.subject(), Columns: []string{"Scheme", "Real kb/s"}}
	for _, at := range s.routes[route].points {
		t.Columns = append(t.Columns, finding.Percent(at.loss))
	}
	for _, i := range order {
		row := []finding.Cell{finding.Text(s.senders()[i].label()), s.sent(route, i)}
		for j, at := range s.routes[route].points {
			psnr := finding.Summarise(s.scores(route, j, i))
			cell := finding.Number(psnr.Mean, 2)
			if at.loss > 0 {
				cell.Text = fmt.Sprintf("%s (%.1f)", psnr.Cell().Text, psnr.P5)
			}
			row = append(row, cell)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
