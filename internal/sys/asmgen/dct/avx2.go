package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

type quad [4]reg.VecVirtual

type constants struct{ half, cos, sin reg.VecVirtual }

func (k constants) rotate(a, b Op) (x, y reg.VecVirtual) {
	return Do(VPADDSW, Do(VPMULHRSW, a, k.cos), Do(VPMULHRSW, b, k.sin)),
		Do(VPSUBSW, Do(VPMULHRSW, a, k.sin), Do(VPMULHRSW, b, k.cos))
}

func (k constants) halves(a, b Op) (sum, difference reg.VecVirtual) {
	return Do(VPMULHRSW, Do(VPADDSW, a, b), k.half), Do(VPMULHRSW, Do(VPSUBSW, a, b), k.half)
}

func (k constants) forward(x quad) (y quad) {
	y[0], y[2] = k.halves(Do(VPADDSW, x[0], x[3]), Do(VPADDSW, x[1], x[2]))
	y[1], y[3] = k.rotate(Do(VPSUBSW, x[0], x[3]), Do(VPSUBSW, x[1], x[2]))
	return y
}

func (k constants) inverse(y quad) quad {
	e0, e1 := k.halves(y[0], y[2])
	o0, o1 := k.rotate(y[1], y[3])
	return quad{Do(VPADDSW, e0, o0), Do(VPADDSW, e1, o1), Do(VPSUBSW, e1, o1), Do(VPSUBSW, e0, o0)}
}

// A side is one end of a kernel: four rows, or one row of groups of four.
type side struct {
	load  func(i reg.Register) quad
	store func(i reg.Register, q quad)
}

func rows(name string) side {
	p := [4]reg.Register{Arg(name)}
	stride := Bytes(name + "Stride")
	for r := 1; r < 4; r++ {
		p[r] = GP64()
		LEAQ(At(p[r-1], stride), p[r])
	}
	return side{
		load: func(i reg.Register) (q quad) {
			for r := range q {
				q[r] = Get(At(p[r], i))
			}
			return q
		},
		store: func(i reg.Register, q quad) {
			for r := range q {
				VMOVDQU(q[r], At(p[r], i))
			}
		},
	}
}

func groups(name string) side {
	p := Arg(name)
	at := func(i reg.Register, offset int) Mem { return Mem{Base: p, Index: i, Scale: 4, Disp: offset} }
	zip := func(q quad, low, high func(...Op)) quad {
		return quad{Do(low, q[0], q[1]), Do(high, q[0], q[1]), Do(low, q[2], q[3]), Do(high, q[2], q[3])}
	}
	cross := func(q quad) quad { return quad{q[0], q[2], q[1], q[3]} }
	return side{
		load: func(i reg.Register) (q quad) {
			for r := range q {
				q[r] = YMM()
				VBROADCASTI128(at(i, 16*r), q[r])
				VINSERTI128(U8(1), at(i, 64+16*r), q[r], q[r])
			}
			q = zip(zip(q, VPUNPCKLWD, VPUNPCKHWD), VPUNPCKLWD, VPUNPCKHWD)
			return zip(cross(q), VPUNPCKLQDQ, VPUNPCKHQDQ)
		},
		store: func(i reg.Register, q quad) {
			for r, v := range zip(cross(zip(q, VPUNPCKLWD, VPUNPCKHWD)), VPUNPCKLDQ, VPUNPCKHDQ) {
				VMOVDQU(v.AsX(), at(i, 16*r))
				VEXTRACTI128(U8(1), v, at(i, 64+16*r))
			}
		},
	}
}

// kernel emits n transforms, n at least 16. The last vector overlaps the one before.
func kernel(name string, dst, src func(string) side, transform func(constants, quad) quad) {
	Func(name, signature)
	to, from, last := dst("dst"), src("src"), Bytes("n")
	k := constants{Words(half), Words(cos), Words(sin)}
	SUBQ(U8(32), last)
	Loop("vectors", last, 32, func(i reg.Register) { to.store(i, transform(k, from.load(i))) })
	to.store(last, transform(k, from.load(last)))
	End()
}

func avx2Kernels() {
	kernel("forwardDownSIMD", rows, rows, constants.forward)
	kernel("forwardAcrossSIMD", rows, groups, constants.forward)
	kernel("inverseAcrossSIMD", groups, rows, constants.inverse)
	kernel("inverseDownSIMD", rows, rows, constants.inverse)
}
