package dct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

func noise(rng *rand.Rand, n, amplitude int) []int16 {
	s := make([]int16, n)
	for i := range s {
		s[i] = int16(rng.IntN(2*amplitude+1) - amplitude)
	}
	return s
}

func basis(k, i int) float64 {
	if k == 0 {
		return 0.5
	}
	return math.Cos(float64((2*i+1)*k)*math.Pi/8) / math.Sqrt2
}

func TestMatchesTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, cols := range []int{1, 5, 16, 37, 150} {
		stride := 4*cols + 3
		samples, bands := noise(rng, 8*stride, MaxSample), NewBands(4*cols, 8)
		Forward(bands, samples, stride)
		for band := range NumBands {
			for block, got := range bands.Band(band) {
				want, corner := 0.0, block/cols*4*stride+block%cols*4
				for i := range 16 {
					want += float64(samples[corner+i/4*stride+i%4]) * basis(band/4, i/4) * basis(band%4, i%4)
				}
				if math.Abs(float64(got)-want) > 3 {
					t.Fatalf("%d columns, band %d, block %d: got %d, want %.1f", cols, band, block, got, want)
				}
			}
		}
		back := slices.Clone(samples)
		for y := range 8 {
			clear(back[y*stride:][:4*cols])
		}
		Inverse(back, stride, bands)
		for i := range back {
			if d := back[i] - samples[i]; d < -4 || d > 4 {
				t.Fatalf("%d columns: sample %d came back as %d, was %d", cols, i, back[i], samples[i])
			}
		}
	}
}

var kernels = []kerneltest.Kernel[int16]{
	{Name: "Forward", Prepare: func(rng *rand.Rand) (func() []int16, int) {
		width := 4 * (80 + rng.IntN(80))
		samples, bands := noise(rng, 64*width, math.MaxInt16), NewBands(width, 64)
		return func() []int16 { Forward(bands, samples, width); return bands.Coef }, len(samples)
	}},
	{Name: "Inverse", Prepare: func(rng *rand.Rand) (func() []int16, int) {
		width := 4 * (80 + rng.IntN(80))
		samples := make([]int16, 64*width)
		bands := &Bands{Cols: width / 4, Rows: 16, Coef: noise(rng, len(samples), math.MaxInt16)}
		return func() []int16 { Inverse(samples, width, bands); return samples }, len(samples)
	}},
}

func TestKernels(t *testing.T)      { kerneltest.Check(t, kernels...) }
func BenchmarkKernels(b *testing.B) { kerneltest.Time(b, kernels...) }

func ExampleForward() {
	flat := slices.Repeat([]int16{100}, 16)
	bands := NewBands(4, 4)
	Forward(bands, flat, 4)
	fmt.Println(bands.Band(0), bands.Band(1))
	// Output: [400] [0]
}
