//go:build !amd64 || purego

package dct

// This build has no AVX2 level, so nothing calls these.
var forwardDownAVX2, forwardAcrossAVX2, inverseAcrossAVX2, inverseDownAVX2 func(*int16, int, *int16, int, int)
