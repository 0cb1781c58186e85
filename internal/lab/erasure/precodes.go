package erasure

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// Gomez keeps one graph, and loses other symbols of it in each trial. So each source symbol has its own chance of being decoded.

// A fixedCode is one of his codes that are not systematic. Two fifths of its source are the base layer.
type fixedCode struct {
	name     string
	degrees  string // a distribution of package fec, or "optimised" for eq. 5.9
	precodes int    // none, one for all, or one for each layer
	// pairs is how many symbols of degree 2 are drawn from the base layer alone, for each of its own.
	// Unless that is 0, so are all of degree 1.
	pairs float64
	paper string // what the paper finds
}

// Section 4.1.2 suggests usualPairs, but section 5.2 does not say what it took. A code has fewer than allPairs.
const usualPairs, allPairs = 0.5, 4

var (
	ltCodes = []fixedCode{
		{name: "5-7: RFC degrees", degrees: "rfc5053", paper: "65% from 111%, spread from 50% to 80%; layers need over 120%"},
		{name: "5-8: Shokrollahi's degrees", degrees: "shokrollahi", paper: "The base layer does better than the other"},
		{name: "5-9: optimised degrees", degrees: "optimised", paper: "The same"},
	}
	precodedCodes = []fixedCode{
		{"5-13: one precode", "rfc5053", 1, 0, "All symbols alike, and all known from 105%"},
		{"One precode, priority", "rfc5053", 1, usualPairs, "Not tried"},
		{
			"5-14: a precode for each layer, priority", "rfc5053", 2, usualPairs,
			"Almost every base symbol is among the likeliest 40%, but a few are not; a little more overhead",
		},
		{"5-14, with twice the pairs from the base layer", "rfc5053", 2, 2 * usualPairs, "The same, if this is what it did"},
		{"5-14, with all pairs from the base layer", "rfc5053", 2, allPairs, "The same, if this is what it did"},
		{
			"5-15: as 5-14, with Shokrollahi's degrees", "shokrollahi", 2, usualPairs,
			"The likeliest symbols do better still, but base symbols are spread among the others",
		},
	}
	ltRates, precodedRates = []float64{100, 105, 111, 116, 121, 130, 140, 150}, []float64{50, 80, 90, 95, 100, 105, 110}
)

func baseSymbols(k int) int { return 2 * k / 5 }

// A fixedGraph is a draw of a fixedCode.
type fixedGraph struct {
	method       solve.Method
	unknowns     int
	source       []int32
	checks, sent []solve.Equation
}

func (c fixedCode) draw(k int, random *rng.Source) *fixedGraph {
	g, base := &fixedGraph{method: solve.Inactivation}, baseSymbols(k)
	favoured := base // the first unknowns
	switch c.precodes {
	case 0:
		g.method, g.unknowns = solve.Peeling, k
		for i := range int32(k) {
			g.source = append(g.source, i)
		}
	case 1:
		g.precode(k)
	default:
		g.precode(base)
		favoured = g.unknowns
		g.precode(k - base)
	}
	chances := []float64{1: 0.19, 2: 0.34, 4: 0.27, 8: 0.13, 16: 0.03, 32: 0.01, 64: 0.03}
	if c.degrees != "optimised" {
		chances = code("eep-lt:degrees=" + c.degrees).Degrees(g.unknowns)
	}
	for pairs := 0; len(g.sent) < 3*k/2; {
		degree, among := min(roll(chances, random), g.unknowns), g.unknowns
		if c.pairs > 0 && (degree == 1 || degree == 2 && pairs < int(c.pairs*float64(favoured))) {
			among, pairs = favoured, pairs+degree-1
		}
		g.sent = append(g.sent, solve.Equation{Terms: shuffled(among, random)[:degree]})
	}
	return g
}

// precode adds k source symbols, and RFC 5053's LDPC and half symbols of them.
func (g *fixedGraph) precode(k int) {
	rfc, first := raptor10.NewGraph(k), int32(g.unknowns)
	for _, check := range rfc.Precode() {
		g.checks = append(g.checks, solve.Equation{Terms: finding.Each(check.Terms, func(u int32) int32 { return first + u })})
	}
	for i := range int32(k) {
		g.source = append(g.source, first+i)
	}
	g.unknowns += rfc.Intermediate()
}

func roll(chances []float64, random *rng.Source) (face int) {
	const scale = 1 << 30
	left := float64(random.IntN(scale)) / scale
	for i, chance := range chances {
		if chance > 0 {
			face = i
		}
		if left -= chance; left < 0 {
			break
		}
	}
	return face
}

