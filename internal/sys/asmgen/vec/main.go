// Command vec generates the AVX2 and NEON kernels of package vec. Each of those
// that work lane by lane handles a positive multiple of 16 items.
package main

import "github.com/wz-codec/wz/internal/sys/asmgen/emit"

//go:generate go run . -out ../../vec/kernels_amd64.s -stubs ../../vec/kernels_asm.go -pkg vec

// These mirror the constants of package vec.
const (
	rowBytes  = 2 * 256
	maxInputs = 64
	sizeFloor = 6
)

const (
	lanesSignature = "func(dst, a, b *int16, n, k int)"
	denseSignature = "func(dst, src, start *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)"
)

func main() {
	emit.GenerateBoth("../../vec/kernels_arm64.s", "vec", avx2Kernels, neonKernels)
}
