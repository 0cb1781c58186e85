package erasure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

// A reading is what Gomez's text says of a layer's chance at a packet receiving rate, in per cent.
type reading struct {
	layer int
	rate  float64
	paper string
}

var gomezFigures = []struct {
	name     string
	shares   []float64
	readings []reading
}{
	{"5-20", []float64{1}, []reading{{0, 100, "about 0"}, {0, 102, "100"}}},
	{"5-21", []float64{0.4, 0.6}, []reading{{0, 98, "25"}, {0, 100, "70"}, {1, 100, "20"}, {1, 106, "100"}}},
	{"5-22", []float64{0.05, 0.95}, []reading{{0, 50, "about 0"}, {0, 80, "good"}, {1, 104, "95"}, {1, 106, "100"}}},
	{"5-23", []float64{0.05, 0.2, 0.75}, []reading{{0, 80, "about 0"}, {0, 95, "good"}, {1, 95, "good"}, {2, 104, "over 95"}, {2, 108, "100"}}},
}

var progressiveCodes = []string{"la-raptor", "progressive", "ideal code"}

// idealNeeds is needs for an ideal layer-aware code.
func idealNeeds(layers []fec.Layer) *simulation {
	var layerOf []int
	for l, layer := range layers {
		layerOf = append(layerOf, slices.Repeat([]int{l}, layer.Sent())...)
	}
	return &simulation{name: fmt.Sprint("ideal ", layers), batch: 1000, trial: func(random *rng.Source) (figures []float64) {
		arrived := make([]int, len(layers))
		for i, symbol := range shuffled(len(layerOf), random) {
			arrived[layerOf[symbol]]++
			for len(figures) < idealWhole(layers, arrived) {
				figures = append(figures, float64(i+1))
			}
		}
		return figures
	}}
}

// proportional parts k source symbols, and half as many of parity, in the same shares.
func proportional(k int, shares []float64) (layers []fec.Layer) {
	upTo := 0.0
	for _, share := range shares {
		upTo += share
		source, before := int(math.Round(upTo*float64(k))), fec.Total(layers)
		layers = append(layers, fec.Layer{Source: source - before.Source, Parity: (source+1)/2 - before.Parity})
	}
	return layers
}

func progressive(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	k := lab.Sized(s, 1024, 100)
	var sims []*simulation
	for _, f := range gomezFigures {
		layers := proportional(k, f.shares)
		sims = append(sims, needs(progressiveCodes[0], layers, layers), needs(progressiveCodes[1], layers, layers), idealNeeds(layers))
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	chance := func(figure, code, layer int, rate float64) float64 {
		return sims[figure*len(progressiveCodes)+code].within(layer, math.Round(rate/100*float64(k))).Mean
	}
	table := finding.Table{Title: "Chance that a layer is whole, %", Columns: append([]string{"Figure, layer and symbols received", "Paper"}, progressiveCodes...)}
	section := finding.Section{Title: fmt.Sprint("K = ", k), Text: progressiveText}
	for i, f := range gomezFigures {
		for _, r := range f.readings {
			by := func(code int) finding.Cell { return percent(chance(i, code, r.layer, r.rate)) }
			table.Add(fmt.Sprintf("%s, layer %d, %g%%", f.name, r.layer, r.rate), finding.Text(r.paper), by(0), by(1), by(2))
		}
		chart := finding.Chart{Title: "Figure " + f.name, X: receivedAxis, Y: finding.Axis{Label: "Chance that it is whole, %"}}
		for l, share := range f.shares {
			name := fmt.Sprintf("layer %d (%s), la-raptor", l, finding.Percent(share))
			plot := func(name string, code int) finding.Series {
				return curve(name, steps(70, 120, 100), func(rate float64) float64 { return 100 * chance(i, code, l, rate) })
			}
			chart.Series = append(chart.Series, plot(name, 0), dashed(plot(fmt.Sprintf("layer %d, progressive", l), 1), name))
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{table}
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{
		fmt.Sprintf("With la-raptor and 2%% more symbols than the source, one layer decodes %.1f%% of the time. With 6%% more, layers of 40%% and 60%% both do %.1f%% of the time. "+
			"The paper has always for each.", 100*chance(0, 0, 0, 102), 100*chance(1, 0, 1, 106)),
		fmt.Sprintf("With no more than the source, those two layers decode %.0f%% and %.0f%% of the time, and in the paper 70%% and 20%%. With progressive they do %.0f%% and %.0f%%.",
			100*chance(1, 0, 0, 100), 100*chance(1, 0, 1, 100), 100*chance(1, 1, 0, 100), 100*chance(1, 1, 1, 100)),
		fmt.Sprintf("From 80%% of the symbols, a base layer of 5%% decodes %.1f%% of the time, and with an ideal code %.1f%%. The paper calls it good there.",
			100*chance(2, 0, 0, 80), 100*chance(2, 2, 0, 80)),
	}}, nil
}

var progressiveText = []string{
	"The paper does not say how many symbols are sent, nor how the layers share the parity. Here 1.5K are sent, as in its section 5.1, " +
		"and each layer has parity in proportion to its source. The paper's values are those of its text.",
	"The matrices are only drawn, so there are two readings. In la-raptor, a parity symbol is the sum of an RFC symbol of its layer and of each below. " +
		"In progressive, it has one of the RFC's degrees over all those layers, as in section 5.3.2.2.3. Some then miss their own layer, " +
		"which helps the base layer and harms the rest. In the ideal code every one touches all those layers, and none is wasted.",
	"The paper's small base layers beat even the ideal code, so they seem to have had more than their share of the parity. " +
		"One with 5% of the source needs over 6.25% of the symbols sent if it is usually to be whole from 80%.",
}
