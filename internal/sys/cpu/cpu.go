// Package cpu chooses the instruction set that vector kernels run on.
//
// Every kernel has a portable Go form, and all forms give identical bits. The
// purego build tag leaves the assembly out. The WZ_SIMD environment variable
// (portable, avx2, avx512 or neon) selects a level, if the machine has it.
package cpu

import "os"

// Level is an instruction set.
type Level int

// The instruction sets. AVX512 implies AVX2.
const (
	Portable Level = iota
	AVX2
	AVX512
	NEON
)

func (l Level) String() string {
	return [...]string{"portable", "avx2", "avx512", "neon"}[l]
}

var active = choose(os.Getenv("WZ_SIMD"))

func choose(name string) Level {
	levels := Levels()
	for _, l := range levels {
		if l.String() == name {
			return l
		}
	}
	return levels[len(levels)-1]
}

// Active returns the level in use.
func Active() Level { return active }

// HasSIMD reports whether to use the kernels that have both an AVX2 and a NEON
// form, under one name.
func HasSIMD() bool { return active != Portable }

// HasAVX2 reports whether AVX2 kernels are to be used.
func HasAVX2() bool { return active == AVX2 || active == AVX512 }

// Use switches to l, one of Levels, and returns a function that switches back.
// It is for tests, and must not be called while a kernel runs.
func Use(l Level) (restore func()) {
	old := active
	active = l
	return func() { active = old }
}
