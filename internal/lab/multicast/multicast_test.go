package multicast

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
)

func TestBoundIsBelowTheRealRate(t *testing.T) {
	page, err := Experiments[0].RunTiny(t.Context())
	casttest.Check(t, err)
	if charts := page.Sections[0].Charts; len(charts) != 2 {
		t.Fatalf("%d charts", len(charts))
	}
	for _, chart := range page.Sections[0].Charts {
		for pair := range slices.Chunk(chart.Series, 2) {
			base, measured, bound := pair[0].Points[0], pair[0].Points[layers], pair[1].Points[layers]
			if bound.X < base.X || measured.X <= bound.X || measured.Y != bound.Y || measured.Y < base.Y {
				t.Errorf("%s, %s: %v, with a bound of %v, on a base layer of %v", chart.Title, pair[0].Name, measured, bound, base)
			}
		}
	}
}

func TestBaseLossCostsEveryScheme(t *testing.T) {
	page, err := Experiments[1].RunTiny(t.Context())
	casttest.Check(t, err)
	if charts := page.Sections[0].Charts; len(charts) != 2 || len(charts[0].Series) != len(schemes) {
		t.Fatalf("%+v", charts)
	}
	for _, chart := range page.Sections[0].Charts {
		for _, s := range chart.Series {
			if s.Points[1].Y >= s.Points[0].Y {
				t.Errorf("%s, %s: %v", chart.Title, s.Name, s.Points)
			}
		}
	}
}

func TestListeningCostsLittleMoreThanTheLoss(t *testing.T) {
	const source, trials = 100, 20
	block, total := bytes.Repeat([]byte("layer!"), source*payload/6), 0
	for seed := range uint64(trials) {
		got, packets, err := newReceiver(0.2, seed).listen(block, 2*source)
		if casttest.Check(t, err); !bytes.Equal(got, block) {
			t.Fatalf("seed %d gave %d bytes, or wrong ones", seed, len(got))
		}
		total += packets
	}
	if mean := float64(total) / trials; math.Abs(mean-(source+1)/0.8) > 4 {
		t.Errorf("it takes %v packets", mean)
	}
}

func TestSubscriptionKeepsToTheBandwidth(t *testing.T) {
	b := trial.NewBench(scene.NewClip(casttest.Header.Format, 4), jobs.New(jobs.Options{}))
	source := b.Encode(wz.Options{Code: wz.CodeFGS, BaseEncoder: wz.BaseBuiltin, Rate: 600})
	sent, err := enhancement(t.Context(), source)
	casttest.Check(t, err)
	for n := range layers + 1 {
		got, err := enhancement(t.Context(), subscribe(source, 0.1, enough(sent[0][:n], 0.1, margin), 1))
		if casttest.Check(t, err); !slices.EqualFunc(got[0], sent[0][:n], bytes.Equal) {
			t.Errorf("the bandwidth for %d layers gave %d, or other bytes", n, len(got[0]))
		}
	}
}
