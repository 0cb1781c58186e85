//go:build !purego

package cpu

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Levels returns the levels that this build can run on this machine, slowest first.
func Levels() []Level {
	switch {
	case runtime.GOARCH == "arm64":
		return []Level{Portable, NEON}
	case runtime.GOARCH != "amd64" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []Level{Portable}
	case cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL:
		return []Level{Portable, AVX2, AVX512}
	}
	return []Level{Portable, AVX2}
}
