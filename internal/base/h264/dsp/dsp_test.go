package dsp

import (
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

const side = 48

// noise returns samples of random contrast, so that both flat blocks and
// saturating ones occur.
func noise(rng *rand.Rand) Block {
	b := Block{make([]byte, side*24), side}
	base, spread := rng.IntN(256), 2<<rng.IntN(11)
	for i := range b.Pix {
		b.Pix[i] = clip(base + rng.IntN(spread) - spread/2)
	}
	return b
}

// A workload runs case i of a kernel on two blocks of noise.
type workload struct {
	name  string
	cases int
	run   func(dst, src Block, i int) int
}

var sizes = [][2]int{{16, 16}, {16, 8}, {8, 16}, {8, 8}, {4, 4}, {8, 4}, {4, 8}}

func edge(i int) (vertical bool, bs Strengths, t *Thresholds) {
	t = new(Thresholds)
	t.Set(16+i%36, 51-i%29)
	if i%3 == 0 {
		return i%2 == 0, Strongest, t
	}
	return i%2 == 0, Strengths(i) * 0x9e3779b1 & 0x03030303, t
}

var workloads = []workload{
	{"luma", 16 * 7, func(dst, src Block, i int) int {
		PredictLuma(dst, src, sizes[i/16][0], sizes[i/16][1], i%4, i/4%4)
		return 0
	}},
	{"chroma", 64, func(dst, src Block, i int) int {
		PredictChroma(dst, src, 24, sizes[i%7][0]/2, sizes[i%7][1]/2, i%8, i/8)
		return 0
	}},
	{"intra4x4", Modes4x4, func(dst, src Block, i int) int {
		Predict4x4(dst, (*Border)(src.Pix), i)
		return 0
	}},
	{"quantize", MaxQP + 1, func(dst, src Block, i int) (hash int) {
		var coeffs, levels Coeffs
		if Quantizers[i].Quantize(&coeffs, &levels, src, dst) {
			hash = 1
		}
		for k := range coeffs {
			hash = hash*31 + int(coeffs[k])<<16 + int(levels[k])
		}
		return hash
	}},
	{"residual", MaxQP + 1, func(dst, src Block, i int) int {
		var levels Coeffs
		for k := range levels {
			levels[k] = int16(src.Pix[i+k]) - int16(src.Pix[k])
		}
		AddResidual(dst, &levels, &Quantizers[i].Scale)
		return 0
	}},
	{"filterLuma", 72, func(dst, _ Block, i int) int {
		vertical, bs, t := edge(i)
		FilterLuma(dst, vertical, bs, t)
		return 0
	}},
	{"filterChroma", 72, func(dst, _ Block, i int) int {
		vertical, bs, t := edge(i)
		FilterChroma(dst, 24, vertical, bs, t)
		return 0
	}},
	{"sad", 7, func(a, b Block, i int) int { return SAD(a, b, sizes[i][0], sizes[i][1]) }},
	{"ssd", 7, func(a, b Block, i int) int { return SSD(a, b, sizes[i][0], sizes[i][1]) }},
	{"satd", 5, func(a, b Block, i int) int { return SATD(a, b, sizes[i][0], sizes[i][1]) }},
}

// kernels returns the workloads with one block as an item. Their output is what
// they return and, if asked, every sample that they could have written.
func kernels(samples bool) (all []kerneltest.Kernel[int]) {
	for _, w := range workloads {
		all = append(all, kerneltest.Kernel[int]{Name: w.name, Prepare: func(rng *rand.Rand) (func() []int, int) {
			dst, src := make([]Block, w.cases), noise(rng)
			for i := range dst {
				dst[i] = noise(rng)
			}
			var out []int
			return func() []int {
				out = out[:0]
				for i, d := range dst {
					out = append(out, w.run(d, src, i))
					for k := 0; samples && k < len(d.Pix); k++ {
						out = append(out, int(d.Pix[k]))
					}
				}
				return out
			}, w.cases
		}})
	}
	return all
}

func TestKernels(t *testing.T) { kerneltest.Check(t, kernels(true)...) }

func BenchmarkKernels(b *testing.B) { kerneltest.Time(b, kernels(false)...) }

func TestFinestQuantizerIsNearlyLossless(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		src, pred := noise(rng), noise(rng)
		var coeffs, levels Coeffs
		Quantizers[0].Quantize(&coeffs, &levels, src, pred)
		AddResidual(pred, &levels, &Quantizers[0].Scale)
		if got := SSD(src, pred, 4, 4); got > 4 {
			t.Fatalf("squared error %d, want at most 4", got)
		}
	}
}
