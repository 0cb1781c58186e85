package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

type vector = reg.VecVirtual

// lanes emits dst[i] = f(a[i], b[i]). Constants that f needs are made by setup.
func lanes(name string, setup func() (f func(a, b vector, dst Mem) vector)) {
	Func(name+"SIMD", lanesSignature)
	dst, a, b, n := Arg("dst"), Arg("a"), Arg("b"), Bytes("n")
	f := setup()
	Loop("vectors", n, 32, func(i reg.Register) {
		VMOVDQU(f(Get(At(a, i)), Get(At(b, i)), At(dst, i)), At(dst, i))
	})
	End()
}

// plain is lanes for a function that needs no constants.
func plain(name string, f func(a, b vector, dst Mem) vector) {
	lanes(name, func() func(a, b vector, dst Mem) vector { return f })
}

func instruction(name string, op func(...Op)) {
	plain(name, func(a, b vector, _ Mem) vector { return Do(op, a, b) })
}

func distance(a, b vector) vector { return Do(VPSUBSW, Do(VPMAXSW, a, b), Do(VPMINSW, a, b)) }

// logarithm reads the exponent and top of the mantissa of the exact float.
func logarithm() func(v vector) vector {
	zero, bias := Zero(), Words(127<<6)
	return func(v vector) vector {
		low, high := Do(VPUNPCKLWD, v, zero), Do(VPUNPCKHWD, v, zero)
		for _, h := range []vector{low, high} {
			VCVTDQ2PS(h, h)
			VPSRLD(U8(17), h, h)
		}
		return Do(VPSUBW, Do(VPACKSSDW, low, high), bias)
	}
}

func avx2Kernels() {
	instruction("add", VPADDSW)
	instruction("sub", VPSUBSW)
	instruction("min", VPMINSW)
	instruction("max", VPMAXSW)
	instruction("mean", VPAVGW)
	plain("distance", func(a, b vector, _ Mem) vector { return distance(a, b) })
	lanes("logDistance", func() func(a, b vector, _ Mem) vector {
		log, k := logarithm(), WordArg("k")
		return func(a, b vector, _ Mem) vector { return log(Do(VPADDW, distance(a, b), k)) }
	})
	lanes("logSize", func() func(a, b vector, _ Mem) vector {
		log, k, floor := logarithm(), WordArg("k"), Words(sizeFloor)
		return func(a, b vector, _ Mem) vector { return log(Do(VPADDW, Do(VPMINSW, distance(a, b), k), floor)) }
	})
	lanes("subLimit", func() func(a, b vector, _ Mem) vector {
		k := WordArg("k")
		low := Do(VPSUBSW, Zero(), k)
		return func(a, b vector, _ Mem) vector { return Do(VPMAXSW, Do(VPMINSW, Do(VPSUBSW, a, b), k), low) }
	})
	lanes("addDistance", func() func(a, b vector, _ Mem) vector {
		k := WordArg("k")
		return func(a, b vector, dst Mem) vector { return Do(VPADDSW, Do(VPMULHRSW, distance(a, b), k), dst) }
	})
	lanes("addScaled", func() func(a, b vector, _ Mem) vector {
		k := WordArg("k")
		return func(a, b vector, _ Mem) vector { return Do(VPADDSW, a, Do(VPMULHRSW, b, k)) }
	})
	plain("mulAdd", func(a, b vector, dst Mem) vector {
		b = Do(VPADDSW, b, b)
		return Do(VPADDSW, Do(VPMULHRSW, a, Do(VPADDSW, b, b)), dst)
	})
	plain("limit", func(a, b vector, _ Mem) vector { return Do(VPMAXSW, Do(VPMINSW, a, b), Do(VPSUBSW, Zero(), b)) })
	lanes("centre", func() func(a, b vector, _ Mem) vector {
		k, middle := WordArg("k"), Words(2048)
		return func(a, _ vector, _ Mem) vector { return Do(VPSUBW, Do(VPMULLW, a, k), middle) }
	})
	lanes("uncentre", func() func(a, b vector, _ Mem) vector {
		shift, middle, zero, top := XMM(), Words(2048), Zero(), Words(4095)
		VMOVQ(Arg("k"), shift)
		VPSRLW(shift, top, top)
		return func(a, _ vector, _ Mem) vector {
			a = Do(VPMAXSW, Do(VPADDSW, a, middle), zero)
			a = Do(VPAVGW, Do(VPSRLW, Do(VPADDW, a, a), shift), zero)
			return Do(VPMINSW, a, top)
		}
	})
	dense("denseSIMD", false, 32)
	dense("denseOntoSIMD", true, 32)
	dense("denseWideSIMD", false, 64)
	dense("denseOntoWideSIMD", true, 64)
}

