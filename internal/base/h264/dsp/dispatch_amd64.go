//go:build amd64 && !purego

package dsp

//go:generate go run -C ../../../sys/asmgen ./h264 -out ../../base/h264/dsp/avx2_amd64.s -stubs ../../base/h264/dsp/avx2_amd64.go -pkg dsp

// assembled says that this build has the AVX2 kernels.
const assembled = true
