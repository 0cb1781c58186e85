//go:build !(amd64 || arm64) || purego

package dct

// This build has only the portable level, so nothing calls these.
var forwardDownSIMD, forwardAcrossSIMD, inverseAcrossSIMD, inverseDownSIMD func(*int16, int, *int16, int, int)
