package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

// A square is a 4x4 block of words, a row in the low half of each 128-bit register.
type square [4]vec

func addX(a, b op) vec { return x(build.VPADDW, b, a) }
func subX(a, b op) vec { return x(build.VPSUBW, b, a) }

func split(upper, lower vec) square { return square{upper, highHalf(upper), lower, highHalf(lower)} }

// join puts the sixteen words in one register.
func (s square) join() vec {
	v := build.YMM()
	build.VPUNPCKLQDQ(s[1], s[0], v.AsX())
	build.VINSERTI128(imm(1), lowHalves(s[2], s[3]), v, v)
	return v
}

func (s square) transpose() square {
	a, b := x(build.VPUNPCKLWD, s[1], s[0]), x(build.VPUNPCKLWD, s[3], s[2])
	return split(x(build.VPUNPCKLDQ, b, a), x(build.VPUNPCKHDQ, b, a))
}

// inverse and forward transform the columns.
func (s square) inverse() square {
	e0, e1 := addX(s[0], s[2]), subX(s[0], s[2])
	e2, e3 := subX(x(build.VPSRAW, imm(1), s[1]), s[3]), addX(s[1], x(build.VPSRAW, imm(1), s[3]))
	return square{addX(e0, e3), addX(e1, e2), subX(e1, e2), subX(e0, e3)}
}

func (s square) forward() square {
	s0, s1, d0, d1 := addX(s[0], s[3]), addX(s[1], s[2]), subX(s[0], s[3]), subX(s[1], s[2])
	return square{addX(s0, s1), addX(addX(d0, d0), d1), subX(s0, s1), subX(d0, addX(d1, d1))}
}

// gather packs as many rows of w samples as make sixteen bytes.
func gather(rows []operand.Mem, w int) vec {
	switch w {
	case 4:
		pair := func(i int) vec { return x(build.VPUNPCKLDQ, load(rows[i+1], 4), load(rows[i], 4)) }
		return lowHalves(pair(0), pair(2))
	case 8:
		return lowHalves(load(rows[0], 8), load(rows[1], 8))
	}
	return load(rows[0], 16)
}

func pointee(name string) operand.Mem { return operand.Mem{Base: emit.Arg(name)} }

func transformKernels() {
	emit.Func("addResidualAVX2", "func(dst *byte, dstStride int, levels, scale *int16)")
	levels, scale := pointee("levels"), pointee("scale")
	scaled := func(at int) vec { return x(build.VPMULLW, scale.Offset(at), load(levels.Offset(at), 16)) }
	residual := split(scaled(0), scaled(16)).transpose().inverse().transpose().inverse().join()
	rows := viewParam("dst").rows(4)
	store4x4(rows, narrow(add(shr(add(residual, words(32)), 6), widen(gather(rows, 4)))))
	emit.End()

	emit.Func("quantizeAVX2", "func(coeffs, levels *int16, src *byte, srcStride int, pred *byte, predStride int,"+
		" bias, factor *uint16, shift uint) bool")
	src, pred := viewParam("src").rows(4), viewParam("pred").rows(4)
	var diff square
	for i := range diff {
		diff[i] = subX(x(build.VPMOVZXBW, load(src[i], 4)), x(build.VPMOVZXBW, load(pred[i], 4)))
	}
	coeffs := diff.transpose().forward().transpose().forward().join()
	build.VMOVDQU(coeffs, pointee("coeffs"))
	shift := build.XMM()
	build.VMOVQ(emit.Arg("shift"), shift)
	size := y(build.VPSRLW, shift, y(build.VPMULHUW, pointee("factor"), add(y(build.VPABSW, coeffs), pointee("bias"))))
	build.VMOVDQU(y(fixed(build.VPSIGNW), coeffs, size), pointee("levels"))
	coded := build.GP8()
	build.VPTEST(size, size)
	build.SETNE(coded)
	build.Store(coded, build.ReturnIndex(0))
	emit.End()
}