// dense packs each pair of input rows into bytes on the stack, one vector of columns at a time, and
// then makes four output rows at once with VPMADDUBSW. With onto, it adds the rows of start.
func dense(name string, onto bool, width int) {
	TEXT(name, 0, denseSignature)
	Pragma("noescape")
	vectors, widthShift := YMM, U8(5)
	if width == 64 {
		vectors, widthShift = ZMM, 6
	}
	do := func(op func(...Op), a, b Op) vector {
		v := vectors()
		op(b, a, v)
		return v
	}
	get := func(m Mem) vector {
		v := vectors()
		VMOVUPS(m, v)
		return v
	}
	zipped, shift := GP64(), XMM()
	LEAQ(AllocLocal(width*maxInputs+width).Offset(width-1), zipped)
	ANDQ(I8(-width), zipped)
	VMOVQ(Arg("shift"), shift)
	zippedBytes, outputs, n := Arg("inputs"), Arg("outputs"), Bytes("n")
	SHLQ(widthShift, zippedBytes)
	Loop("columns", n, 2*width, func(x reg.Register) {
		src := Arg("src")
		narrow := func(row Mem) vector {
			return do(VPACKUSWB, do(VPSRAW, get(row), shift), do(VPSRAW, get(row.Offset(width)), shift))
		}
		Loop("zip", zippedBytes, 2*width, func(i reg.Register) {
			a, b := narrow(At(src, x)), narrow(At(src, x).Offset(rowBytes))
			VMOVAPS(do(VPUNPCKLBW, a, b), At(zipped, i))
			VMOVAPS(do(VPUNPCKHBW, a, b), At(zipped, i).Offset(width))
			ADDQ(U32(2*rowBytes), src)
		})
		dst, weights, bias := Arg("dst"), Arg("weights"), Arg("bias")
		var start reg.Register
		if onto {
			start = Arg("start")
		}
		Loop("outputs", outputs, 4, func(j reg.Register) {
			var sums [4][2]vector
			for o := range sums {
				sums[o] = [2]vector{vectors(), vectors()}
				VPBROADCASTW(Mem{Base: bias, Index: j, Scale: 2, Disp: 2 * o}, sums[o][0])
				VMOVAPS(sums[o][0], sums[o][1])
				for h := 0; onto && h < len(sums[o]); h++ {
					VPADDW(At(start, x).Offset(o*rowBytes+width*h), sums[o][h], sums[o][h])
				}
			}
			if onto {
				ADDQ(U32(4*rowBytes), start)
			}
			Loop("pairs", zippedBytes, 4*width, func(i reg.Register) {
				for pair := range 2 {
					in := [2]vector{get(At(zipped, i).Offset(2 * width * pair)), get(At(zipped, i).Offset(2*width*pair + width))}
					for o := range sums {
						w := vectors()
						VBROADCASTSS(Mem{Base: weights, Disp: 16*pair + 4*o}, w)
						for h, sum := range sums[o] {
							VPADDW(do(VPMADDUBSW, in[h], w), sum, sum)
						}
					}
				}
				ADDQ(U8(32), weights)
			})
			for o, s := range sums {
				VMOVUPS(s[0], At(dst, x).Offset(o*rowBytes))
				VMOVUPS(s[1], At(dst, x).Offset(o*rowBytes+width))
			}
			ADDQ(U32(4*rowBytes), dst)
		})
	})
	End()
}
