package multicast

import (
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// The stream is that of the paper's worked example: the packets that each layer of a GOF needs, and the seconds that a GOF has.
var exampleNeeds = []float64{80, 80, 100, 100, 120, 120}

const (
	exampleSeconds = 2
	asyncGOFs      = 12
	asyncPayload   = 16 // Only the number of packets matters.
)

// A client has a link of so many packets a second, of which it loses a share.
type client struct{ bandwidth, loss float64 }

// layers returns how many equation 3.3 gives it, with the base layer. It always takes that.
func (c client) layers() int {
	return 1 + max(rlm.Layers(exampleNeeds, c.loss, c.bandwidth*exampleSeconds), 0)
}

// A viewing is one client's wait for its first GOF, and its later waits, in seconds.
type viewing struct{ StartUp, Stalls float64 }

// drink returns how many packets of a layer go by, from any point of its fountain, until it is whole.
func (c client) drink(need float64, dice *rng.Source) (packets int) {
	const scale = 1 << 30
	shape := fountain.NewShape((int(need)-1)*asyncPayload, asyncPayload)
	d, symbols := fountain.NewDecoder(shape), make([]byte, shape.Size())
	for first := dice.IntN(shape.Distinct()); !d.Whole() && packets < shape.Distinct(); packets++ {
		if float64(dice.IntN(scale)) >= c.loss*scale {
			d.Add((first+packets)%shape.Distinct(), symbols)
		}
	}
	return packets
}

// watch returns how a client fares with the GOFs on so many channels, given the packets that go by for each layer of each GOF.
// It leaves each layer's group once that is whole. The GOFs of a channel take turns, so each takes as long as the slowest.
func (c client) watch(packets [][]int, channels int) (v viewing) {
	clock, free := 0.0, 0.0 // when the channel is done, and when the picture would run out
	for segment := range slices.Chunk(packets, fixed.CeilDiv(len(packets), channels)) {
		for l := range segment[0] {
			clock += float64(len(segment)*slices.MaxFunc(segment, func(a, b []int) int { return a[l] - b[l] })[l]) / c.bandwidth
		}
		if free == 0 {
			v.StartUp, free = clock, clock
		}
		v.Stalls += max(clock-free, 0)
		free = max(free, clock) + float64(len(segment)*exampleSeconds)
	}
	return v
}

var asyncChannels = []int{asyncGOFs, asyncGOFs / 2, asyncGOFs / 4}

// asyncOutcome has a mean viewing for each of asyncChannels: with the layers that the rule allows, and with the base layer alone.
type asyncOutcome struct{ Chosen, Base []viewing }

func (c client) simulate(ctx context.Context, s lab.Setup) (asyncOutcome, error) {
	out := asyncOutcome{make([]viewing, len(asyncChannels)), make([]viewing, len(asyncChannels))}
	for trial := 0; trial < s.Trials && ctx.Err() == nil; trial++ {
		dice := rng.Source(s.Seed + uint64(trial))
		packets := make([][]int, asyncGOFs)
		for g := range packets {
			packets[g] = finding.Each(exampleNeeds[:c.layers()], func(need float64) int { return c.drink(need, &dice) })
		}
		add := func(mean *viewing, v viewing) {
			mean.StartUp, mean.Stalls = mean.StartUp+v.StartUp/float64(s.Trials), mean.Stalls+v.Stalls/float64(s.Trials)
		}
		for i, channels := range asyncChannels {
			add(&out.Chosen[i], c.watch(packets, channels))
			add(&out.Base[i], c.watch(finding.Each(packets, func(layers []int) []int { return layers[:1] }), channels))
		}
	}
	return out, ctx.Err()
}

func async(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	clients := []client{{170, 0.1}, {200, 0.05}} // the paper's
	for _, bandwidth := range lab.Sized(s, []float64{40, 60, 90, 120, 150, 200, 250, 300, 350, 500}, []float64{60}) {
		clients = append(clients, client{bandwidth, 0.1})
	}
	outcomes, err := jobs.Run(ctx, s.Jobs, finding.Each(clients, func(c client) jobs.Job[asyncOutcome] {
		return jobs.Job[asyncOutcome]{Key: fmt.Sprint(c), Do: func(ctx context.Context) (asyncOutcome, error) { return c.simulate(ctx, s) }}
	}))
	if err != nil {
		return nil, err
	}
	example := finding.Table{Title: "The paper's two clients, with a channel for each GOF", Columns: []string{
		"Packets a second, and loss", "Layers", "Paper's layers", "Start-up, s", "Paper's packets needed, over those that arrive in a second", "Paper's bound, s",
	}}
	for i, paper := range []struct{ layers, seconds float64 }{{3, 260.0 / 306 * exampleSeconds}, {4, 360.0 / 380 * exampleSeconds}} {
		c := clients[i]
		example.Add(fmt.Sprintf("%v, %s", c.bandwidth, finding.Percent(c.loss)),
			append(finding.Numbers(0, float64(c.layers()), paper.layers), finding.Numbers(2, outcomes[i].Chosen[0].StartUp, paper.seconds, exampleSeconds)...)...)
	}
	section := asyncSweep(clients[2:], outcomes[2:])
	section.Tables = append([]finding.Table{example}, section.Tables...)
	first := outcomes[0].Chosen
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{
		fmt.Sprintf("With a channel for each GOF, the paper's two clients start after %.2f and %.2f s, whenever they join. The paper bounds that by %d s.", first[0].StartUp, outcomes[1].Chosen[0].StartUp, exampleSeconds),
		fmt.Sprintf("With two or four GOFs to a channel, the first starts after %.2f or %.2f s. The paper says only that the delay grows.", first[1].StartUp, first[2].StartUp),
	}}, nil
}

