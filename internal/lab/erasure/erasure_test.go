package erasure

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
)

// Each experiment must give something that holds at any size. at reads its first table.
var holds = map[string]func(at func(row, column int) float64) bool{
	"ahmad-multicast": func(at func(int, int) float64) bool { return at(13, 1) > 29.51 && at(13, 1) < 40.29 },
	"gomez-decoders":  func(at func(int, int) float64) bool { return at(6, 1) > at(1, 1) },
	"gomez-precodes": func(at func(int, int) float64) bool {
		return at(2, 1) > at(2, 2)+5 && at(2, 3) > at(0, 3) && at(4, 3) > at(2, 3)
	},
	"gomez-priority":    func(at func(int, int) float64) bool { return at(1, 1) > 2*at(1, 2) },
	"gomez-progressive": func(at func(int, int) float64) bool { return at(0, 4) == 100 && at(0, 2) < 100 && at(6, 2) == 0 },
	"huo-codes":         func(at func(int, int) float64) bool { return at(0, 2) < at(0, 1) && at(4, 2) > at(0, 2) },
	"huo-table5":        func(at func(int, int) float64) bool { return at(0, 1) < 10 && at(1, 1) < 10 && at(0, 3) == 0 },
	"huo-table6":        func(at func(int, int) float64) bool { return at(1, 1) <= at(0, 1) && at(0, 7) > 99.9 },
	"huo-table7":        func(at func(int, int) float64) bool { return at(0, 1) > 1.05 && at(1, 1) <= at(0, 1) },
	"tan-lt":            func(at func(int, int) float64) bool { return at(4, 1) < 15 && at(0, 1) < 25 },
	"tan-raptor":        func(at func(int, int) float64) bool { return at(0, 2) > 40 && at(0, 10) < 20 },
}

func tiny(trials int) lab.Setup {
	return lab.Setup{Trials: trials, Seed: 1, Tiny: true, Jobs: jobs.New(jobs.Options{})}
}

func TestExperiments(t *testing.T) {
	for _, e := range Experiments {
		t.Run(e.Name, func(t *testing.T) {
			page, err := e.Run(t.Context(), tiny(12))
			if err != nil {
				t.Fatal(err)
			}
			table := page.Sections[0].Tables[0]
			if !holds[e.Name](func(row, column int) float64 { return *table.Rows[row][column].Value }) {
				t.Errorf("%s\n%v", page.Verdict, table)
			}
			if slices.ContainsFunc(table.Rows, func(r []finding.Cell) bool { return len(r) != len(table.Columns) }) {
				t.Errorf("a row does not fit the columns: %v", table)
			}
			if page, err = e.Run(t.Context(), tiny(1)); err != nil {
				t.Fatalf("with one trial: %v", err)
			}
			if text, err := json.Marshal(page); err != nil || bytes.Contains(text, []byte("NaN")) {
				t.Errorf("with one trial: %v, %v", page.Verdict, err)
			}
		})
	}
}

func TestRaptorsFailuresAboutHalve(t *testing.T) {
	b := raptorBlock{k: 40}
	tail := b.unknown(steps(40, 40+mostExtra, mostExtra))
	if err := simulate(t.Context(), tiny(1500), tail); err != nil {
		t.Fatal(err)
	}
	if _, ratios := failureSection([]raptorBlock{b}, []*simulation{tail}); math.Abs(ratios[0]-0.53) > 0.08 {
		t.Errorf("each symbol multiplies the failures by %.2f", ratios[0])
	}
}

func TestOneSpareSymbolMendsRaptorQ(t *testing.T) {
	layer := fec.Layer{Source: 12, Parity: 12}
	sim := failures("la-raptorq", layer, layer)
	if err := simulate(t.Context(), tiny(2000), sim); err != nil {
		t.Fatal(err)
	}
	if exact, spare := sim.figure(0).Mean, sim.figure(1).Mean; exact == 0 || exact > 0.01 || spare > exact/4 {
		t.Errorf("it fails %v of the time, and %v with a symbol to spare", exact, spare)
	}
}

func TestChannelsLoseTheirShare(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var lost, burst, runs float64
	const packets, seconds = 1e6, 1e4
	lost = float64(len(independent(random, packets)(packets)))
	gone := bursty(random, seconds)(packets)
	for i, p := range gone {
		burst, runs = burst+1, runs+count(i == 0 || gone[i-1] != p-1)
	}
	if math.Abs(lost/packets-linkLoss) > 0.002 || math.Abs(burst/packets-linkLoss) > 0.004 || math.Abs(burst/runs*seconds/packets-burstSeconds) > 0.01 {
		t.Errorf("%v lost independently, and %v in %v bursts", lost, burst, runs)
	}
}

func TestIdealCodePaysDebts(t *testing.T) {
	layers := []fec.Layer{{Source: 4}, {Source: 4}, {Source: 4}}
	for want, arrived := range [][]int{{3, 4, 4}, {9, 3, 4}, {2, 6, 3}, {3, 3, 6}} {
		if got := idealWhole(layers, arrived); got != want {
			t.Errorf("%v gives %d layers, want %d", arrived, got, want)
		}
	}
}
