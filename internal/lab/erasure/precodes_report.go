package erasure

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
)

// layerChart plots a measure of each layer of a code.
func layerChart(title, y string, rates []float64, results []fates, of func(fates) [2]float64) finding.Chart {
	chart := finding.Chart{Title: title, X: receivedAxis, Y: finding.Axis{Label: y}}
	for l, name := range []string{"base layer", "enhancement"} {
		chart.Series = append(chart.Series, curve(name, rates, func(rate float64) float64 { return 100 * of(results[slices.Index(rates, rate)])[l] }))
	}
	return chart
}

func precodedSection(k int, results [][]fates) finding.Section {
	table := finding.Table{Title: "Section 5.2, %", Columns: []string{
		"Figure and code", "Base symbols known from 95%", "The others", "Base symbols among the likeliest 40%", "Base layer whole from 95%", "From 100%", "From 105%", "The other layer, from 105%", "Paper",
	}}
	section := finding.Section{Title: fmt.Sprintf("Raptor codes that are not systematic, K = %d", k), Text: []string{
		"The base layer is two fifths of the source, and 1.5K symbols are sent. The decoder is Gauss-Jordan elimination, which finds every symbol that is determined.",
		"Priority is that of section 4.1.2: every symbol of degree 1 is drawn from the base layer, and so are half as many of degree 2 as that has symbols. " +
			"The paper does not say how many such pairs these figures have, so two rows try more. " +
			"The paper draws neighbours by the RFC's generator, and we at random. Its values are those of its text.",
	}}
	for i, c := range precodedCodes {
		at := func(rate float64) fates { return results[i][slices.Index(precodedRates, rate)] }
		table.Add(c.name, percent(at(95).Layers[0]), percent(at(95).Layers[1]), percent(at(95).BaseAmongBest),
			percent(at(95).Whole[0]), percent(at(100).Whole[0]), percent(at(105).Whole[0]), percent(at(105).Whole[1]), finding.Text(c.paper))
		section.Charts = append(section.Charts, layerChart(c.name, knownAxis.Label, precodedRates, results[i], func(f fates) [2]float64 { return f.Layers }))
	}
	section.Tables = []finding.Table{table}
	return section
}

func ltSection(k int, results [][]fates) finding.Section {
	table := finding.Table{Title: "Section 5.1, %", Columns: []string{
		"Figure and code", "Symbols known from 111%", "Their 5th percentile", "Their 95th", "Base layer whole from 121%", "From 140%", "The other layer, from 140%", "Paper",
	}}
	section := finding.Section{Title: fmt.Sprintf("LT codes, K = %d", k), Text: []string{
		"The decoder is peeling. The base layer is the two fifths of the symbols that one graph decodes most often. They are chosen in other trials than those that are counted.",
		"With no precode, a symbol that no sent one touches is never decoded. So the enhancement layer may never be whole.",
	}}
	for i, c := range ltCodes {
		at := func(rate float64) fates { return results[i][slices.Index(ltRates, rate)] }
		table.Add(c.name, percent(at(111).Symbols), percent(at(111).Low), percent(at(111).High),
			percent(at(121).Whole[0]), percent(at(140).Whole[0]), percent(at(140).Whole[1]), finding.Text(c.paper))
		section.Charts = append(section.Charts, layerChart(c.name, "Chance that it is whole, %", ltRates, results[i], func(f fates) [2]float64 { return f.Whole }))
	}
	section.Tables = []finding.Table{table}
	return section
}
