package erasure

import (
	"context"
	"fmt"
	"strings"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

func awareCodes(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	side := lab.Sized(s, 10, 4) // of COP3's square matrix
	layer := fec.Layer{Source: side * side, Parity: 3 * side}
	layers := []fec.Layer{layer, layer}
	specs := []string{"re-rs", "la-raptor", "uep-ldpc", "la-cop3:diagonals=yes", "la-cop3:diagonals=yes:decoder=peeling"}
	var sims []*simulation
	for _, spec := range specs {
		sims = append(sims, needs(spec+":aware=no", layers, layers), needs(spec, layers, layers))
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	failure := func(sim *simulation, layer int, loss float64) float64 {
		atLeast := append(fec.Ideal(fec.Total(layers).Sent(), loss), 0)
		return sim.over(func(needs []float64) float64 { return max(1-atLeast[int(needs[layer])], 0) }).Mean
	}
	const loss = 0.2
	table := finding.Table{Title: "Blocks that fail at 20% loss, %", Columns: []string{"Code", "Base, separate", "Base, aware", "Both, separate", "Both, aware"}}
	section := finding.Section{Title: fmt.Sprintf("Two layers, each of %d source and %d parity symbols", layer.Source, layer.Parity), Text: []string{
		"The paper's figures for these codes are plots from other papers, with no values or sizes in the text. " +
			"So this tests what it says of them: that awareness helps, that Reed-Solomon and Raptor stay near the ideal code, and that COP3 is the weakest.",
	}}
	var gains []string
	for i, spec := range specs {
		separate, aware := sims[2*i], sims[2*i+1]
		table.Add(spec, percent(failure(separate, 0, loss)), percent(failure(aware, 0, loss)),
			percent(failure(separate, 1, loss)), percent(failure(aware, 1, loss)))
		gains = append(gains, fmt.Sprintf("from %s%% to %s%% with %s", table.Rows[i][1].Text, table.Rows[i][2].Text, spec))
		plot := func(name string, sim *simulation, layer int) finding.Series {
			return curve(name, steps(14, 28, 14), func(lost float64) float64 { return max(failure(sim, layer, lost/100), 1/float64(s.Trials)) })
		}
		section.Charts = append(section.Charts, finding.Chart{Title: spec, X: lossAxis, Y: finding.Axis{Label: "Failure rate, if over one in all trials", Log: true}, Series: []finding.Series{
			plot("base, aware", aware, 0), dashed(plot("base, separate", separate, 0), "base, aware"),
			plot("both, aware", aware, 1), dashed(plot("both, separate", separate, 1), "both, aware"),
		}})
	}
	ideal := func(spec string, layer int) finding.Cell {
		return percent(1 - code(spec).IdealLayerRecovery(layers, 1, []float64{loss})[0][layer])
	}
	table.Add("ideal code", ideal("re-rs:aware=no", 0), ideal("re-rs", 0), ideal("re-rs:aware=no", 1), ideal("re-rs", 1))
	section.Tables = []finding.Table{table}
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{
		"At 20% loss, awareness takes the base layer's failures " + strings.Join(gains, ", ") + ".",
	}}, nil
}
