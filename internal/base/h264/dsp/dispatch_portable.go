//go:build !amd64 || purego

package dsp

// assembled is a constant so that the compiler drops every call of the variables
// below. Such a call would move its arguments to the heap.
const assembled = false

var (
	fullAVX2, acrossAVX2, downAVX2, centreAVX2 func(*byte, int, *byte, int, int, int, bool)
	sadAVX2, ssdAVX2, satdAVX2                 func(*byte, int, *byte, int, int, int) int

	chromaAVX2      func(*byte, int, *byte, int, int, int, int, int, int)
	predict4x4AVX2  func(*byte, int, *byte, *byte)
	addResidualAVX2 func(*byte, int, *int16, *int16)
	quantizeAVX2    func(*int16, *int16, *byte, int, *byte, int, *uint16, *uint16, uint) bool

	lumaVerticalAVX2, lumaHorizontalAVX2, chromaVerticalAVX2, chromaHorizontalAVX2 func(*byte, int, int, uint32, *uint8, *uint8, *int8)
)
