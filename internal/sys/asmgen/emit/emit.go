// Package emit holds the idioms that the generators of 16-bit kernels share.
package emit

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	"github.com/wz-codec/wz/internal/sys/asmgen/neon"
)

// Func starts a kernel that retains none of its arguments.
func Func(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// End closes a kernel.
func End() {
	VZEROUPPER()
	RET()
}

// Arg loads a pointer or integer argument.
func Arg(name string) reg.Register { return Load(Param(name), GP64()) }

// Bytes loads an argument that counts 16-bit items, as a count of bytes.
func Bytes(name string) reg.Register {
	r := Arg(name)
	ADDQ(r, r)
	return r
}

// Words returns a vector with v in each 16-bit lane.
func Words(v int16) reg.VecVirtual { return Dwords(uint32(uint16(v)) * 0x10001) }

// Dwords returns a vector with v in each 32-bit lane.
func Dwords(v uint32) reg.VecVirtual {
	r, y := GP32(), YMM()
	MOVL(U32(v), r)
	VMOVD(r, y.AsX())
	VPBROADCASTD(y.AsX(), y)
	return y
}

// WordArg returns a vector with the low half of an int argument in each 16-bit lane.
func WordArg(name string) reg.VecVirtual {
	y := YMM()
	VMOVQ(Arg(name), y.AsX())
	VPBROADCASTW(y.AsX(), y)
	return y
}

// Zero returns a cleared vector.
func Zero() reg.VecVirtual {
	y := YMM()
	VPXOR(y, y, y)
	return y
}

// Get loads a vector.
func Get(m Mem) reg.VecVirtual {
	y := YMM()
	VMOVDQU(m, y)
	return y
}

// Do returns a op b in a new vector.
func Do(op func(...Op), a, b Op) reg.VecVirtual {
	y := YMM()
	op(b, a, y)
	return y
}

// Loop runs body with i = 0, step, ... while i is under limit, and at least once.
func Loop(label string, limit Op, step int, body func(i reg.Register)) {
	i := GP64()
	XORQ(i, i)
	Label(label)
	body(i)
	ADDQ(U32(step), i)
	CMPQ(i, limit)
	JLT(LabelRef(label))
}

// At addresses byte i after p.
func At(p, i reg.Register) Mem { return Mem{Base: p, Index: i, Scale: 1} }

// GenerateBoth writes a package's AVX2 kernels as avo's flags say, and its NEON ones to path.
func GenerateBoth(path, generator string, avx2 func(), arm func(*neon.File)) {
	neon.Generate(path, generator, arm)
	ConstraintExpr("amd64,!purego arm64,!purego") // the declarations serve both
	avx2()
	Generate()
}
