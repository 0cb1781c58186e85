package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"
)

// x86 holds all that differs between the AVX2 and the AVX-512 kernel.
type x86 struct {
	wide bool // AVX-512, which takes two groups at once
}

type vector = reg.VecVirtual

// groups returns the number of groups that a vector of bytes covers.
func (x x86) groups() int {
	if x.wide {
		return 2
	}
	return 1
}

func (x x86) bytes() int { return lanes * x.groups() }

func (x x86) vector() vector {
	if x.wide {
		return ZMM()
	}
	return YMM()
}

// do returns a op b in a new vector.
func (x x86) do(op func(...Op), a, b Op) vector {
	v := x.vector()
	op(b, a, v)
	return v
}

func (x x86) move(from, to Op) {
	if x.wide {
		VMOVDQU64(from, to)
	} else {
		VMOVDQU(from, to)
	}
}

func (x x86) load(from Op) vector {
	v := x.vector()
	x.move(from, v)
	return v
}

func (x x86) xor(ops ...Op) {
	if x.wide {
		VPXORD(ops...)
	} else {
		VPXOR(ops[0], ops[1], ops[2])
	}
}

func (x x86) abs(a Op) vector {
	v := x.vector()
	VPABSB(a, v)
	return v
}

var constants = map[uint8]Mem{}

// constant returns a vector with b in every byte.
func (x x86) constant(b uint8) vector {
	if _, ok := constants[b]; !ok {
		constants[b] = ConstData(fmt.Sprintf("bytes%d", b), U32(uint32(b)*0x01010101))
	}
	v := x.vector()
	VPBROADCASTD(constants[b], v)
	return v
}

// table returns one of bp.tables in every 16 bytes of a vector.
func (x x86) table(i int) vector {
	v, at := x.vector(), NewDataAddr(Symbol{Name: "·tables"}, 16*i)
	if x.wide {
		VBROADCASTI32X4(at, v)
	} else {
		VBROADCASTI128(at, v)
	}
	return v
}

// negatives returns -1 in the bytes where a is negative, and 0 elsewhere.
func (x x86) negatives(a, zero vector) vector {
	v := x.vector()
	if x.wide {
		k := K()
		VPMOVB2M(a, k)
		VPMOVM2B(k, v)
	} else {
		VPCMPGTB(a, zero, v)
	}
	return v
}

// choose returns then in the bytes where a equals b, and otherwise elsewhere.
func (x x86) choose(a, b, then, otherwise vector) vector {
	v := x.vector()
	if x.wide {
		k := K()
		VPCMPEQB(a, b, k)
		VPBLENDMB(then, otherwise, k, v)
	} else {
		VPBLENDVB(x.do(VPCMPEQB, a, b), then, otherwise, v)
	}
	return v
}

// withSign returns a, negated in the bytes where sign is negative.
func (x x86) withSign(a, sign, zero, one vector) vector {
	v := x.vector()
	if x.wide {
		k := K()
		VPMOVB2M(sign, k)
		VPBLENDMB(x.do(VPSUBB, zero, a), a, k, v)
	} else {
		VPOR(one, sign, v) // VPSIGNB would clear a where sign is 0
		VPSIGNB(v, a, v)
	}
	return v
}

// halves returns the addresses of the two vectors of posteriors that pack into
// one of bytes: the halves of a window, or the windows of two groups.
func (x x86) halves(posteriors reg.Register, entry Mem, nextGroup reg.Register) [2]Mem {
	at := func(entry Mem) Mem {
		offset := GP64()
		MOVL(entry, offset.As32())
		return Mem{Base: posteriors, Index: offset, Scale: 2}
	}
	first := at(entry)
	if x.wide {
		return [2]Mem{first, at(entry.Idx(nextGroup, 1))}
	}
	return [2]Mem{first, first.Offset(x.bytes())}
}
