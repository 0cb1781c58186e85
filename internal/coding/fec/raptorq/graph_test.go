package raptorq

import (
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
)

func TestEveryBlockTakesTheLeastSizeThatHoldsIt(t *testing.T) {
	below := 0
	for _, size := range blockSizes {
		if NewGraph(below+1).Source() != size.k || NewGraph(size.k).Source() != size.k {
			t.Errorf("blocks of %d to %d are not padded to the last", below+1, size.k)
		}
		if raptor10.NextPrime(size.s) != size.s || raptor10.NextPrime(size.w) != size.w {
			t.Errorf("K' = %d: S and W are not both prime", size.k)
		}
		below = size.k
	}
	if below != MaxSymbols {
		t.Errorf("the largest block has %d symbols", below)
	}
}

// checkSystematic checks what the systematic index is for: the source determines the intermediate symbols.
func checkSystematic(t testing.TB, k int) {
	g := NewGraph(k)
	equations := g.Precode()
	for id := range g.Source() {
		equations = append(equations, g.Symbol(id))
	}
	for i, e := range equations {
		if len(slices.Compact(slices.Sorted(slices.Values(e.Terms)))) != len(e.Terms) {
			t.Fatalf("K' = %d: equation %d has a term twice", k, i)
		}
	}
	if !solve.Inactivation.Solve(g.Intermediate(), 0, equations).Complete() {
		t.Errorf("K' = %d: the source does not determine the block", k)
	}
}

func TestTheSourceDeterminesShortBlocks(t *testing.T) {
	for _, size := range blockSizes {
		if size.k < 1000 {
			checkSystematic(t, size.k)
		}
	}
}

func BenchmarkTheSourceDeterminesEveryBlock(b *testing.B) {
	for b.Loop() {
		for _, size := range blockSizes {
			checkSystematic(b, size.k)
		}
	}
}
