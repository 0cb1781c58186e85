//go:build !(amd64 || arm64) || purego

package vec

// This build has only the portable level, so nothing calls these.
var (
	addSIMD, subSIMD, minSIMD, maxSIMD, meanSIMD, distanceSIMD, logDistanceSIMD, logSizeSIMD, subLimitSIMD, addDistanceSIMD,
	addScaledSIMD, mulAddSIMD, limitSIMD, centreSIMD, uncentreSIMD func(dst, a, b *int16, n, k int)

	denseSIMD, denseOntoSIMD, denseWideSIMD, denseOntoWideSIMD func(dst, src, start *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)
)