// known returns which source symbols the sent ones at some places determine.
func (g *fixedGraph) known(arrived []int32) []bool {
	equations := append(slices.Clone(g.checks), finding.Each(arrived, func(i int32) solve.Equation { return g.sent[i] })...)
	solution := g.method.Solve(g.unknowns, 0, equations)
	return finding.Each(g.source, func(u int32) bool { return solution.Determines(solve.Equation{Terms: []int32{u}}) })
}

// fates is what becomes of a code's source at one packet receiving rate. All are shares.
type fates struct {
	Symbols, Low, High float64    // the mean chance of a symbol, and its 5th and 95th percentiles
	Layers             [2]float64 // the like, of the base layer and the other
	Whole              [2]float64 // the chance of all of each
	BaseAmongBest      float64    // the base layer's symbols that are among the likeliest two fifths
}

// ranked returns the symbols, the likeliest first. Ties are in a random order, which favours neither layer.
func ranked(chances []float64, random *rng.Source) []int32 {
	order := shuffled(len(chances), random)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(chances[b], chances[a]) })
	return order
}

// survey returns the fates at each rate.
func (c fixedCode) survey(ctx context.Context, s lab.Setup, k int, rates []float64) (all []fates, _ error) {
	g, base := c.draw(k, dice(s, -1)), baseSymbols(k)
	// run returns each symbol's chance in some trials, and the chance of each layer of an order.
	run := func(rate float64, firstTrial int, order []int32) (chances []float64, whole [2]float64) {
		chances = make([]float64, k)
		for i := 0; i < s.Trials && ctx.Err() == nil; i++ {
			known := g.known(shuffled(len(g.sent), dice(s, firstTrial+i))[:int(rate*float64(k)/100)])
			for symbol, isKnown := range known {
				chances[symbol] += count(isKnown) / float64(s.Trials)
			}
			for l, layer := range [][]int32{order[:base], order[base:]} {
				whole[l] += count(!slices.ContainsFunc(layer, func(symbol int32) bool { return !known[symbol] })) / float64(s.Trials)
			}
		}
		return chances, whole
	}
	order := ranked(make([]float64, k), dice(s, -1))
	if slices.Sort(order); c.precodes == 0 { // The base layer is the likeliest symbols, by other trials than those that count.
		chances, _ := run(130, s.Trials, order)
		order = ranked(chances, dice(s, -1))
	}
	for _, rate := range rates {
		chances, whole := run(rate, 0, order)
		f, best := fates{Whole: whole, Symbols: stat.Mean(chances, nil)}, ranked(chances, dice(s, -2))
		f.High, f.Low = chances[best[k/20]], chances[best[k-1-k/20]]
		for l, layer := range [][]int32{order[:base], order[base:]} {
			f.Layers[l] = stat.Mean(finding.Each(layer, func(symbol int32) float64 { return chances[symbol] }), nil)
		}
		for _, symbol := range best[:base] {
			f.BaseAmongBest += count(slices.Contains(order[:base], symbol)) / float64(base)
		}
		all = append(all, f)
	}
	return all, ctx.Err()
}

func precodes(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	k := lab.Sized(s, 1024, 100)
	results, err := jobs.Run(ctx, s.Jobs, finding.Each(slices.Concat(precodedCodes, ltCodes), func(c fixedCode) jobs.Job[[]fates] {
		rates := precodedRates
		if c.precodes == 0 {
			rates = ltRates
		}
		return jobs.Job[[]fates]{Key: c.name, Do: func(ctx context.Context) ([]fates, error) { return c.survey(ctx, s, k, rates) }}
	}))
	if err != nil {
		return nil, err
	}
	precoded, lt := results[:len(precodedCodes)], results[len(precodedCodes):]
	at := func(results []fates, rates []float64, rate float64) fates { return results[slices.Index(rates, rate)] }
	plain, separate, rfc := at(precoded[0], precodedRates, 105), at(precoded[2], precodedRates, 95), at(lt[0], ltRates, 111)
	return &finding.Page{Sections: []finding.Section{precodedSection(k, precoded), ltSection(k, lt)}, Verdict: []string{
		fmt.Sprintf("With one precode, 5%% more symbols than the source decode the base layer %.0f%% of the time. The paper has always.", 100*plain.Whole[0]),
		fmt.Sprintf("With a precode for each layer, and priority, 95%% of the symbols give %.0f%% of the base layer and %.0f%% of the other, but all of the base layer only %.0f%% of the time. "+
			"The paper too finds the gain real, and not enough.", 100*separate.Layers[0], 100*separate.Layers[1], 100*separate.Whole[0]),
		fmt.Sprintf("With no precode and peeling, 111%% of the symbols give each a chance of %.0f%% on average, and nine in ten of them %.0f%% to %.0f%%. The paper has 65%%, and 50%% to 80%%.",
			100*rfc.Symbols, 100*rfc.Low, 100*rfc.High),
	}}, nil
}
