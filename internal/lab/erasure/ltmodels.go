package erasure

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fec/analytic"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

type ltModel struct {
	name  string
	found func(degrees []float64, n int) []float64
}

var peelingModels = []ltModel{{"model", analytic.Peeling}, {"model without eq. 4.33", analytic.AmendedPeeling}}

var ltFigures = []struct {
	name, settings, paper string
	models                []ltModel
}{
	{"Figure 4.7a: peeling, c = 0.7", "c=0.7:decoder=peeling", "accurate at the start and end", peelingModels},
	{"Figure 4.7b: peeling, c = 0.02", "c=0.02:decoder=peeling", "satisfactory", peelingModels},
	{"Figure 4.9: maximum likelihood, c = 0.7", "c=0.7", "a small difference", []ltModel{{"model", analytic.Elimination}}},
}

var ltModelsText = []string{
	"The paper gives its models' error only in words and plots. Here it is in per cent of k, over 0 to 2k symbols received.",
	"The peeling model runs low once much is known. Eq. 4.26 takes the known symbols out of each new equation, and eq. 4.33 discounts them again, " +
		"so the model is also shown without that step. The model of maximum likelihood takes a ratio of means for the mean of a ratio.",
	"Two printed equations cannot be used as they stand. Eq. 4.31 counts edges where equations are meant, and eq. 4.28 divides by zero at degree 1.",
}

func ltModels(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	const prefix = "eep-lt:delta=0.001:"
	k := lab.Sized(s, 500, 50)
	received := steps(0, float64(2*k), 50)
	var sims []*simulation
	for _, f := range ltFigures {
		sims = append(sims, known(prefix+f.settings, []fec.Layer{{Source: k, Parity: k}}, received))
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	page, section := &finding.Page{}, finding.Section{Title: fmt.Sprintf("The robust soliton distribution, with k = %d and δ = 0.001", k), Text: ltModelsText}
	table := finding.Table{Title: "The models' error", Columns: []string{"Case", "Root mean square, %", "Worst, %", "Paper"}}
	for i, f := range ltFigures {
		measured := knownCurve("simulation", sims[i], received, k, 0, 1)
		chart := finding.Chart{Title: f.name, X: receivedAxis, Y: knownAxis, Series: []finding.Series{measured}}
		for m, model := range f.models {
			found, series := model.found(code(prefix+f.settings).Degrees(k), 2*k), finding.Series{Name: model.name, Style: finding.Dashed}
			for j, p := range measured.Points {
				series.Points = append(series.Points, finding.Point{X: p.X, Y: 100 * found[int(received[j])] / float64(k)})
			}
			rms, worst := misfit(series.Points, measured.Points)
			paper := ""
			if m == 0 {
				paper = f.paper
				page.Verdict = append(page.Verdict, fmt.Sprintf("%s. The model is off by %.1f%% of k in root mean square, and by %+.1f%% at worst.", f.name, rms, worst))
			}
			chart.Series = append(chart.Series, series)
			table.Add(f.name+", "+model.name, finding.Number(rms, 1), finding.Format("%+.1f", worst), finding.Text(paper))
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{table}
	page.Sections = []finding.Section{section}
	return page, nil
}

func misfit(model, measured []finding.Point) (rms, worst float64) {
	for i, p := range measured {
		gap := model[i].Y - p.Y
		if rms += gap * gap / float64(len(measured)); math.Abs(gap) > math.Abs(worst) {
			worst = gap
		}
	}
	return math.Sqrt(rms), worst
}
