//go:build !amd64 || purego

package vec

// This build has no AVX2 level, so nothing calls these.
var (
	addAVX2, subAVX2, minAVX2, meanAVX2, distanceAVX2, logDistanceAVX2,
	addScaledAVX2, mulAddAVX2, limitAVX2, centreAVX2, uncentreAVX2 func(dst, a, b *int16, n, k int)

	denseAVX2  func(dst, src *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)
	matMulAVX2 func(dst, a, b *float32, aRow, aCol, inner, n int)
)
