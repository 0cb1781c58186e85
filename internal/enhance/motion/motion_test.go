package motion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/cpu/kerneltest"
)

// texture returns a sum of waves, seen from (dx, dy).
func texture(width, height int, dx, dy float64) *picture.Plane {
	rng, p := rand.New(rand.NewPCG(1, 0)), picture.New(width, height)
	for wave := range 24 {
		angle, phase, frequency := rng.Float64()*math.Pi, rng.Float64()*7, 0.03*math.Pow(1.17, float64(wave))
		for y := range height {
			for x := range width {
				along := (float64(x)+dx)*math.Cos(angle) + (float64(y)+dy)*math.Sin(angle)
				p.From(x, y)[0] += int16((200 - 6*float64(wave)) * math.Sin(frequency*along+phase))
			}
		}
	}
	p.Extend()
	return p
}

func TestFindsAndUndoesAShift(t *testing.T) {
	const width, height, margin = 192, 128, 32
	ref := texture(width, height, 0, 0)
	for _, want := range []Vector{{0, 0}, {3, -5}, {-83, 42}, {150, 9}} {
		cur := texture(width, height, float64(want.X)/Subpel, float64(want.Y)/Subpel)
		field := Search(NewPyramid(cur), NewPyramid(ref)).Refine(cur, ref)
		moved := picture.New(width, height)
		field.Compensate(moved, ref, Subsampling{})
		worst := int16(0)
		for y := margin; y < height-margin; y++ {
			for x := margin; x < width-margin; x++ {
				if got := field.At(x/Spacing, y/Spacing, Subsampling{}); length(got.X-want.X, got.Y-want.Y) > 1 {
					t.Fatalf("at (%d, %d): found %v, want %v", x, y, got, want)
				}
				d := moved.From(x, y)[0] - cur.From(x, y)[0]
				worst = max(worst, d, -d)
			}
		}
		if worst > 3*picture.Unit {
			t.Errorf("shift %v: the prediction is off by %d", want, worst)
		}
	}
}

// miss returns how far the vectors away from the edges of a field lie from one, at most.
func miss(f *Field, want Vector) (worst int) {
	const margin = 4
	for row := margin; row < f.rows-margin; row++ {
		for col := margin; col < f.cols-margin; col++ {
			got := f.At(col, row, Subsampling{})
			worst = max(worst, length(got.X-want.X, got.Y-want.Y))
		}
	}
	return worst
}

func TestQuickSearchesFindAShift(t *testing.T) {
	const width, height = 192, 128
	at := func(frame int) Pyramid {
		return NewPyramid(texture(width, height, 4.375*float64(frame), -1.75*float64(frame)))
	}
	cur, before, after := at(0), at(-1), at(2)
	backwards := Sketch(cur, before)
	forwards := backwards.Extrapolate(-1, 2, cur, after)
	if m := miss(backwards.Polish(cur[0], before[0], false), Vector{35, -14}); m > 1 {
		t.Errorf("a sketch, polished, is off by %d", m)
	}
	if m := miss(forwards.Polish(cur[0], after[0], true), Vector{-70, 28}); m > 1 {
		t.Errorf("an extrapolation, polished, is off by %d", m)
	}
}

func TestChainAddsUpTheBaseLayersVectors(t *testing.T) {
	steady := func(x, y int16) gof.Motion {
		return gof.Motion{Cols: 12, Vectors: slices.Repeat([][2]int16{{x, y}}, 144)}
	}
	base := []gof.Motion{steady(0, 0), steady(5, -1), steady(2, 3)}
	for frames, want := range map[[2]int]Vector{{2, 0}: {14, 4}, {0, 1}: {-10, 2}, {1, 0}: {10, -2}} {
		if m := miss(Chain(base, frames[0], frames[1], 96, 96), want); m > 0 {
			t.Errorf("from frame %d to %d: off by %d", frames[0], frames[1], m)
		}
	}
	if m := miss(Chain(nil, 2, 0, 96, 96), Vector{}); m > 0 {
		t.Errorf("no vectors make a motion of %d", m)
	}
}

func noise(rng *rand.Rand) *picture.Plane {
	p := picture.New(100, 60)
	amplitude := 1 << (8 + rng.IntN(9))
	for i := range p.Pix {
		p.Pix[i] = int16(rng.IntN(amplitude) - amplitude/2)
	}
	return p
}

// pointKernel runs f at every grid point, with vectors that also reach far outside the picture.
func pointKernel(name string, f func(out []int, a *picture.Plane, col, row int, b patch) []int) kerneltest.Kernel[int] {
	return kerneltest.Kernel[int]{Name: name, Prepare: func(rng *rand.Rand) (func() []int, int) {
		a, b := noise(rng), noise(rng)
		cols, rows := gridSize(a)
		vectors := make([]Vector, cols*rows)
		for i := range vectors {
			vectors[i] = Vector{int16(rng.IntN(1001) - 500), int16(rng.IntN(1001) - 500)}
		}
		var s sampler
		var out []int
		return func() []int {
			out = out[:0]
			for i, v := range vectors {
				out = f(out, a, i%cols, i/cols, s.fetch(b, i%cols, i/cols, v))
			}
			return out
		}, len(vectors)
	}}
}

var kernels = []kerneltest.Kernel[int]{
	pointKernel("Mismatch", func(out []int, a *picture.Plane, col, row int, b patch) []int {
		return append(out, mismatch(patchAt(a, col, row), b))
	}),
	pointKernel("Moments", func(out []int, a *picture.Plane, col, row int, b patch) []int {
		for _, v := range moments(patch{a.From(col*Spacing-9, row*Spacing-9), a.Stride}, b) {
			out = append(out, int(v))
		}
		return out
	}),
	pointKernel("Blend", func(out []int, a *picture.Plane, col, row int, b patch) []int {
		p := patchAt(a, col, row)
		blend(p, b)
		return append(out, mismatch(p, b))
	}),
}

func TestKernels(t *testing.T)      { kerneltest.Check(t, kernels...) }
func BenchmarkKernels(b *testing.B) { kerneltest.Time(b, kernels...) }
