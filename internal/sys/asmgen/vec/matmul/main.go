// Command matmul generates the kernel of vec.MatMul, which has only an AVX2 form.
package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

//go:generate go run . -out ../../../vec/matmul_amd64.s -stubs ../../../vec/matmul_amd64.go -pkg vec

func main() {
	ConstraintExpr("amd64,!purego")
	matMul()
	Generate()
}

// matMul adds to four rows of dst the product of four rows of a, and b.
// Strides and n count bytes.
func matMul() {
	Func("matMulAVX2", "func(dst, a, b *float32, aRow, aCol, inner, n int)")
	aRow, aCol, inner, n := Arg("aRow"), Arg("aCol"), Arg("inner"), Arg("n")
	third := GP64()
	LEAQ(Mem{Base: aRow, Index: aRow, Scale: 2}, third)
	Loop("columns", n, 64, func(x reg.Register) {
		var sums [4][2]reg.VecVirtual
		for o := range sums {
			sums[o] = [2]reg.VecVirtual{Zero(), Zero()}
		}
		a, b := Arg("a"), Arg("b")
		rows := []Mem{{Base: a}, At(a, aRow), {Base: a, Index: aRow, Scale: 2}, At(a, third)}
		Loop("inner", inner, 1, func(reg.Register) {
			in := [2]reg.VecVirtual{Get(At(b, x)), Get(At(b, x).Offset(32))}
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
