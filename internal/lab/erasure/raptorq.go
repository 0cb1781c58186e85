package erasure

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

// A failureRow is a row of Huo's table V. It has the chance of failure with no symbol
// to spare and with one: first for RaptorQ, and then for its layer-aware form.
type failureRow struct {
	k     int
	paper [2][2]float64
}

var table5 = []failureRow{
	{50, [2][2]float64{{4.68e-3, 3.82e-16}, {4.26e-3, 1.42e-16}}},
	{100, [2][2]float64{{4.47e-3, 2.71e-16}, {3.95e-3, 1.43e-16}}},
	{200, [2][2]float64{{4.98e-3, 3.77e-16}, {2.91e-3, 3.12e-16}}},
	{400, [2][2]float64{{5.19e-3, 1.07e-16}, {1.98e-3, 2.31e-16}}},
	{800, [2][2]float64{{3.97e-3, 2.75e-16}, {2.59e-3, 3.48e-16}}},
	{1600, [2][2]float64{{2.82e-3, 1.95e-16}, {3.86e-3, 3.52e-16}}},
}

var table5Text = []string{
	"The paper does not say which symbols arrive. Here each layer sends as much parity as source, and those that arrive are drawn at random. " +
		"The layer-aware code has two layers of k, and fails unless both are whole. " +
		"A draw that gives its base layer more symbols than it has source is made again: the enhancement would then have too few, and no code could decode it.",
	"With one symbol to spare the paper has about 1e-16, which is the rounding error of a double and beyond any simulation. " +
		"A code over GF(256) should fail about 256 times less often for each spare symbol.",
}

// failures simulates whether a block fails with no symbol to spare, and whether it does with one.
func failures(spec string, layers ...fec.Layer) *simulation {
	graph := sync.OnceValue(func() *fec.Graph { return code(spec).Graph(0, layers...) })
	k := fec.Total(layers).Source
	fails := func(arrived []int32) bool { return slices.Contains(graph().Known(arrived), false) }
	return &simulation{name: fmt.Sprint(spec, layers), batch: 500, trial: func(random *rng.Source) []float64 {
		order := decodableOrder(layers, random)
		if !fails(order[:k]) {
			return []float64{0, 0}
		}
		return []float64{1, count(fails(order[:k+1]))}
	}}
}

// decodableOrder draws an order of arrival in which an ideal layer-aware code needs no symbol to spare.
// The layers are all alike.
func decodableOrder(layers []fec.Layer, random *rng.Source) []int32 {
	all := fec.Total(layers)
	for {
		order, arrived := shuffled(all.Sent(), random), make([]int, len(layers))
		for _, i := range order[:all.Source] {
			arrived[int(i)/layers[0].Sent()]++
		}
		if idealWhole(layers, arrived) == len(layers) {
			return order
		}
	}
}

func raptorQFailures(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	rows := lab.Sized(s, table5, table5[:2])
	var sims []*simulation
	for _, row := range rows {
		layer := fec.Layer{Source: row.k, Parity: row.k}
		sims = append(sims, failures("raptorq", layer), failures("la-raptorq", layer, layer))
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	section, verdict := finding.Section{Title: "Blocks that do not decode", Text: table5Text}, []string(nil)
	for c, name := range []string{"raptorq", "la-raptorq"} {
		table := finding.Table{Title: name, Columns: []string{
			"k", "None to spare, ours, %", "None to spare, paper, %", "One to spare, ours", "One to spare, paper",
		}}
		var ours, paper []float64
		var stubborn float64 // failures with a symbol to spare
		for i, row := range rows {
			sim := sims[2*i+c]
			exact, spare := sim.over(func(failed []float64) float64 { return 100 * failed[0] }), sim.figure(1)
			table.Add(fmt.Sprint(row.k), exact.Cell(), finding.Number(100*row.paper[c][0], 2),
				finding.Format("%.2g", spare.Mean), finding.Format("%.2g", row.paper[c][1]))
			ours, paper = append(ours, exact.Mean), append(paper, 100*row.paper[c][0])
			stubborn += spare.Mean * float64(s.Trials)
		}
		section.Tables = append(section.Tables, table)
		verdict = append(verdict, fmt.Sprintf("With no symbol to spare, %s fails %.2f%% to %.2f%% of the time, and in the paper %.2f%% to %.2f%%. With one, it fails in %.0f of %d blocks.",
			name, slices.Min(ours), slices.Max(ours), slices.Min(paper), slices.Max(paper), stubborn, len(rows)*s.Trials))
	}
	return &finding.Page{Sections: []finding.Section{section}, Verdict: verdict}, nil
}
