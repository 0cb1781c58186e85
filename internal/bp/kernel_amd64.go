//go:build !purego

package bp

import (
	"sync"

	"github.com/wz-codec/wz/internal/cpu"
)

//go:noescape
func updateAVX2(l *layer)

//go:noescape
func updateAVX512(l *layer)

// The AVX-512 kernel has not been run on real hardware, so it has to match the
// portable one on this machine before it is used.
var avx512Works = sync.OnceValue(func() bool { return matchesPortable(updateAVX512) })

// chooseKernel returns the fastest kernel for a graph. AVX-512 updates two
// groups at once, which gives the same bits only if they share no variable, as
// in a simple graph.
func chooseKernel(simple bool) kernel {
	switch {
	case cpu.Active() == cpu.AVX512 && simple && avx512Works():
		return updateAVX512
	case cpu.HasAVX2():
		return updateAVX2
	}
	return updatePortable
}
