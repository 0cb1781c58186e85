// Package vec does fixed-point arithmetic on whole slices, with vector
// instructions where the CPU has them.
//
// A function handles len(dst) items. Its inputs may be longer, and may be dst
// itself or start further on in it, but may not overlap it otherwise. Sums saturate.
package vec

import (
	"unsafe"

	"github.com/wz-codec/wz/internal/sys/cpu"
)

// bulk runs a kernel on as many whole vectors as there are, and returns what is left of each slice.
func bulk(kernel func(dst, a, b *int16, n, k int), dst, a, b []int16, k int) (_, _, _ []int16) {
	a, b = a[:len(dst)], b[:len(dst)]
	n := len(dst) &^ 15
	if n == 0 || !cpu.HasSIMD() {
		return dst, a, b
	}
	kernel(&dst[0], &a[0], &b[0], n, k)
	return dst[n:], a[n:], b[n:]
}

// Add sets dst to a+b.
func Add(dst, a, b []int16) {
	dst, a, b = bulk(addSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = Saturate(int32(a[i]) + int32(b[i]))
	}
}

// Sub sets dst to a-b.
func Sub(dst, a, b []int16) {
	dst, a, b = bulk(subSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = Saturate(int32(a[i]) - int32(b[i]))
	}
}

// Min sets dst to the lesser of a and b.
func Min(dst, a, b []int16) {
	dst, a, b = bulk(minSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = min(a[i], b[i])
	}
}

// Max sets dst to the greater of a and b.
func Max(dst, a, b []int16) {
	dst, a, b = bulk(maxSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = max(a[i], b[i])
	}
}

// Mean sets dst to the mean of a and b, which are not negative, rounded up.
func Mean(dst, a, b []int16) {
	dst, a, b = bulk(meanSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = int16((uint32(uint16(a[i])) + uint32(uint16(b[i])) + 1) >> 1)
	}
}

func distance(a, b int16) int16 { return Saturate(int32(max(a, b)) - int32(min(a, b))) }

// Distance sets dst to |a-b|.
func Distance(dst, a, b []int16) {
	dst, a, b = bulk(distanceSIMD, dst, a, b, 0)
	for i := range dst {
		dst[i] = distance(a[i], b[i])
	}
}

// LogDistance sets dst to Log(|a-b|+floor), for a positive floor.
func LogDistance(dst, a, b []int16, floor int16) {
	dst, a, b = bulk(logDistanceSIMD, dst, a, b, int(floor))
	for i := range dst {
		dst[i] = Log(uint32(distance(a[i], b[i])) + uint32(floor))
	}
}

// SizeFloor keeps a small magnitude's [LogSize] from being mostly noise.
const SizeFloor = 6

// LogSize sets dst to Log(min(|a-b|, most)+SizeFloor), for a positive most.
func LogSize(dst, a, b []int16, most int16) {
	dst, a, b = bulk(logSizeSIMD, dst, a, b, int(most))
	for i := range dst {
		dst[i] = Log(uint32(min(distance(a[i], b[i]), most)) + SizeFloor)
	}
}

// SubLimit sets dst to a-b, clamped to ±bound, which is not negative.
func SubLimit(dst, a, b []int16, bound int16) {
	dst, a, b = bulk(subLimitSIMD, dst, a, b, int(bound))
	for i := range dst {
		dst[i] = int16(max(-int32(bound), min(int32(bound), int32(a[i])-int32(b[i]))))
	}
}

// AddDistance adds |a-b|*k to dst, with k in Q15.
func AddDistance(dst, a, b []int16, k int16) {
	dst, a, b = bulk(addDistanceSIMD, dst, a, b, int(k))
	for i := range dst {
		dst[i] = Saturate(int32(dst[i]) + int32(MulQ15(distance(a[i], b[i]), k)))
	}
}

// AddScaled sets dst to a+b*k, with k in Q15.
func AddScaled(dst, a, b []int16, k int16) {
	dst, a, b = bulk(addScaledSIMD, dst, a, b, int(k))
	for i := range dst {
		dst[i] = Saturate(int32(a[i]) + int32(MulQ15(b[i], k)))
	}
}

// GainUnit is a gain of 1 in [MulAdd].
const GainUnit = 1 << 13

// MulAdd adds gain*b to dst. b saturates at ±2^13.
func MulAdd(dst, gain, b []int16) {
	dst, gain, b = bulk(mulAddSIMD, dst, gain, b, 0)
	for i := range dst {
		dst[i] = Saturate(int32(dst[i]) + int32(MulQ15(gain[i], Saturate(4*int32(b[i])))))
	}
}

// Limit sets dst to a, clamped to ±bound, which is not negative.
func Limit(dst, a, bound []int16) {
	dst, a, bound = bulk(limitSIMD, dst, a, bound, 0)
	for i := range dst {
		dst[i] = max(min(a[i], bound[i]), Saturate(-int32(bound[i])))
	}
}

// Fill sets every item of dst to v.
func Fill(dst []int16, v int16) {
	if len(dst) == 0 {
		return
	}
	dst[0] = v
	for n := 1; n < len(dst); n *= 2 {
		copy(dst[n:], dst[:n])
	}
}

func signed(s []uint16) []int16 {
	return unsafe.Slice((*int16)(unsafe.Pointer(unsafe.SliceData(s))), len(s))
}

// Centre scales samples of the given depth to 12 bits, and centres them on zero.
func Centre(dst []int16, samples []uint16, depth int) {
	scale := int16(1) << (12 - depth)
	dst, a, _ := bulk(centreSIMD, dst, signed(samples), signed(samples), int(scale))
	for i := range dst {
		dst[i] = a[i]*scale - 2048
	}
}

// Uncentre undoes [Centre], rounding and clamping to the depth's range.
func Uncentre(samples []uint16, a []int16, depth int) {
	shift := 12 - depth
	dst, a, _ := bulk(uncentreSIMD, signed(samples), a, a, shift)
	for i := range dst {
		dst[i] = int16(min((max(int32(a[i])+2048, 0)*2>>shift+1)>>1, 4095>>shift))
	}
}
