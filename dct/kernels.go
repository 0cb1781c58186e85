package dct

import (
	"github.com/wz-codec/wz/internal/sys/cpu"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// Basis values in Q15: 1/2, cos(π/8)/√2 and sin(π/8)/√2.
const (
	half = 16384
	cos  = 21407
	sin  = 8867
)

func add(a, b int16) int16 { return vec.Saturate(int32(a) + int32(b)) }
func sub(a, b int16) int16 { return vec.Saturate(int32(a) - int32(b)) }

func rotate(a, b int16) (x, y int16) {
	return vec.MulQ15(a, cos) + vec.MulQ15(b, sin), vec.MulQ15(a, sin) - vec.MulQ15(b, cos)
}

func forward4(x0, x1, x2, x3 int16) (y0, y1, y2, y3 int16) {
	e0, e1 := add(x0, x3), add(x1, x2)
	y1, y3 = rotate(sub(x0, x3), sub(x1, x2))
	return vec.MulQ15(add(e0, e1), half), y1, vec.MulQ15(sub(e0, e1), half), y3
}

func inverse4(y0, y1, y2, y3 int16) (x0, x1, x2, x3 int16) {
	e0, e1 := vec.MulQ15(add(y0, y2), half), vec.MulQ15(sub(y0, y2), half)
	o0, o1 := rotate(y1, y3)
	return add(e0, o0), add(e1, o1), sub(e1, o1), sub(e0, o0)
}

func vectorized(n int) bool { return n >= 16 && cpu.HasSIMD() }

// forwardDown transforms n columns of four rows.
func forwardDown(dst []int16, ds int, src []int16, ss, n int) {
	_, _ = dst[3*ds+n-1], src[3*ss+n-1]
	if vectorized(n) {
		forwardDownSIMD(&dst[0], ds, &src[0], ss, n)
		return
	}
	for i := range n {
		dst[i], dst[ds+i], dst[2*ds+i], dst[3*ds+i] = forward4(src[i], src[ss+i], src[2*ss+i], src[3*ss+i])
	}
}

// forwardAcross transforms n groups of four neighbours into four rows.
func forwardAcross(dst []int16, ds int, src []int16, n int) {
	_, _ = dst[3*ds+n-1], src[4*n-1]
	if vectorized(n) {
		forwardAcrossSIMD(&dst[0], ds, &src[0], 0, n)
		return
	}
	for i := range n {
		dst[i], dst[ds+i], dst[2*ds+i], dst[3*ds+i] = forward4(src[4*i], src[4*i+1], src[4*i+2], src[4*i+3])
	}
}

func inverseAcross(dst, src []int16, ss, n int) {
	_, _ = dst[4*n-1], src[3*ss+n-1]
	if vectorized(n) {
		inverseAcrossSIMD(&dst[0], 0, &src[0], ss, n)
		return
	}
	for i := range n {
		dst[4*i], dst[4*i+1], dst[4*i+2], dst[4*i+3] = inverse4(src[i], src[ss+i], src[2*ss+i], src[3*ss+i])
	}
}

func inverseDown(dst []int16, ds int, src []int16, ss, n int) {
	_, _ = dst[3*ds+n-1], src[3*ss+n-1]
	if vectorized(n) {
		inverseDownSIMD(&dst[0], ds, &src[0], ss, n)
		return
	}
	for i := range n {
		dst[i], dst[ds+i], dst[2*ds+i], dst[3*ds+i] = inverse4(src[i], src[ss+i], src[2*ss+i], src[3*ss+i])
	}
}
