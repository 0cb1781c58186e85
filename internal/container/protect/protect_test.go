package protect

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A policy is a range of loss, and the scheme that is to meet it.
type policy struct {
	Low, High float64
	Scheme    layout.Scheme
}

func newGOF(p policy, packetSize, layers, frameBytes int) *container.GOF {
	h := container.Header{
		Video:  yuv.Header{Format: yuv.Format{Width: 352, Height: 288, Depth: 8}, Rate: yuv.Rate{Num: 30, Den: 1}},
		Frames: 20, PacketSize: packetSize, Layers: layers, Protection: layout.Protection{Scheme: p.Scheme},
	}
	g := container.NewGOF(&h)
	for i := range g.Base {
		g.Base[i] = slices.Collect(slices.Chunk(make([]byte, frameBytes), h.SliceRoom()))
	}
	return g
}

func scheme(name string) layout.Scheme {
	return layout.Scheme(slices.Index(layout.SchemeNames, name))
}

// fill plans g, and gives it layers that use a part of their budget.
func fill(p policy, g *container.GOF, budget int, used float64) {
	fillFor(Uniform(p.Low, p.High), g, budget, used)
}

func fillFor(c Channel, g *container.GOF, budget int, used float64) {
	plan := c.Plan(g, WynerZiv, budget)
	var job gof.Job
	plan.Brief(&job)
	for l := range g.Layers {
		g.Layers[l][0] = make([]byte, WynerZiv.split(int(used*float64(job.Budget)), len(g.Layers))[l])
	}
	plan.Finish(true)
}

