//go:build !purego

package bp

import "github.com/wz-codec/wz/internal/sys/cpu"

//go:noescape
func updateNEON(l *layer)

func chooseKernel(bool) kernel {
	if cpu.Active() == cpu.NEON {
		return updateNEON
	}
	return updatePortable
}
