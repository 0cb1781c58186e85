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

// logDistance reads the exponent and top of the mantissa of the exact float.
func logDistance() func(a, b vector, _ Mem) vector {
	k, zero, bias := WordArg("k"), Zero(), Words(127<<6)
	return func(a, b vector, _ Mem) vector {
		v := Do(VPADDW, distance(a, b), k)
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
	instruction("mean", VPAVGW)
	plain("distance", func(a, b vector, _ Mem) vector { return distance(a, b) })
	lanes("logDistance", logDistance)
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
	dense()
}

// dense packs each pair of input rows into bytes on the stack, 32 columns at a
// time, and then makes four output rows at once with VPMADDUBSW.
func dense() {
	TEXT("denseSIMD", 0, denseSignature)
	Pragma("noescape")
	zipped, shift := GP64(), XMM()
	LEAQ(AllocLocal(32*maxInputs+32).Offset(31), zipped)
	ANDQ(I8(-32), zipped)
	VMOVQ(Arg("shift"), shift)
	zippedBytes, outputs, n := Arg("inputs"), Arg("outputs"), Bytes("n")
	SHLQ(U8(5), zippedBytes)
	Loop("columns", n, 64, func(x reg.Register) {
		src := Arg("src")
		narrow := func(row Mem) vector {
			return Do(VPACKUSWB, Do(VPSRAW, Get(row), shift), Do(VPSRAW, Get(row.Offset(32)), shift))
		}
		Loop("zip", zippedBytes, 64, func(i reg.Register) {
			a, b := narrow(At(src, x)), narrow(At(src, x).Offset(rowBytes))
			VMOVDQA(Do(VPUNPCKLBW, a, b), At(zipped, i))
			VMOVDQA(Do(VPUNPCKHBW, a, b), At(zipped, i).Offset(32))
			ADDQ(U32(2*rowBytes), src)
		})
		dst, weights, bias := Arg("dst"), Arg("weights"), Arg("bias")
		Loop("outputs", outputs, 4, func(j reg.Register) {
			var sums [4][2]vector
			for o := range sums {
				sums[o] = [2]vector{YMM(), YMM()}
				VPBROADCASTW(Mem{Base: bias, Index: j, Scale: 2, Disp: 2 * o}, sums[o][0])
				VMOVDQA(sums[o][0], sums[o][1])
			}
			Loop("pairs", zippedBytes, 128, func(i reg.Register) {
				for pair := range 2 {
					in := [2]vector{Get(At(zipped, i).Offset(64 * pair)), Get(At(zipped, i).Offset(64*pair + 32))}
					for o := range sums {
						w := YMM()
						VBROADCASTSS(Mem{Base: weights, Disp: 16*pair + 4*o}, w)
						for h, sum := range sums[o] {
							VPADDW(Do(VPMADDUBSW, in[h], w), sum, sum)
						}
					}
				}
				ADDQ(U8(32), weights)
			})
			for o, s := range sums {
				VMOVDQU(s[0], At(dst, x).Offset(o*rowBytes))
				VMOVDQU(s[1], At(dst, x).Offset(o*rowBytes+32))
			}
			ADDQ(U32(4*rowBytes), dst)
		})
	})
	End()
}
