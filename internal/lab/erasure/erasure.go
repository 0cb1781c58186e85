// Package erasure reruns the papers' experiments on packet-level codes. They use no
// video and, wherever streams have the code, the graphs that protect those.
package erasure

import (
	"context"
	"fmt"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// Experiments lists them by author.
var Experiments = []lab.Experiment{
	{Name: "ahmad-multicast", Title: "Three unequal LT codes for receivers with different losses", Source: "Ahmad et al., figures 5 to 10", Trials: 250, Run: multicast},
	{Name: "gomez-decoders", Title: "LT degree distributions under each decoder", Source: "Gomez 2009, section 5.2.2.3", Trials: 200, Run: decoders},
	{Name: "gomez-precodes", Title: "Raptor with a precode for each layer, beside plain LT", Source: "Gomez 2009, sections 5.1 and 5.2", Trials: 400, Run: precodes},
	{Name: "gomez-priority", Title: "Prioritised LT against plain LT", Source: "Gomez 2009, section 4.1.2", Trials: 200, Run: priority},
	{Name: "gomez-progressive", Title: "Progressive FEC, layer by layer", Source: "Gomez 2009, figures 5-20 to 5-23", Trials: 1000, Run: progressive},
	{Name: "huo-codes", Title: "Four codes with and without layer awareness", Source: "Huo et al., sections IV-B to IV-E", Trials: 1000, Run: awareCodes},
	{Name: "huo-table5", Title: "RaptorQ's failure rate, with and without layer awareness", Source: "Huo et al., table V", Trials: 10000, Run: raptorQFailures},
	{Name: "huo-table6", Title: "Overhead of layer-aware FEC on one link", Source: "Huo et al., table VI", Trials: 10000, Run: table6.run},
	{Name: "huo-table7", Title: "Overhead of layer-aware FEC in layered multicast", Source: "Huo et al., table VII", Trials: 10000, Run: table7.run},
	{Name: "tan-lt", Title: "Models of LT decoding against simulation", Source: "Tan 2009, figures 4.7 and 4.9", Trials: 200, Run: ltModels},
	{Name: "tan-raptor", Title: "Raptor's failure rate, and its models", Source: "Tan 2009, figures 4.10 to 4.12", Trials: 4000, Run: raptorModels},
}

// A simulation is a trial that gives some figures. Its outcomes have them for each trial.
type simulation struct {
	name     string
	trial    func(random *rng.Source) []float64
	batch    int // trials in a job
	outcomes [][]float64
}

// simulate fills in the outcomes.
func simulate(ctx context.Context, s lab.Setup, all ...*simulation) error {
	var list []jobs.Job[[][]float64]
	var owners []*simulation
	for _, sim := range all {
		for first := 0; first < s.Trials; first += sim.batch {
			owners, list = append(owners, sim), append(list, jobs.Job[[][]float64]{
				Key: fmt.Sprint(sim.name, " from trial ", first),
				Do: func(ctx context.Context) (outcomes [][]float64, _ error) {
					for i := first; i < min(first+sim.batch, s.Trials) && ctx.Err() == nil; i++ {
						outcomes = append(outcomes, sim.trial(dice(s, i)))
					}
					return outcomes, nil
				},
			})
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	for i, outcomes := range results {
		owners[i].outcomes = append(owners[i].outcomes, outcomes...)
	}
	return err
}

func dice(s lab.Setup, trial int) *rng.Source {
	random := rng.Source(s.Seed + uint64(trial))
	return &random
}

// over sums up a measure over the trials.
func (s *simulation) over(measure func(figures []float64) float64) finding.Summary {
	return finding.Summarise(finding.Each(s.outcomes, measure))
}

func (s *simulation) figure(i int) finding.Summary {
	return s.over(func(figures []float64) float64 { return figures[i] })
}

// within gives the share of trials in which figure i is at most a limit.
func (s *simulation) within(i int, limit float64) finding.Summary {
	return s.over(func(figures []float64) float64 { return count(figures[i] <= limit) })
}

// count returns how many are true.
func count(facts ...bool) (n float64) {
	for _, fact := range facts {
		if fact {
			n++
		}
	}
	return n
}

// code takes a spec that is written in this package.
func code(spec string) *fec.Code {
	c, err := fec.Parse(spec)
	if err != nil {
		panic(err)
	}
	return c
}

// send draws a code's graph, and a random order for its symbols to arrive in.
func send(c *fec.Code, layers []fec.Layer, random *rng.Source) (*fec.Graph, []int32) {
	return c.Graph(random.Uint64(), layers...), shuffled(fec.Total(layers).Sent(), random)
}

func shuffled(n int, random *rng.Source) []int32 {
	order := make([]int32, n)
	random.Perm(order)
	return order
}

// needs simulates how many symbols make each of the wanted layers whole, with those before it.
func needs(spec string, sent, wanted []fec.Layer) *simulation {
	c := code(spec)
	return &simulation{name: fmt.Sprint(spec, sent), batch: 25, trial: func(random *rng.Source) []float64 {
		g, order := send(c, sent, random)
		return finding.Each(g.Needs(order, 1, wanted), func(n int) float64 { return float64(n) })
	}}
}

// idealWhole returns how many layers an ideal layer-aware code gives from so many symbols of each.
func idealWhole(layers []fec.Layer, arrived []int) (whole int) {
	lacking := 0
	for l, layer := range layers {
		if lacking = max(lacking+layer.Source-arrived[l], 0); lacking == 0 {
			whole = l + 1
		}
	}
	return whole
}

// steps returns the numbers from first to last in so many even steps.
func steps(first, last float64, n int) (values []float64) {
	for i := range n + 1 {
		values = append(values, first+(last-first)*float64(i)/float64(n))
	}
	return values
}

func curve(name string, xs []float64, y func(x float64) float64) finding.Series {
	at := func(x float64) finding.Point { return finding.Point{X: x, Y: y(x)} }
	return finding.Series{Name: name, Style: finding.Line, Points: finding.Each(xs, at)}
}

// dashed makes a curve the model or bound of another.
func dashed(series finding.Series, like string) finding.Series {
	series.Style, series.Like = finding.Dashed, like
	return series
}

func percent(share float64) finding.Cell { return finding.Number(100*share, 1) }

var (
	receivedAxis = finding.Axis{Label: "Symbols received, % of the source"}
	lossAxis     = finding.Axis{Label: "Symbols lost, %"}
)
