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
	weightShift = 11
)

// dense zips each pair of input rows onto the stack, 16 columns at a time, and
// then makes four output rows at once with VPMADDWD.
func dense() {
	TEXT("denseAVX2", 0, "func(dst, src, weights *int16, bias *int32, inputs, outputs, n, floor int)")
	Pragma("noescape")
	zipped := GP64()
	LEAQ(AllocLocal(32*maxInputs+32).Offset(31), zipped)
	ANDQ(I8(-32), zipped)
	zippedBytes, outputs, n, floor := Arg("inputs"), Arg("outputs"), Bytes("n"), WordArg("floor")
	SHLQ(U8(5), zippedBytes)
	Loop("columns", n, 32, func(x reg.Register) {
		src := Arg("src")
		Loop("zip", zippedBytes, 64, func(i reg.Register) {
			a, b := Get(At(src, x)), Get(At(src, x).Offset(rowBytes))
			VMOVDQA(Do(VPUNPCKLWD, a, b), At(zipped, i))
			VMOVDQA(Do(VPUNPCKHWD, a, b), At(zipped, i).Offset(32))
			ADDQ(U32(2*rowBytes), src)
		})
		dst, weights, bias := Arg("dst"), Arg("weights"), Arg("bias")
		Loop("outputs", outputs, 4, func(j reg.Register) {
			var sums [4][2]vector
			for o := range sums {
				sums[o] = [2]vector{YMM(), YMM()}
				VPBROADCASTD(Mem{Base: bias, Index: j, Scale: 4, Disp: 4 * o}, sums[o][0])
				VMOVDQA(sums[o][0], sums[o][1])
			}
			Loop("pairs", zippedBytes, 128, func(i reg.Register) {
				for pair := range 2 {
					in := [2]vector{Get(At(zipped, i).Offset(64 * pair)), Get(At(zipped, i).Offset(64*pair + 32))}
					for o := range sums {
						w := YMM()
						VBROADCASTSS(Mem{Base: weights, Disp: 16*pair + 4*o}, w)
						for h, sum := range sums[o] {
							VPADDD(Do(VPMADDWD, in[h], w), sum, sum)
						}
					}
				}
				ADDQ(U8(32), weights)
			})
			for o, s := range sums {
				packed := Do(VPACKSSDW, Do(VPSRAD, s[0], U8(weightShift)), Do(VPSRAD, s[1], U8(weightShift)))
				VMOVDQU(Do(VPMAXSW, packed, floor), At(dst, x).Offset(o*rowBytes))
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
