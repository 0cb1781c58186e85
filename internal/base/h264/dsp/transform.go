package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

// Coeffs is a 4x4 block of transform coefficients or levels, row after row.
type Coeffs [16]int16

// MaxQP is the coarsest quantization parameter.
const MaxQP = 51

// A Quantizer holds the steps of one quantization parameter.
type Quantizer struct {
	// Scale turns levels into coefficients (8.5.9, with flat weights).
	Scale Coeffs
	// ScaleAC is Scale for a block whose DC coefficient is already scaled.
	ScaleAC Coeffs
	// A level is (|coefficient| + bias) * Factor >> (16 + Shift).
	Factor [16]uint16
	bias   [16]uint16
	Shift  uint
}

// Quantizers holds the Quantizer of each quantization parameter.
var Quantizers = func() (all [MaxQP + 1]Quantizer) {
	// By QP modulo 6, and by how many of a position's coordinates are odd.
	normAdjust := [6][3]int{{10, 13, 16}, {11, 14, 18}, {13, 16, 20}, {14, 18, 23}, {16, 20, 25}, {18, 23, 29}}
	gain := [3]int{16, 20, 25} // of the forward and inverse transforms together
	for qp := range all {
		q := &all[qp]
		q.Shift = uint(qp / 6)
		for i := range 16 {
			odd := i&1 + i>>2&1
			v := normAdjust[qp%6][odd]
			q.Scale[i] = int16(v << q.Shift)
			q.Factor[i] = uint16((1<<22 + v*gain[odd]/2) / (v * gain[odd]))
			q.bias[i] = uint16(rounding << (8 + q.Shift) / int(q.Factor[i]))
		}
		q.ScaleAC = q.Scale
		q.ScaleAC[0] = 1
	}
	return all
}()

// rounding is added before a level is truncated, in 256ths of a step. It is
// nearly a half, because the encoder lowers the levels that do not pay.
const rounding = 110

// AddResidual scales levels, transforms them and adds the result to dst (8.5.12).
// The arithmetic has 16 bits, which is all that a conforming stream may need.
func AddResidual(dst Block, levels, scale *Coeffs) {
	if assembled && cpu.HasAVX2() {
		addResidualAVX2(dst.first(4, 4), dst.Stride, &levels[0], &scale[0])
		return
	}
	var t Coeffs
	for i := 0; i < 16; i += 4 {
		l, s := levels[i:i+4], scale[i:i+4]
		t[i], t[i+1], t[i+2], t[i+3] = inverse4(l[0]*s[0], l[1]*s[1], l[2]*s[2], l[3]*s[3])
	}
	for x := range 4 {
		t[x], t[x+4], t[x+8], t[x+12] = inverse4(t[x], t[x+4], t[x+8], t[x+12])
	}
	for y := range 4 {
		row := dst.Row(y, 4)
		for x, v := range row {
			row[x] = clip(int(v) + int((t[4*y+x]+32)>>6))
		}
	}
}

func inverse4(a, b, c, d int16) (_, _, _, _ int16) {
	e0, e1, e2, e3 := a+c, a-c, b>>1-d, b+d>>1
	return e0 + e3, e1 + e2, e1 - e2, e0 - e3
}

// Quantize transforms the difference of two 4x4 blocks into coeffs, quantizes
// those into levels, and reports whether any level is not zero.
func (q *Quantizer) Quantize(coeffs, levels *Coeffs, src, pred Block) bool {
	if assembled && cpu.HasAVX2() {
		return quantizeAVX2(&coeffs[0], &levels[0], src.first(4, 4), src.Stride, pred.first(4, 4), pred.Stride,
			&q.bias[0], &q.Factor[0], q.Shift)
	}
	t := coeffs
	for y := range 4 {
		s, p := src.Row(y, 4), pred.Row(y, 4)
		t[4*y], t[4*y+1], t[4*y+2], t[4*y+3] = forward4(
			int16(s[0])-int16(p[0]), int16(s[1])-int16(p[1]), int16(s[2])-int16(p[2]), int16(s[3])-int16(p[3]))
	}
	for x := range 4 {
		t[x], t[x+4], t[x+8], t[x+12] = forward4(t[x], t[x+4], t[x+8], t[x+12])
	}
	var union int16
	for i, c := range t {
		level := int16((abs(int(c)) + int(q.bias[i])) * int(q.Factor[i]) >> (16 + q.Shift))
		union |= level
		if c < 0 {
			level = -level
		}
		levels[i] = level
	}
	return union != 0
}

func forward4(a, b, c, d int16) (_, _, _, _ int16) {
	s0, s1, d0, d1 := a+d, b+c, a-d, b-c
	return s0 + s1, 2*d0 + d1, s0 - s1, d0 - 2*d1
}

func hadamard4(a, b, c, d int32) (_, _, _, _ int32) {
	s0, s1, d0, d1 := a+d, b+c, a-d, b-c
	return s0 + s1, d0 + d1, s0 - s1, d0 - d1
}

// Hadamard4x4 is the transform of the luma DC coefficients, in either direction (8-320).
func Hadamard4x4(c *Coeffs) (t [16]int32) {
	for i := 0; i < 16; i += 4 {
		t[i], t[i+1], t[i+2], t[i+3] = hadamard4(int32(c[i]), int32(c[i+1]), int32(c[i+2]), int32(c[i+3]))
	}
	for x := range 4 {
		t[x], t[x+4], t[x+8], t[x+12] = hadamard4(t[x], t[x+4], t[x+8], t[x+12])
	}
	return t
}

// Hadamard2x2 is the transform of the chroma DC coefficients, the first four of
// c, in either direction (8-328).
func Hadamard2x2(c *Coeffs) [4]int32 {
	s0, s1, d0, d1 := int32(c[0])+int32(c[1]), int32(c[2])+int32(c[3]), int32(c[0])-int32(c[1]), int32(c[2])-int32(c[3])
	return [4]int32{s0 + s1, d0 + d1, s0 - s1, d0 - d1}
}
