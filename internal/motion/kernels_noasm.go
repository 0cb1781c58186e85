//go:build !amd64 || purego

package motion

// This build has no AVX2 level, so nothing calls these.
var (
	mismatchAVX2     func(a *int16, aStride int, b *int16, bStride int, window *int16) int
	momentsAVX2      func(sums *[5]int32, a *int16, aStride int, b *int16, bStride int, window *int16)
	filterAcrossAVX2 func(dst, src *int16, stride int, filter *int16, rows int)
	filterDownAVX2   func(dst, src *int16, stride int, filter *int16)
	blendAVX2        func(dst *int16, dstStride int, src *int16, srcStride int, window *int16)
)
