package fgs

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

// regressionKernel has weights at their limits, and counts near each change of the learning rate.
var regressionKernel = kerneltest.Kernel[int32]{Name: "regression", Prepare: func(rng *rand.Rand) (func() []int32, int) {
	var start regression
	var f features
	var surprises [dct.NumBands]int32
	for i := range f.block {
		f.block[i] = feature(uint16(rng.IntN(400)))
	}
	for i := range f.counts {
		f.counts[i] = lanes{rng.Uint64(), rng.Uint64()}
	}
	lowest := -rng.Int32N(2 * maxWeight)
	for band := range dct.NumBands {
		for i := range start.weights {
			start.weights[i][band] = min(max(lowest+rng.Int32N(2*maxWeight), -maxWeight), maxWeight)
		}
		start.seen[band] = 1<<rng.IntN(18) - rng.Uint32N(3)
		surprises[band] = rng.Int32N(8193) - 4096
	}
	bands, least := uint16(1+rng.IntN(1<<16-1)), rng.Int32N(2*maxLogit)-maxLogit
	return func() []int32 {
		r := start
		var logits [dct.NumBands]int32
		out := []int32{int32(r.predict(&logits, &f, bands, least))}
		first := bits.TrailingZeros16(bands)
		out = append(out, int32(r.predict(&logits, &f, bands, logits[first]))) // a tie
		r.update(&f, &surprises, bands)
		for band := range eachBit(bands) {
			out = append(out, logits[band])
		}
		for i := range r.weights {
			out = append(out, r.weights[i][:]...)
		}
		for _, n := range r.seen {
			out = append(out, int32(n))
		}
		return out
	}, dct.NumBands
}}

func TestKernels(t *testing.T) { kerneltest.Check(t, regressionKernel) }
