package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

// A kernel is the registers of an x86 kernel. Packing words to bytes shuffles
// the lanes, and unpacking undoes it, so bytes stay in that order in memory.
type kernel struct {
	x86
	posteriors, windows, messages, scratch reg.Register
	groupWindows                           reg.Register // the bytes of one group's windows

	zero, sign, min1, min2 vector
	sum                    [2]vector
	out                    [3]vector
}

var unpack = [2]func(...Op){VPUNPCKLBW, VPUNPCKHBW}

func x86Kernel(name string, x x86) {
	TEXT(name, NOSPLIT, "func(l *byte)")
	l := Load(Param("l"), GP64())
	field := func(offset int) reg.Register {
		r := GP64()
		MOVQ(Mem{Base: l, Disp: offset}, r)
		return r
	}
	k := kernel{
		x86:        x,
		posteriors: field(posteriorsField), windows: field(windowsField),
		messages: field(messagesField), scratch: field(scratchField),
		groupWindows: field(degreeField),
		zero:         x.constant(0),
	}
	SHLQ(Imm(3), k.groupWindows)
	checks, beliefs, left := field(checksField), field(beliefsField), field(checksLenField)

	Label("group")
	k.begin(checks)
	k.read()
	k.solve()
	one := x.constant(1)
	x.move(x.withSign(k.out[2], k.sign, k.zero, one), Mem{Base: beliefs})
	k.write(one)
	for range x.groups() {
		ADDQ(k.groupWindows, k.windows)
		LEAQ(Mem{Base: k.messages, Index: k.groupWindows, Scale: lanes / windowSize}, k.messages)
	}
	ADDQ(U32(2*x.bytes()), checks)
	ADDQ(U32(x.bytes()), beliefs)
	SUBQ(U32(x.bytes()), left)
	JGT(LabelRef("group"))
	emit.End()
}

// An edge is where an edge's data lie.
type edge struct {
	window, message, input Mem
}

// forEdges runs body on each edge of the group.
func (k *kernel) forEdges(label string, body func(edge)) {
	i, window := GP64(), GP64()
	XORQ(i, i)
	Label(label)
	LEAQ(Mem{Base: k.windows, Index: i, Scale: 1}, window)
	scale := uint8(k.bytes() / windowSize)
	body(edge{Mem{Base: window}, Mem{Base: k.messages, Index: i, Scale: scale}, Mem{Base: k.scratch, Index: i, Scale: scale}})
	ADDQ(Imm(windowSize), i)
	CMPQ(i, k.groupWindows)
	JLT(LabelRef(label))
}

func (k *kernel) halve(a vector) vector { return k.do(VPAVGB, a, k.zero) }

// lookUp returns table[min(index, 15)].
func (k *kernel) lookUp(table, index, fifteen vector) vector {
	return k.do(VPSHUFB, table, k.do(VPMINUB, index, fifteen))
}

func (k *kernel) begin(checks reg.Register) {
	k.sign = k.do(VPACKSSWB, k.load(Mem{Base: checks}), Mem{Base: checks, Disp: k.bytes()})
	k.min2 = k.constant(maxMessage)
	k.min1 = k.do(VPMINUB, k.abs(k.sign), k.min2)
	k.sum = [2]vector{k.load(k.zero), k.load(k.zero)}
}

func (k *kernel) read() {
	high, low := k.table(phiHighTable), k.table(phiLowTable)
	// Adding 0x70 sets the top bit of an index past 15, so that it looks up 0.
	bias, lowStart, fifteen := k.constant(0x70), k.constant(phiLowStart), k.constant(15)
	k.forEdges("read", func(e edge) {
		message := k.load(e.message)
		extension := k.negatives(message, k.zero)
		var words [2]vector
		for i, p := range k.halves(k.posteriors, e.window, k.groupWindows) {
			words[i] = k.do(VPADDW, k.do(unpack[i], message, extension), p)
		}
		q := k.do(VPACKSSWB, words[0], words[1])
		k.move(q, e.input)
		k.xor(q, k.sign, k.sign)

		a := k.abs(q)
		second := k.do(VPMAXUB, a, k.min1)
		VPMINUB(a, k.min1, k.min1)
		h := k.halve(k.do(VPMAXUB, second, k.min2))
		VPMINUB(second, k.min2, k.min2)

		phiHigh := k.do(VPSHUFB, high, k.do(VPADDB, h, bias))
		phiLow := k.lookUp(low, k.halve(k.do(VPSUBUSB, h, lowStart)), fifteen)
		for i, sum := range k.sum {
			VPADDUSW(k.do(unpack[i], phiLow, phiHigh), sum, sum)
		}
	})
}

func (k *kernel) solve() {
	fifteen, x := k.constant(15), k.zero
	for i, shift := range inverseShifts {
		by := Imm(uint64(shift))
		index := k.do(VPACKUSWB, k.do(VPSRLW, k.sum[0], by), k.do(VPSRLW, k.sum[1], by))
		x = k.do(VPMAXUB, x, k.lookUp(k.table(inverseTables+i), index, fifteen))
	}
	correction, one := k.table(correctionTable), k.constant(1)
	boxPlus := func(a, b vector) vector {
		lo, hi := k.do(VPMINUB, a, b), k.do(VPMAXUB, a, b)
		near := k.lookUp(correction, k.halve(k.do(VPSUBB, hi, lo)), fifteen)
		far := k.lookUp(correction, k.do(VPAVGB, a, b), fifteen)
		// (c+2)>>2 is c-1 halved twice.
		c := k.do(VPSUBUSB, near, k.do(VPADDB, far, one))
		return k.do(VPSUBUSB, lo, k.halve(k.halve(c)))
	}
	k.out[0], k.out[1] = boxPlus(x, k.min2), boxPlus(x, k.min1)
	k.out[2] = boxPlus(k.out[0], k.min1)
}

func (k *kernel) write(one vector) {
	k.forEdges("write", func(e edge) {
		q := k.load(e.input)
		a := k.abs(q)
		out := k.choose(a, k.min1, k.out[0], k.choose(a, k.min2, k.out[1], k.out[2]))
		r := k.withSign(out, k.do(k.xor, q, k.sign), k.zero, one)
		old := k.load(e.message)
		k.move(k.do(VPSUBB, k.zero, r), e.message)

		at := k.halves(k.posteriors, e.window, k.groupWindows)
		mirror := k.halves(k.posteriors, e.window.Offset(windowSize/2), k.groupWindows)
		for i := range at {
			// Multiplying by 1 and adding neighbours widens r + old to words.
			words := k.do(VPADDW, k.do(VPMADDUBSW, one, k.do(unpack[i], r, old)), at[i])
			k.move(words, at[i])
			k.move(words, mirror[i])
		}
	})
}
