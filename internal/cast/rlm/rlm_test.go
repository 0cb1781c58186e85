package rlm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// The worked example under equation 3.3, where Td is 2 s.
func TestXusExample(t *testing.T) {
	a := []float64{80, 80, 100, 100, 120, 120}
	for _, c := range []struct {
		bandwidth, loss float64
		want            int
	}{{170, 0.1, 2}, {200, 0.05, 3}, {40, 0, 0}, {40, 0.01, -1}, {300, 0, 5}} {
		if got := Layers(a, c.loss, c.bandwidth*2); got != c.want {
			t.Errorf("B = %v, p = %v: l = %d, want %d", c.bandwidth, c.loss, got, c.want)
		}
	}
}

// A path carries GOFs of one second, in packets of one byte, through a policer and then noise.
type path struct {
	*Subscriber
	random          *rand.Rand
	offers          []Offer
	bandwidth, loss float64
	experiments     int
}

func newPath(seed uint64, limit float64, sources ...int) *path {
	p := &path{Subscriber: NewSubscriber(limit), random: rand.New(rand.NewPCG(seed, 0))}
	for _, k := range sources {
		g := wire.GOF{Room: 16, Loss: 25, Sizes: [wire.MaxCount]int{16 * k}}
		o := Offer{Need: float64(k + 1), Packets: float64(k + 1)}
		for t := range o.Tiers {
			o.Tiers[t] = float64(g.Sent(0, t+1) - g.Sent(0, t))
		}
		p.offers = append(p.offers, o)
	}
	return p
}

// aim sets the loss, and the bandwidth midway between those for l and l+1 layers.
func (p *path) aim(l int, loss float64) {
	p.bandwidth, p.loss = math.Inf(1), loss
	if l+1 < len(p.offers) {
		p.bandwidth = p.offers[l+1].Need / 2 / (1 - loss)
		for _, o := range p.offers[:l+1] {
			p.bandwidth += o.Need / (1 - loss)
		}
	}
}

// run returns how many of so many GOFs had other than l layers, and the most that one was sent.
func (p *path) run(gofs, l int) (off int, peak float64) {
	for range gofs {
		plan, s := p.Plan(), Sample{Seconds: 1, Offers: p.offers}
		for layer, o := range p.offers {
			for _, packets := range o.Tiers[:plan.Tiers[layer]] {
				s.Sent += packets
			}
		}
		for range int(min(s.Sent, p.bandwidth)) {
			if p.random.Float64() >= p.loss {
				s.Bytes++
			}
		}
		if s.Lost, peak = s.Sent-s.Bytes, max(peak, s.Sent); plan.Layers != l {
			off++
		}
		if plan.Experiment {
			p.experiments++
		}
		p.Observe(s)
	}
	return off, peak
}

func TestSettlesAndStays(t *testing.T) {
	const seeds = 20
	for _, sources := range [][]int{{60, 60, 60, 60, 60}, {40, 20, 40, 80, 160}} {
		for _, loss := range []float64{0, 0.1, 0.2} {
			for l := range sources {
				late, off, experiments := 0, 0, 0
				for seed := range uint64(seeds) {
					p := newPath(seed, 0, sources...)
					p.aim(l, loss)
					p.run(4, l)
					n, _ := p.run(1, l)
					late, p.experiments = late+n, 0
					n, _ = p.run(300, l)
					off, experiments = off+n, experiments+p.experiments
				}
				if late > int(10*loss) || off > int(loss*seeds*300/20) || experiments > 5*seeds {
					t.Errorf("%v, loss %v, %d layers: %d of %d were wrong at the fifth GOF; then %d GOFs were, with %d experiments",
						sources, loss, l, late, seeds, off, experiments)
				}
			}
		}
	}
}

func TestFollowsChanges(t *testing.T) {
	p := newPath(1, 0, 100, 100, 100, 100, 100)
	for _, c := range []struct {
		name   string
		layers int
		loss   float64
		within int
	}{
		{"start", 4, 0, 4}, {"noise is not congestion", 4, 0.15, 10}, {"narrower", 1, 0.15, 3},
		{"wider", 3, 0.15, 64}, {"quiet", 3, 0, 64},
	} {
		p.aim(c.layers, c.loss)
		p.run(c.within, c.layers)
		if off, _ := p.run(30, c.layers); off > 0 || math.Abs(p.Plan().Loss-c.loss) > 0.03 {
			t.Errorf("%s: %d GOFs lack %d layers, and the plan is %+v", c.name, off, c.layers, p.Plan())
		}
	}
}

func TestKeepsToItsLimit(t *testing.T) {
	p := newPath(1, 330, 80, 80, 100, 100)
	p.aim(3, 0.1)
	p.run(1, 0)
	if off, peak := p.run(100, 2); off > 0 || peak > 330 || p.experiments > 1 {
		t.Errorf("%d GOFs lack 2 layers; the peak is %v, with %d experiments", off, peak, p.experiments)
	}
}

func TestVaryingRateDoesNotOscillate(t *testing.T) {
	p, small, large := newPath(1, 400), newPath(0, 0, 90, 90, 90, 90).offers, newPath(0, 0, 106, 106, 106, 106).offers
	p.bandwidth = 400
	changes := 0
	for range 200 {
		before := p.Plan().Layers
		if p.offers = small; p.random.IntN(2) == 0 {
			p.offers = large
		}
		if p.run(1, 0); p.Plan().Layers != before {
			changes++
		}
	}
	if changes > 16 {
		t.Errorf("the layers changed %d times in 200 GOFs", changes)
	}
}

// With no repair packets, what arrives is never more than the layers need.
func TestTakesEveryLayerOfASenderWithNoRepair(t *testing.T) {
	p := newPath(1, 0)
	p.offers = slices.Repeat([]Offer{{Need: 100, Packets: 100, Tiers: [wire.Tiers]float64{100}}}, 5)
	p.aim(4, 0.02)
	p.run(5, 4)
	p.experiments = 0
	if off, _ := p.run(20, 4); off > 0 || p.experiments > 0 {
		t.Errorf("on a link with no limit, %d of 20 GOFs lack a layer, and %d are experiments", off, p.experiments)
	}
}
