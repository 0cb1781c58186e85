// Command dct generates the AVX2 and NEON kernels of package dct.
package main

import "github.com/wz-codec/wz/internal/sys/asmgen/emit"

//go:generate go run . -out ../../../../dct/kernels_amd64.s -stubs ../../../../dct/kernels_asm.go -pkg dct

// The basis values mirror those of package dct.
const (
	half = 16384
	cos  = 21407
	sin  = 8867
)

const signature = "func(dst *int16, dstStride int, src *int16, srcStride, n int)"

func main() {
	emit.GenerateBoth("../../../../dct/kernels_arm64.s", "dct", avx2Kernels, neonKernels)
}