func asyncSweep(clients []client, outcomes []asyncOutcome) finding.Section {
	table := finding.Table{Title: "At 10% loss, in seconds", Columns: []string{"Packets a second", "Layers"}}
	chart := finding.Chart{Title: "Start-up delay", X: finding.Axis{Label: "Bandwidth, packets a second"}, Y: finding.Axis{Label: "Seconds"}}
	for i, channels := range asyncChannels {
		name := fmt.Sprint(channels, " channels")
		table.Columns = append(table.Columns, "Start-up, "+name, "Later waits")
		chosen, base := finding.Series{Name: name}, finding.Series{Name: name + ", base layer alone", Like: name, Style: finding.Dashed}
		for j, c := range clients {
			chosen.Points = append(chosen.Points, finding.Point{X: c.bandwidth, Y: outcomes[j].Chosen[i].StartUp})
			base.Points = append(base.Points, finding.Point{X: c.bandwidth, Y: outcomes[j].Base[i].StartUp})
		}
		chart.Series = append(chart.Series, chosen, base)
	}
	for j, c := range clients {
		cells := finding.Numbers(0, float64(c.layers()))
		for _, v := range outcomes[j].Chosen {
			cells = append(cells, finding.Numbers(2, v.StartUp, v.Stalls)...)
		}
		table.Add(fmt.Sprint(c.bandwidth), cells...)
	}
	return finding.Section{Title: fmt.Sprintf("A stream of %d GOFs of %d s", asyncGOFs, exampleSeconds), Tables: []finding.Table{table}, Charts: []finding.Chart{chart}, Text: []string{
		"The paper has no figure of this, but it has a worked example, whose six layers these are. A client joins at a random point of each fountain, which is wzcast's.",
		"As in the paper, a channel fills the client's link, and joining takes no time. wzcast sends each channel at a fixed rate, so there a faster link does not start sooner.",
		"More bandwidth buys more layers, by equation 3.3, and so the delay stays just under a GOF's time until a client has them all. With fixed layers it falls in inverse proportion.",
	}}
}
