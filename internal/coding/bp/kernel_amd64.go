//go:build !purego

package bp

import "github.com/wz-codec/wz/internal/sys/cpu"

//go:noescape
func updateAVX2(l *layer)

//go:noescape
func updateAVX512(l *layer)

// chooseKernel returns the fastest kernel for a graph. AVX-512 updates two
// groups at once, which gives the same bits only if they share no variable, as
// in a simple graph.
func chooseKernel(simple bool) kernel {
	switch {
	case cpu.Active() == cpu.AVX512 && simple:
		return updateAVX512
	case cpu.HasAVX2():
		return updateAVX2
	}
	return updatePortable
}
