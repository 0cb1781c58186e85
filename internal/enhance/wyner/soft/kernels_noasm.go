//go:build !amd64 || purego

package soft

// This build has no AVX2 level, so nothing calls these.

func llrsAVX2(*int8, *uint8, *int16, *int16, *int16, *uint16, *uint32, *int32, *int32, *[8]int32, int) {
}

func reconstructAVX2(*int16, *int32, *int32, *uint8, *int16, *int16, *int16, *uint16, *uint32, *int32, *int32, *[8]int32, int) {
}
