// Command vec generates the AVX2 kernels of package vec. Each handles a
// positive multiple of 16 items.
package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

//go:generate go run . -out ../../vec/kernels_amd64.s -stubs ../../vec/kernels_amd64.go -pkg vec

type vector = reg.VecVirtual

// lanes emits dst[i] = f(a[i], b[i]). Constants that f needs are made by setup.
func lanes(name string, setup func() (f func(a, b vector, dst Mem) vector)) {
	Func(name+"AVX2", "func(dst, a, b *int16, n, k int)")
	dst, a, b, n := Arg("dst"), Arg("a"), Arg("b"), Bytes("n")
	f := setup()
	Loop("vectors", n, 32, func(i reg.Register) {
		VMOVDQU(f(Get(At(a, i)), Get(At(b, i)), At(dst, i)), At(dst, i))
	})
	End()
}

func instruction(name string, op func(...Op)) {
	lanes(name, func() func(a, b vector, _ Mem) vector {
		return func(a, b vector, _ Mem) vector { return Do(op, a, b) }
	})
}

func distance(a, b vector) vector { return Do(VPSUBSW, Do(VPMAXSW, a, b), Do(VPMINSW, a, b)) }

// logarithm reads the exponent and top of the mantissa of the exact float.
func logarithm() func(v vector) vector {
	k, zero, bias := WordArg("k"), Zero(), Words(127<<6)
	return func(v vector) vector {
		v = Do(VPADDW, v, k)
		low, high := Do(VPUNPCKLWD, v, zero), Do(VPUNPCKHWD, v, zero)
		for _, h := range []vector{low, high} {
			VCVTDQ2PS(h, h)
			VPSRLD(U8(17), h, h)
		}
		return Do(VPSUBW, Do(VPACKSSDW, low, high), bias)
	}
}

func main() {
	ConstraintExpr("amd64,!purego")
	instruction("add", VPADDSW)
	instruction("sub", VPSUBSW)
	instruction("min", VPMINSW)
	instruction("mean", VPAVGW)
	lanes("distance", func() func(a, b vector, _ Mem) vector {
		return func(a, b vector, _ Mem) vector { return distance(a, b) }
	})
	lanes("logDistance", func() func(a, b vector, _ Mem) vector {
		log := logarithm()
		return func(a, b vector, _ Mem) vector { return log(distance(a, b)) }
	})
	lanes("addScaled", func() func(a, b vector, _ Mem) vector {
		k := WordArg("k")
		return func(a, b vector, _ Mem) vector { return Do(VPADDSW, a, Do(VPMULHRSW, b, k)) }
	})
	lanes("mulAdd", func() func(a, b vector, dst Mem) vector {
		return func(a, b vector, dst Mem) vector {
			b = Do(VPADDSW, b, b)
			return Do(VPADDSW, Do(VPMULHRSW, a, Do(VPADDSW, b, b)), dst)
		}
	})
	lanes("limit", func() func(a, b vector, _ Mem) vector {
		return func(a, b vector, _ Mem) vector {
			return Do(VPMAXSW, Do(VPMINSW, a, b), Do(VPSUBSW, Zero(), b))
		}
	})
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
	matMul()
	Generate()
}
