package soft

import (
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/slepianwolf"
)

// A draw is coefficients of every size, with densities that are apt, wild or out of range.
type draw struct {
	Densities
	q      Quantizer
	cosets []nsq.Coset
	due    int
}

func newDraw(rng *rand.Rand) (d draw) {
	step, planes := 1+rng.IntN(1<<rng.IntN(15)), 1+rng.IntN(1+rng.IntN(nsq.MaxPlanes))
	d.q, _ = NewQuantizer(step, 1+rng.IntN(min(2*step, nsq.MaxStep)), planes)
	d.due = rng.IntN(planes)
	for range rng.IntN(1 << rng.IntN(13)) {
		x, known := int16(rng.Uint32())>>rng.IntN(16), d.due
		if rng.IntN(8) == 0 {
			known = rng.IntN(planes + 1)
		}
		d.Mean = append(d.Mean, x+int16(rng.Uint32())>>rng.IntN(16))
		d.Scale = append(d.Scale, int16(rng.IntN(sideinfo.MaxScale+40)-20))
		d.Shape = append(d.Shape, int16(rng.IntN(sideinfo.MaxShape+5)-2))
		d.cosets = append(d.cosets, d.q.Coset(x, planes-known))
	}
	return d
}

// kernel runs f on many draws.
func kernel(name string, f func(d *draw, out []int32) []int32) kerneltest.Kernel[int32] {
	return kerneltest.Kernel[int32]{Name: name, Prepare: func(rng *rand.Rand) (func() []int32, int) {
		draws, items := make([]draw, 100), 0
		for i := range draws {
			draws[i] = newDraw(rng)
			items += len(draws[i].Mean)
		}
		out := make([]int32, 0, 2*items)
		return func() []int32 {
			out = out[:0]
			for i := range draws {
				out = f(&draws[i], out)
			}
			return out
		}, items
	}}
}

var kernels = []kerneltest.Kernel[int32]{
	kernel("LLRs", func(d *draw, out []int32) []int32 {
		llrs := make([]slepianwolf.LLR, len(d.Mean))
		d.LLRs(llrs, &d.q, d.cosets, d.due)
		for _, llr := range llrs {
			out = append(out, int32(llr))
		}
		return out
	}),
	kernel("Reconstruct", func(d *draw, out []int32) []int32 {
		means, lengths := make([]int16, len(d.Mean)), make([]int32, len(d.Mean))
		d.Reconstruct(means, lengths, &d.q, d.cosets)
		for i, mean := range means {
			out = append(out, int32(mean), lengths[i])
		}
		return out
	}),
}

func TestKernels(t *testing.T)      { kerneltest.Check(t, kernels...) }
func BenchmarkKernels(b *testing.B) { kerneltest.Time(b, kernels...) }

func TestLLRsAreInNats(t *testing.T) {
	for bits, want := range map[int]slepianwolf.LLR{0: 0, 1: 6, -10: -55, 30: slepianwolf.MaxLLR} {
		if got := channelLLR(bits * sideinfo.BitUnit); got != want {
			t.Errorf("%d bits are an LLR of %d, want %d", bits, got, want)
		}
	}
}