func TestBudgetIsMet(t *testing.T) {
	for seed := range uint64(48) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := policy{High: MaxLoss * r.Float64(), Scheme: layout.Scheme(1 + r.IntN(3))}
		size := container.MinPacketSize << r.IntN(5)
		if seed%4 == 0 { // the schemes that are simulated, on few packets
			p.Scheme, size = layout.Scheme(2+seed/4), 1024
		}
		p.Low = p.High * float64(r.IntN(2))
		g := newGOF(p, size, 1+r.IntN(gof.MaxLayers), 500+r.IntN(1000))
		budget := 2 * g.BareSize()
		fill(p, g, budget, 1-r.Float64()/10)
		if got := g.Size() - g.BareSize(); math.Abs(float64(got)/float64(budget)-1) > 0.02 {
			t.Errorf("seed %d: %d bytes, want %d", seed, got, budget)
		}
		if err := container.NewWriter(io.Discard).Write(g); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestExtremeBudgetsGiveValidStreams(t *testing.T) {
	for i := range 18 { // a code that is simulated takes seconds to plan for the last budget
		p, budget := policy{Low: 0.3, High: 0.3, Scheme: scheme([]string{"rs", "re-rs", "la-cop3", "eep-lt"}[i%4])}, []int{0, 1, 900, 3000, 1 << 30}[i/4]
		g := newGOF(p, 1200, 4, 100)
		fill(p, g, budget, min(1, 5000/float64(budget+1)))
		if err := container.NewWriter(io.Discard).Write(g); err != nil || g.Size() > 1<<18 {
			t.Errorf("budget %d: %d bytes, error %v", budget, g.Size(), err)
		}
	}
}

func TestWorseChannelsAndEarlierLayersGetMore(t *testing.T) {
	var before layout.Protection
	for _, high := range []float64{0.05, 0.15, 0.3} {
		p := policy{High: high, Scheme: layout.ReedSolomon}
		g := newGOF(p, 200, 4, 1000)
		fill(p, g, 2*g.BareSize(), 1)
		got := g.Header.Protection
		if got.BaseParity <= before.BaseParity || !slices.IsSorted(got.Sources) || got.Sources[3] >= got.Shares {
			t.Errorf("up to %v: %+v after %+v", high, got, before)
		}
		before = got
	}
	// The layers gain almost alike for each byte, so over a narrow range they may all get the same.
	if before.Sources[0] >= before.Sources[3] {
		t.Errorf("over the widest range, the layers have %v source symbols", before.Sources)
	}
}

func TestToleranceFallsTowardsTheLoss(t *testing.T) {
	tolerance := func(packetSize, layer int) float64 {
		g := newGOF(policy{Scheme: layout.ReedSolomon}, packetSize, 4, 5000)
		g.Header.Rateless = true
		var job gof.Job
		Uniform(0.1, 0.1).Plan(g, WynerZiv, 2*g.BareSize()).Brief(&job)
		return job.Tolerance(layer)
	}
	if few, many, last := tolerance(10_000, 0), tolerance(100, 0), tolerance(10_000, 3); few <= many || many <= 0.1 || many > 0.14 || last > few {
		t.Errorf("%.3f of 20 packets, %.3f of 2000, and %.3f of 20 in the last layer", few, many, last)
	}
}

func TestHedgeSavesTheBaseLayerAtTwiceTheLoss(t *testing.T) {
	chances := func(c Channel) (planned, double []float64) {
		g := newGOF(policy{Scheme: scheme("re-rs")}, 200, 4, 1000)
		fillFor(c, g, 2*g.BareSize(), 1)
		return recovery(g, 0.1), recovery(g, 0.2)
	}
	_, bare := chances(Uniform(0.1, 0.1))
	planned, double := chances(Uniform(0.1, 0.1).Hedged())
	if bare[0] > 0.3 || double[0] < 0.85 || planned[4] < 0.95 {
		t.Errorf("at 20%% the base layer survives %.2f of the time, and %.2f hedged; at 10%% all layers then survive %.2f", bare[0], double[0], planned[4])
	}
	if wide := Uniform(0, 0.3); !slices.Equal(wide.Hedged(), wide) {
		t.Error("a range from no loss reaches twice its mean already")
	}
}

// recovery returns the chance of each layer of a packed GOF at a loss.
func recovery(g *container.GOF, loss float64) []float64 {
	_, width := g.Layout().BaseShape()
	return g.Header.Erasure().LayerRecovery(g.Layout().PackedLayers(), width, []float64{loss})[0]
}

func TestJointParityFollowsTheChannel(t *testing.T) {
	p := policy{High: 0.3, Scheme: scheme("re-rs")}
	g := newGOF(p, 200, 4, 1000)
	fill(p, g, 2*g.BareSize(), 1)
	if worst, mild := recovery(g, 0.28), recovery(g, 0.1); worst[0] < 0.9 || worst[4] >= worst[0] || mild[4] < 0.99 {
		t.Errorf("%v reaches %.2f at 28%% and %.2f at 10%%", g.Layout().PackedLayers(), worst, mild)
	}
}

func TestAWeakCodeGetsMoreParity(t *testing.T) {
	var parity []int
	for _, name := range []string{"re-rs", "la-cop3"} {
		p := policy{Low: 0.1, High: 0.1, Scheme: scheme(name)}
		g := newGOF(p, 400, 2, 1000)
		fill(p, g, 2*g.BareSize(), 1)
		if parity = append(parity, fec.Total(g.Layout().PackedLayers()).Parity); recovery(g, 0.1)[0] < 0.9 {
			t.Errorf("%s: %v reaches %.2f", name, g.Layout().PackedLayers(), recovery(g, 0.1))
		}
	}
	if parity[1] <= parity[0] {
		t.Errorf("parity %v", parity)
	}
}

func TestUnbudgetedLayersGetTheirOwnParity(t *testing.T) {
	p := policy{Low: 0.1, High: 0.1, Scheme: scheme("re-rs")}
	for _, bytes := range []int{300, 100_000} {
		g := newGOF(p, 400, 2, 500)
		plan := Uniform(p.Low, p.High).Plan(g, WynerZiv, 2*g.BareSize())
		g.Layers[0][0], g.Layers[1][0] = make([]byte, bytes), make([]byte, bytes)
		plan.Finish(false)
		if all := fec.Total(g.Layout().PackedLayers()); recovery(g, 0.1)[0] < 0.95 || all.Parity > all.Source/2 || bytes > 1000 && recovery(g, 0.1)[2] < 0.9 {
			t.Errorf("%v reaches %.3f", g.Layout().PackedLayers(), recovery(g, 0.1))
		}
	}
}

func TestShortenedStreamsOutlastTheSameLoss(t *testing.T) {
	p := policy{Low: 0.1, High: 0.1, Scheme: scheme("re-rs")}
	g := newGOF(p, 200, 4, 1000)
	fill(p, g, 2*g.BareSize(), 1)
	for layers := range 4 {
		cut := *g
		cut.Header.Layers, cut.Layers = layers, g.Layers[:layers]
		Shorten(&cut, g)
		if before, after := recovery(g, 0.1)[layers], recovery(&cut, 0.1)[layers]; after < before-0.01 || recovery(&cut, 0.2)[layers] > 0.9 {
			t.Errorf("%v reaches %.3f, and %v reached %.3f", cut.Layout().PackedLayers(), after, g.Layout().PackedLayers(), before)
		}
	}
}

func TestARareBadChannelBuysBaseParity(t *testing.T) {
	for _, name := range []string{"re-rs", "rs"} {
		var chances []float64
		for _, c := range []Channel{{{Loss: 0.1, Weight: 1}}, {{Loss: 0.1, Weight: 0.8}, {Loss: 0.2, Weight: 0.2}}} {
			g := newGOF(policy{Scheme: scheme(name)}, 400, 4, 1000)
			fillFor(c, g, 2*g.BareSize(), 1)
			if g.Header.Packed() {
				chances = append(chances, recovery(g, 0.2)[0])
			} else {
				k, _ := g.Layout().BaseShape()
				chances = append(chances, fec.ReedSolomon.Recovery(fec.Layer{Source: k, Parity: g.Header.BaseParity}, 0.2))
			}
		}
		if chances[1] < 0.9 || chances[1] < chances[0]+0.1 {
			t.Errorf("%s: the base layer survives 20%% with chance %.2f, and %.2f if that is planned for", name, chances[0], chances[1])
		}
	}
}

func TestEveryModelCopesWithAlmostNothingToProtect(t *testing.T) {
	for _, name := range []string{"none", "rs", "lt", "re-rs", "la-cop3", "eep-lt:symbols=1"} {
		for i := range 12 {
			g := newGOF(policy{}, 400, 2, 10)
			g.Header.Protection, _ = layout.ParseProtection(name)
			budget, budgeted := []int{0, 900, 3000}[i%3], i/3%2 == 0
			if i >= 6 {
				g.Header.ExternalBase, g.Base = true, nil
			}
			plan := Uniform(MaxLoss, MaxLoss).Plan(g, FGS, budget)
			g.Layers[0][0] = make([]byte, budget/100)
			plan.Finish(budgeted)
			if err := container.NewWriter(io.Discard).Write(g); err != nil {
				t.Errorf("%s, case %d: %v", name, i, err)
			}
		}
	}
}
