package network

import (
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/sys/vec"
)

// dense is a layer by its definition: inputs are shifted and clamped to a byte, and sums wrap at 16 bits.
func dense(l Layer, inputs []int16, shift int) (outputs []int16) {
	for o, row := range l.Weights {
		sum := l.Bias[o]
		for i, w := range row {
			sum += int16(w) * max(0, min(255, inputs[i]>>shift))
		}
		outputs = append(outputs, sum)
	}
	return outputs
}

func TestRunFollowsItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	set := Trained()
	for _, n := range append(set.Clean[:], set.Repair[:]...) {
		tile := &Tile{Len: 77}
		for j := range tile.Context {
			tile.Context[j] = int16(rng.IntN(4 * vec.LogUnit))
		}
		for i := range tile.Len {
			for j := range tile.Features {
				tile.Features[j][i] = int16(rng.IntN(10 * vec.LogUnit))
			}
			for j := range tile.Candidates {
				tile.Candidates[j][i] = int16(rng.IntN(400) - 200)
			}
		}
		estimates := make([]int16, tile.Len)
		n.SetContext(tile)
		n.Run(tile, estimates)
		for i, got := range estimates {
			var inputs []int16
			for j := range n.features {
				inputs = append(inputs, tile.Features[j][i])
			}
			first := dense(n.weights[0], append(inputs, tile.Context[:]...), InputShift)
			outputs := dense(n.weights[2], dense(n.weights[1], first, HiddenShift), HiddenShift)
			want := 0.0
			for j, output := range outputs {
				if tile.Outputs[j][i] != output {
					t.Fatalf("output %d of column %d is %d, want %d", j, i, tile.Outputs[j][i], output)
				}
				if j < Candidates {
					want += float64(output) * float64(tile.Candidates[j][i]) / vec.GainUnit
				}
			}
			if miss := float64(got) - want; max(miss, -miss) > Candidates/2 { // Each product is rounded.
				t.Fatalf("the estimate of column %d is %d, want %.1f", i, got, want)
			}
		}
	}
}
