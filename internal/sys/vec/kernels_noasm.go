//go:build !(amd64 || arm64) || purego

package vec

// This build has only the portable level, so nothing calls these.
var (
	addSIMD, subSIMD, minSIMD, meanSIMD, distanceSIMD, logDistanceSIMD,
	addScaledSIMD, mulAddSIMD, limitSIMD, centreSIMD, uncentreSIMD func(dst, a, b *int16, n, k int)

	denseSIMD func(dst, src *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)
)
