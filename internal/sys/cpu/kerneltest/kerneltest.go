// Package kerneltest is the one harness for vector kernels: it checks each
// against its portable form, and times it, at every level the machine has.
package kerneltest

import (
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/internal/sys/cpu"
)

// A Kernel describes one kernel to the harness.
type Kernel[T comparable] struct {
	Name string
	// Prepare draws inputs from rng. It returns a function that runs the kernel
	// on them and returns its output, and the number of items that a run handles.
	Prepare func(rng *rand.Rand) (run func() []T, items int)
}

const trials = 20

// Check fails unless each kernel gives the portable output at every level.
func Check[T comparable](t *testing.T, kernels ...Kernel[T]) {
	t.Helper()
	for _, k := range kernels {
		t.Run(k.Name, func(t *testing.T) {
			for seed := range uint64(trials) {
				want := k.output(cpu.Portable, seed)
				if len(want) == 0 {
					t.Fatalf("seed %d: the kernel has no output to compare", seed)
				}
				for _, level := range cpu.Levels()[1:] {
					compare(t, level, seed, k.output(level, seed), want)
				}
			}
		})
	}
}

func (k Kernel[T]) output(level cpu.Level, seed uint64) []T {
	defer cpu.Use(level)()
	run, _ := k.Prepare(rand.New(rand.NewPCG(seed, 0)))
	return run()
}

func compare[T comparable](t *testing.T, level cpu.Level, seed uint64, got, want []T) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%v, seed %d: %d outputs, portable gives %d", level, seed, len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("%v, seed %d: output %d is %v, portable gives %v", level, seed, i, got[i], want[i])
		}
	}
}

// Time benchmarks each kernel at every level, in millions of items a second.
func Time[T comparable](b *testing.B, kernels ...Kernel[T]) {
	b.Helper()
	for _, k := range kernels {
		for _, level := range cpu.Levels() {
			b.Run(k.Name+"/"+level.String(), func(b *testing.B) {
				defer cpu.Use(level)()
				run, items := k.Prepare(rand.New(rand.NewPCG(0, 0)))
				for b.Loop() {
					run()
				}
				b.ReportMetric(float64(items)*float64(b.N)/1e6/b.Elapsed().Seconds(), "Mitems/s")
			})
		}
	}
}
