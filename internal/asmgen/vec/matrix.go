package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

// These mirror the constants of package vec.
const (
	rowBytes    = 2 * 256
	maxInputs   = 64
)

// dense packs each pair of input rows into bytes on the stack, 32 columns at a
// time, and then makes four output rows at once with VPMADDUBSW.
func dense() {
	TEXT("denseAVX2", 0, "func(dst, src *int16, weights *int8, bias *int16, inputs, outputs, n, shift int)")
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

// matMul adds to four rows of dst the product of four rows of a, and b.
// Strides and n count bytes.
func matMul() {
	Func("matMulAVX2", "func(dst, a, b *float32, aRow, aCol, inner, n int)")
	aRow, aCol, inner, n := Arg("aRow"), Arg("aCol"), Arg("inner"), Arg("n")
	third := GP64()
	LEAQ(Mem{Base: aRow, Index: aRow, Scale: 2}, third)
	Loop("columns", n, 64, func(x reg.Register) {
		var sums [4][2]vector
		for o := range sums {
			sums[o] = [2]vector{Zero(), Zero()}
		}
		a, b := Arg("a"), Arg("b")
		rows := []Mem{{Base: a}, At(a, aRow), {Base: a, Index: aRow, Scale: 2}, At(a, third)}
		Loop("inner", inner, 1, func(reg.Register) {
			in := [2]vector{Get(At(b, x)), Get(At(b, x).Offset(32))}
			for o := range sums {
				w := YMM()
				VBROADCASTSS(rows[o], w)
				VFMADD231PS(in[0], w, sums[o][0])
				VFMADD231PS(in[1], w, sums[o][1])
			}
			ADDQ(aCol, a)
			ADDQ(n, b)
		})
		dst := Arg("dst")
		for _, s := range sums {
			for h, sum := range s {
				VMOVUPS(Do(VADDPS, sum, At(dst, x).Offset(32*h)), At(dst, x).Offset(32*h))
			}
			ADDQ(n, dst)
		}
	})
	End()
}
