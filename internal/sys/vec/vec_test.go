package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

var extremes = []int16{math.MinInt16, math.MinInt16 + 1, -1, 0, 1, math.MaxInt16}

// random returns items of every magnitude, a quarter of them extremes.
func random(rng *rand.Rand, n int) []int16 {
	s := make([]int16, n)
	for i := range s {
		s[i] = int16(rng.Uint32()) >> rng.IntN(12)
		if rng.IntN(4) == 0 {
			s[i] = extremes[rng.IntN(len(extremes))]
		}
	}
	return s
}

func laneKernel(name string, f func(dst, a, b []int16)) kerneltest.Kernel[int16] {
	return kerneltest.Kernel[int16]{Name: name, Prepare: func(rng *rand.Rand) (func() []int16, int) {
		n := 4000 + rng.IntN(32)
		dst, a, b := random(rng, n), random(rng, n), random(rng, n)
		return func() []int16 { f(dst, a, b); return dst }, n
	}}
}

func prepareUncentre(rng *rand.Rand) (func() []int16, int) {
	a, depth := random(rng, 4003), 8+rng.IntN(5)
	samples := make([]uint16, len(a))
	return func() []int16 { Uncentre(samples, a, depth); Centre(a, samples, depth); return a }, len(a)
}

func prepareDense(rng *rand.Rand) (func() []int16, int) {
	return prepareLayer(rng, 32, 32, TileWidth-rng.IntN(16))
}

func prepareLayer(rng *rand.Rand, inputs, outputs, n int) (func() []int16, int) {
	weights, bias := make([][]int8, outputs), random(rng, outputs)
	src, start, dst := make([]Row, inputs), make([]Row, outputs), make([]Row, outputs)
	for i := range weights {
		for range inputs {
			weights[i] = append(weights[i], int8(rng.IntN(2*MaxWeight+1)-MaxWeight))
		}
	}
	for i := range src {
		copy(src[i][:], random(rng, TileWidth))
	}
	layer := NewDense(weights, rng.IntN(8))
	var out []int16
	return func() []int16 {
		layer.Apply(start, src, bias, n)
		layer.ApplyOnto(dst, src, start, bias, n)
		out = out[:0]
		for i := range dst {
			out = append(out, dst[i][:n]...)
		}
		return out
	}, n
}

var kernels = []kerneltest.Kernel[int16]{
	laneKernel("Add", Add), laneKernel("Sub", Sub), laneKernel("Min", Min), laneKernel("Max", Max), laneKernel("Mean", Mean),
	laneKernel("Distance", Distance), laneKernel("MulAdd", MulAdd), laneKernel("Limit", Limit),
	laneKernel("LogDistance", func(dst, a, b []int16) { LogDistance(dst, a, b, 5) }),
	laneKernel("LogSize", func(dst, a, b []int16) { LogSize(dst, a, b, 1018) }),
	laneKernel("SubLimit", func(dst, a, b []int16) { SubLimit(dst, a, b, 777) }),
	laneKernel("AddDistance", func(dst, a, b []int16) { AddDistance(dst, a, b, 1<<13) }),
	laneKernel("AddScaled", func(dst, a, b []int16) { AddScaled(dst, a, b, -12345) }),
	{Name: "Centre", Prepare: prepareUncentre},
	{Name: "Dense", Prepare: prepareDense},
}

func TestKernels(t *testing.T)      { kerneltest.Check(t, kernels...) }
func BenchmarkKernels(b *testing.B) { kerneltest.Time(b, kernels...) }

func TestKernelsAtTheirLimits(t *testing.T) {
	layer := func(name string, inputs, outputs int) kerneltest.Kernel[int16] {
		return kerneltest.Kernel[int16]{Name: name, Prepare: func(rng *rand.Rand) (func() []int16, int) {
			return prepareLayer(rng, inputs, outputs, 1+rng.IntN(TileWidth))
		}}
	}
	kerneltest.Check(t,
		laneKernel("AddScaled", func(dst, a, b []int16) { AddScaled(dst, a, b, math.MinInt16) }),
		laneKernel("LowFloor", func(dst, a, b []int16) { LogDistance(dst, a, b, 1) }),
		laneKernel("HighFloor", func(dst, a, b []int16) { LogDistance(dst, a, b, math.MaxInt16) }),
		laneKernel("HighCeiling", func(dst, a, b []int16) { LogSize(dst, a, b, math.MaxInt16) }),
		laneKernel("HighBound", func(dst, a, b []int16) { SubLimit(dst, a, b, math.MaxInt16) }),
		laneKernel("InPlace", func(dst, _, _ []int16) { MulAdd(dst, dst, dst) }),
		layer("SmallestLayer", 4, 4), layer("WidestLayer", maxInputs, 12),
	)
}

// Small whole numbers keep floating point exact, so the levels must agree.
func TestMatMul(t *testing.T) {
	kerneltest.Check(t, kerneltest.Kernel[float32]{Name: "MatMul", Prepare: func(rng *rand.Rand) (func() []float32, int) {
		m := make([]float32, 8*32+8*12+12*32)
		for i := range m {
			m[i] = float32(rng.IntN(19) - 9)
		}
		dst, a, b := m[:8*32], m[8*32:8*44], m[8*44:]
		return func() []float32 { MatMul(dst, a, b, 1, 8, 32); return dst }, len(dst)
	}})
}

func TestLogIsCloseToLog2(t *testing.T) {
	for v := uint32(1); v < 1<<31; v += v/7 + 1 {
		if got, want := float64(Log(v))/LogUnit, math.Log2(float64(v)); math.Abs(got-want) > 0.11 {
			t.Errorf("Log(%d) is %.3f octaves, want %.3f", v, got, want)
		}
	}
}

func TestCentreRoundTrips(t *testing.T) {
	for depth := 8; depth <= 12; depth++ {
		samples := make([]uint16, 1<<depth)
		for i := range samples {
			samples[i] = uint16(i)
		}
		centred, back := make([]int16, len(samples)), make([]uint16, len(samples))
		Centre(centred, samples, depth)
		Uncentre(back, centred, depth)
		if !slices.Equal(back, samples) {
			t.Errorf("%d-bit samples changed", depth)
		}
	}
}
