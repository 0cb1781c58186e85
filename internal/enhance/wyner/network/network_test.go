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
		strip := &Strip{Blocks: &Blocks{Len: 77}}
		for j := range strip.Context {
			strip.Context[j] = int16(rng.IntN(4 * vec.LogUnit))
		}
		for i := range strip.Blocks.Len {
			for j := range strip.Blocks.Features {
				strip.Blocks.Features[j][i] = int16(rng.IntN(10 * vec.LogUnit))
			}
			for j := range strip.Features {
				strip.Features[j][i] = int16(rng.IntN(10 * vec.LogUnit))
			}
			for j := range strip.Candidates {
				strip.Candidates[j][i] = int16(rng.IntN(400) - 200)
			}
		}
		estimates := make([]int16, strip.Blocks.Len)
		n.SetBlocks(strip.Blocks)
		n.SetContext(strip)
		n.Run(strip, estimates)
		for i, got := range estimates {
			var inputs []int16
			for j := range Features {
				inputs = append(inputs, strip.Features[j][i])
			}
			for j := range len(n.weights[0].Weights[0]) - Contexts - Features {
				inputs = append(inputs, strip.Blocks.Features[j][i])
			}
			first := dense(n.weights[0], append(inputs, strip.Context[:]...), InputShift)
			outputs := dense(n.weights[2], dense(n.weights[1], first, HiddenShift), HiddenShift)
			want := 0.0
			for j, output := range outputs {
				if strip.Outputs[j][i] != output {
					t.Fatalf("output %d of column %d is %d, want %d", j, i, strip.Outputs[j][i], output)
				}
				if j < Candidates {
					want += float64(output) * float64(strip.Candidates[j][i]) / vec.GainUnit
				}
			}
			if miss := float64(got) - want; max(miss, -miss) > Candidates/2 { // Each product is rounded.
				t.Fatalf("the estimate of column %d is %d, want %.1f", i, got, want)
			}
		}
	}
}
