// Command motion generates the AVX2 and NEON kernels of package motion. A row
// of a patch is one AVX2 vector, or two NEON ones.
package main

import "github.com/wz-codec/wz/internal/sys/asmgen/emit"

//go:generate go run . -out ../../../enhance/motion/kernels_amd64.s -stubs ../../../enhance/motion/kernels_asm.go -pkg motion

// These mirror the constants of package motion.
const (
	size = 16
	taps = 6
)

const (
	mismatchSignature     = "func(a *int16, aStride int, b *int16, bStride int, window *int16) int"
	momentsSignature      = "func(sums *[5]int32, a *int16, aStride int, b *int16, bStride int, window *int16)"
	filterAcrossSignature = "func(dst, src *int16, stride int, filter *int16, rows int)"
	filterDownSignature   = "func(dst, src *int16, stride int, filter *int16)"
	filterBothSignature   = "func(dst, src *int16, stride int, across, down *int16)"
	blendSignature        = "func(dst *int16, dstStride int, src *int16, srcStride int, window *int16)"
)

func main() {
	emit.GenerateBoth("../../../enhance/motion/kernels_arm64.s", "motion", avx2Kernels, neonKernels)
}
