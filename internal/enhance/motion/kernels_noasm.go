//go:build !(amd64 || arm64) || purego

package motion

// This build has only the portable level, so nothing calls these.
var (
	mismatchSIMD       func(a *int16, aStride int, b *int16, bStride int, window *int16) int
	momentsSIMD        func(sums *[5]int32, a *int16, aStride int, b *int16, bStride int, window *int16)
	filterAcrossSIMD   func(dst, src *int16, stride int, filter *int16, rows int)
	filterDownSIMD     func(dst, src *int16, stride int, filter *int16)
	filterBothWideSIMD func(dst, src *int16, stride int, across, down *int16)
	blendSIMD          func(dst *int16, dstStride int, src *int16, srcStride int, window *int16)
)
