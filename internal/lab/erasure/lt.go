package erasure

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fec/analytic"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

// known simulates the share of each layer that is known from each rising number
// of symbols. The figures are in that order: layers within numbers.
func known(spec string, layers []fec.Layer, received []float64) *simulation {
	c := code(spec)
	return &simulation{name: "known " + spec, batch: 20, trial: func(random *rng.Source) (shares []float64) {
		g, order := send(c, layers, random)
		var symbols []bool
		for _, r := range received {
			if symbols == nil || fec.Whole(symbols, layers) < len(layers) {
				symbols = g.Known(order[:int(r)])
			}
			for l, layer := range layers {
				shares = append(shares, count(symbols[fec.Total(layers[:l]).Source:][:layer.Source]...)/float64(layer.Source))
			}
		}
		return shares
	}}
}

// knownCurve plots one of so many layers of known's outcomes, in per cent of k symbols.
func knownCurve(name string, sim *simulation, received []float64, k, layer, layers int) finding.Series {
	series := finding.Series{Name: name, Style: finding.Line}
	for i, r := range received {
		share := sim.figure(i*layers + layer)
		series.Points = append(series.Points, finding.Point{X: 100 * r / float64(k), Y: 100 * share.Mean, Margin: 100 * share.Margin})
	}
	return series
}

var knownAxis = finding.Axis{Label: "Source symbols known, %"}

func decoders(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	k := lab.Sized(s, 1024, 64)
	layers, received := []fec.Layer{{Source: k, Parity: k}}, steps(0.8*float64(k), 1.2*float64(k), 20)
	distributions, methods := []string{"ideal", "robust", "shokrollahi", "rfc5053", "dense"}, []string{"peeling", "ml"}
	var sims []*simulation
	for _, d := range distributions {
		for _, m := range methods {
			spec := fmt.Sprintf("eep-lt:degrees=%s:decoder=%s", d, m)
			sims = append(sims, known(spec, layers, received), needs(spec, layers, layers))
		}
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	table := finding.Table{Title: fmt.Sprint("LT codes with k = ", k), Columns: []string{
		"Degrees, decoder", "Known from k symbols, %", "Known from 1.1k, %", "Blocks whole from 1.02k, %", "From 1.2k, %", "From 2k, %",
	}}
	section := finding.Section{Title: "Partial recovery", Text: []string{
		"The paper gives no figures here. It says that elimination finds single symbols even from fewer equations than unknowns, which a decoder " +
			"that wants the whole block does not. The decoder ml is inactivation, and then finds every symbol that is determined.",
		"The robust soliton has c = 0.03 and δ = 0.5. The distributions of Shokrollahi and of RFC 5053 are meant to follow a precode: " +
			"alone they find nearly all symbols, but leave a few untouched.",
	}}
	for m, method := range methods {
		chart := finding.Chart{Title: "Decoder " + method, X: receivedAxis, Y: knownAxis}
		for d, name := range distributions {
			shares, whole := sims[4*d+2*m], sims[4*d+2*m+1]
			chart.Series = append(chart.Series, knownCurve(name, shares, received, k, 0, 1))
			wholeFrom := func(factor float64) finding.Cell { return percent(whole.within(0, factor*float64(k)).Mean) }
			table.Add(name+", "+method, percent(shares.figure(10).Mean), percent(shares.figure(15).Mean), wholeFrom(1.02), wholeFrom(1.2), wholeFrom(2))
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{table}
	peeled, solved := table.Rows[1], table.Rows[len(distributions)+1]
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{fmt.Sprintf(
		"From k symbols of a robust soliton code, peeling finds %s%% of the source and maximum likelihood %s%%. From 1.02k they finish %s%% and %s%% of blocks.",
		peeled[1].Text, solved[1].Text, peeled[3].Text, solved[3].Text)}}, nil
}

func priority(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	k := lab.Sized(s, 1000, 100)
	layers, received := []fec.Layer{{Source: k / 10}, {Source: k - k/10, Parity: k}}, steps(0, 1.5*float64(k), 15)
	var names []string
	var sims []*simulation
	for _, setting := range []string{"c=0.1:decoder=peeling", "degrees=rfc5053:decoder=peeling", "c=0.1"} {
		for _, scheme := range []string{"eep-lt:", "priority-lt:"} {
			names, sims = append(names, scheme+setting), append(sims, known(scheme+setting, layers, received))
		}
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	table := finding.Table{Title: "Source symbols known, %", Columns: []string{"Code"}}
	points := []int{5, 8, 10, 12}
	for _, at := range points {
		table.Columns = append(table.Columns, fmt.Sprintf("First layer from %d%%", 10*at), "The rest")
	}
	section := finding.Section{Title: fmt.Sprintf("k = %d, of which a tenth has priority", k), Text: []string{
		"The paper gives no figures. It says that the first layer comes early with the robust soliton distribution and peeling, " +
			"and doubts that this holds for Raptor's degrees or for other decoders. All three cases are here, with Ω = h/2.",
	}}
	for i, sim := range sims {
		var cells []finding.Cell
		for _, at := range points {
			cells = append(cells, percent(sim.figure(2*at).Mean), percent(sim.figure(2*at+1).Mean))
		}
		table.Add(names[i], cells...)
		if i%2 == 1 {
			section.Charts = append(section.Charts, finding.Chart{Title: names[i], X: receivedAxis, Y: knownAxis, Series: []finding.Series{
				knownCurve("first layer", sim, received, k, 0, 2), knownCurve("the rest", sim, received, k, 1, 2),
				dashed(knownCurve("plain LT", sims[i-1], received, k, 1, 2), ""),
			}})
		}
	}
	section.Tables = []finding.Table{table}
	early := func(i int) string {
		return fmt.Sprintf("%s%% against %s%%", table.Rows[i+1][3].Text, table.Rows[i][3].Text)
	}
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{fmt.Sprintf(
		"From 0.8k symbols, the share of the first layer that is known is %s for plain LT. With Raptor's degrees it is %s, and with maximum likelihood %s.",
		early(0), early(2), early(4))}}, nil
}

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
