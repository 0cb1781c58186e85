// Command soft generates the kernels of package soft, which have only an AVX2 form: NEON cannot gather.
// They follow packages nsq and sideinfo step by step, on eight coefficients at a time.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

//go:generate go run . -out ../../../enhance/wyner/soft/kernels_amd64.s -stubs ../../../enhance/wyner/soft/kernels_amd64.go -pkg soft

// These mirror the constants of packages nsq, density and soft.
const (
	offset      = 0x5555
	tableSize   = 512
	curveLength = 2*tableSize + 1
	maxScale    = 768
	maxShape    = 8
	toNats      = 22713
	maxLLR      = 127
)

const inputs = "redo *uint8, mean, scale, shape *int16, cosets *uint16, tables *uint32, inverses, logs *int32, q *[8]int32, n int"

// The items of q.
const (
	step = iota
	zero
	planes
	period
	widening   // of the zero cell
	reciprocal // of the step, as a float
	due
	parameters
)

func main() {
	ConstraintExpr("amd64,!purego")
	llrs()
	reconstruct()
	Generate()
}

type vector = reg.VecVirtual

var constants = map[uint64]Mem{}

// quads returns a constant vector with v in each 64-bit lane.
func quads(v uint64) Mem {
	if _, ok := constants[v]; !ok {
		constants[v] = GLOBL(fmt.Sprintf("lanes%x", v), RODATA|NOPTR)
		for i := range 4 {
			DATA(8*i, U64(v))
		}
	}
	return constants[v]
}

// all returns a constant vector with v in each 32-bit lane.
func all(v int64) Mem { return quads(uint64(uint32(v)) * (1<<32 + 1)) }

func unary(op func(...Op), a Op) vector {
	y := YMM()
	op(a, y)
	return y
}

func bitwise(op func(b, a, dst Op), a, b Op) vector {
	return Do(func(o ...Op) { op(o[0], o[1], o[2]) }, a, b)
}

func clamp(v vector, low, high Op) vector { return Do(VPMINSD, Do(VPMAXSD, v, low), high) }

func ones() vector {
	y := Zero()
	VPCMPEQD(y, y, y)
	return y
}

func gather(table reg.Register, index vector) vector {
	y := Zero()
	VPGATHERDD(ones(), Mem{Base: table, Index: index, Scale: 4}, y)
	return y
}

// A kernel holds what both have in common.
type kernel struct {
	q                             [parameters]Mem
	tables, logs                  reg.Register
	mean, known, scale, inverse   vector
	reach, table, first, width    vector
	redo                          reg.Register
	means, scales, shapes, cosets reg.Register
	inverses                      reg.Register
}

func start(name, outputs string) *kernel {
	Func(name, "func("+outputs+", "+inputs+")")
	k, q := new(kernel), Arg("q")
	for i := range k.q {
		k.q[i] = AllocLocal(32)
		VMOVDQU(unary(VPBROADCASTD, Mem{Base: q, Disp: 4 * i}), k.q[i])
	}
	k.redo, k.means, k.scales, k.shapes, k.cosets = Arg("redo"), Arg("mean"), Arg("scale"), Arg("shape"), Arg("cosets")
	k.tables, k.inverses, k.logs = Arg("tables"), Arg("inverses"), Arg("logs")
	return k
}

// load reads the densities from item i on, and finds their cells as nsq's Quantizer.Cell does. first has no offset.
func (k *kernel) load(i reg.Register) {
	words := func(op func(...Op), p reg.Register) vector { return unary(op, Mem{Base: p, Index: i, Scale: 2}) }
	k.mean = words(VPMOVSXWD, k.means)
	coset := words(VPMOVZXWD, k.cosets)
	k.known = Do(VPSUBD, Do(VPSRLD, unary(VCVTDQ2PS, coset), U8(23)), all(127))
	plane := Do(VPSUBD, Get(k.q[planes]), k.known)
	k.width = Do(VPSLLVD, Get(all(1)), plane)

	sign := Do(VPSRAD, k.mean, U8(31))
	magnitude := Do(VPMAXSD, Do(VPADDD, Do(VPSUBD, bitwise(VPXOR, k.mean, sign), k.q[zero]), k.q[step]), all(0))
	steps := Do(VMULPS, Do(VADDPS, unary(VCVTDQ2PS, magnitude), all(int64(math.Float32bits(0.5)))), k.q[reciprocal])
	index := Do(VPSUBD, bitwise(VPXOR, unary(VCVTTPS2DQ, steps), sign), sign)
	from := Do(VPADDD, Do(VPSUBD, index, Do(VPSRLD, Do(VPADDD, k.width, k.q[period]), U8(1))), all(1))
	ahead := Do(VPSUBD, Do(VPSUBD, Do(VPSLLVD, coset, plane), from), all(offset))
	k.first = Do(VPADDD, from, bitwise(VPAND, ahead, Do(VPADDD, ones(), k.q[period])))

	k.scale = clamp(words(VPMOVSXWD, k.scales), all(0), all(maxScale))
	k.inverse = gather(k.inverses, k.scale)
	k.reach = Do(VPSLLVD, Get(all(4*64)), Do(VPSRLD, k.scale, U8(6))) // past the tables, and short of overflow
	k.table = Do(VPMADDWD, clamp(words(VPMOVSXWD, k.shapes), all(0), all(maxShape)), all(2*curveLength))
}

// edge returns the least value with an index, less the mean.
func (k *kernel) edge(index vector) vector {
	wider := bitwise(VPAND, Do(VPCMPGTD, index, all(0)), k.q[widening])
	return Do(VPSUBD, Do(VPADDD, Do(VPSUBD, Do(VPMULLD, index, k.q[step]), k.q[zero]), wider), k.mean)
}

func (k *kernel) locate(edge vector) vector {
	edge = clamp(edge, Do(VPSUBD, Zero(), k.reach), k.reach)
	place := Do(VPMULLD, Do(VPSUBD, Do(VPADDD, edge, edge), all(1)), k.inverse)
	return clamp(Do(VPADDD, place, all(tableSize<<14)), all(0), all(2*tableSize<<14-1))
}

// at interpolates curve 0 or 1 of each lane's table. It gathers both ends of a step as one item.
func (k *kernel) at(curve int, place vector) vector {
	index := Do(VPERMQ, Do(VPADDD, Do(VPSRLD, place, U8(14)), k.table), U8(0xd8))
	upper := XMM()
	VEXTRACTI128(U8(1), index, upper)
	var pairs [2]vector
	for h, half := range []reg.Register{index.AsX(), upper} {
		pairs[h] = Zero()
		VPGATHERDQ(ones(), Mem{Base: k.tables, Index: half, Scale: 4, Disp: 4 * curveLength * curve}, pairs[h])
	}
	left, right := YMM(), YMM()
	VSHUFPS(U8(0x88), pairs[1], pairs[0], left)
	VSHUFPS(U8(0xdd), pairs[1], pairs[0], right)
	rise, fraction := Do(VPSUBD, right, left), bitwise(VPAND, place, all(1<<14-1))
	fine := Do(VPSRLD, Do(VPMADDWD, bitwise(VPAND, rise, all(1<<14-1)), fraction), U8(14))
	return Do(VPADDD, Do(VPADDD, left, fine), Do(VPMULLD, Do(VPSRAD, rise, U8(14)), fraction))
}

// log is fixed.Log2 of at least 1, plus 127 octaves. Clearing a low bit keeps the conversion from rounding up.
func (k *kernel) log(v vector) vector {
	v = Do(VPMAXUD, v, all(1))
	bits := unary(VCVTDQ2PS, bitwise(VPANDN, Do(VPSRLD, v, U8(12)), v))
	mantissa := gather(k.logs, bitwise(VPAND, Do(VPSRLD, bits, U8(14)), all(511)))
	return Do(VPADDD, bitwise(VPAND, Do(VPSRLD, bits, U8(7)), all(255<<16)), mantissa)
}

// ambiguous marks the lanes in which a second cell matters.
func (k *kernel) ambiguous(low, high vector) vector {
	outside := bitwise(VPOR, Do(VPCMPGTD, low, all(0)), Do(VPCMPGTD, Get(all(1)), high))
	return bitwise(VPAND, outside, Do(VPCMPEQD, k.known, all(1)))
}

// leave notes, in the next byte of redo, the lanes that the portable form must do.
func (k *kernel) leave(lanes vector) {
	mask := GP32()
	VMOVMSKPS(lanes, mask)
	MOVB(mask.As8(), Mem{Base: k.redo})
	INCQ(k.redo)
}

func packWords(v vector) vector {
	upper := XMM()
	VEXTRACTI128(U8(1), v, upper)
	VPACKSSDW(upper, v.AsX(), upper)
	return upper
}

func llrs() {
	k := start("llrsAVX2", "dst *int8")
	dst := Arg("dst")
	Loop("vectors", Arg("n"), 8, func(i reg.Register) {
		k.load(i)
		lowEdge, highEdge := k.edge(k.first), k.edge(Do(VPADDD, k.first, k.width))
		splitEdge := k.edge(Do(VPADDD, k.first, Do(VPSRLD, k.width, U8(1))))
		isDue := Do(VPCMPEQD, k.known, k.q[due])
		k.leave(bitwise(VPAND, isDue, k.ambiguous(lowEdge, highEdge)))
		low, split, high := k.at(0, k.locate(lowEdge)), k.at(0, k.locate(splitEdge)), k.at(0, k.locate(highEdge))
		unknown := Do(VPCMPEQD, k.known, all(0))
		zeros := Do(VPADDD, Do(VPSUBD, split, low), bitwise(VPAND, unknown, Do(VPSUBD, Get(all(1<<31)), high)))
		units := Do(VPADDD, Do(VPSUBD, high, split), bitwise(VPAND, unknown, low))
		odds := Do(VPSRAD, Do(VPSUBD, k.log(zeros), k.log(units)), U8(6))
		nats := Do(VPSRAD, Do(VPADDD, Do(VPMULLD, odds, all(toNats)), all(1<<21)), U8(22))
		out := packWords(bitwise(VPAND, clamp(nats, all(-maxLLR), all(maxLLR)), isDue))
		VPACKSSWB(out, out, out)
		VMOVQ(out, At(dst, i))
	})
	End()
}

// quotient returns a*b/c, rounded towards zero and within ±2^30. c has no sign. Doubles hold all of it exactly.
func quotient(a, b, c vector) vector {
	var halves [2]vector
	for h := range halves {
		double := func(v vector) vector {
			half := XMM()
			VEXTRACTI128(U8(h), v, half)
			return unary(VCVTDQ2PD, half)
		}
		q := Do(VDIVPD, Do(VMULPD, double(a), double(b)), Do(VANDPD, double(c), quads(1<<63-1)))
		q = Do(VMINPD, Do(VMAXPD, q, quads(math.Float64bits(-1<<30))), quads(math.Float64bits(1<<30)))
		halves[h] = YMM()
		VCVTTPD2DQY(q, halves[h].AsX())
	}
	VINSERTI128(U8(1), halves[1].AsX(), halves[0], halves[0])
	return halves[0]
}

func reconstruct() {
	k := start("reconstructAVX2", "dst *int16, lengths, sizes *int32")
	dst, lengths, sizes := Arg("dst"), Arg("lengths"), Arg("sizes")
	Loop("vectors", Arg("n"), 8, func(i reg.Register) {
		k.load(i)
		lowEdge, highEdge := k.edge(k.first), k.edge(Do(VPADDD, k.first, k.width))
		k.leave(bitwise(VPOR, Do(VPCMPEQD, k.known, all(0)), k.ambiguous(lowEdge, highEdge)))
		low, high := k.locate(lowEdge), k.locate(highEdge)
		mass := Do(VPMAXUD, Do(VPSUBD, k.at(0, high), k.at(0, low)), all(1))
		moment := Do(VPSUBD, k.at(1, low), k.at(1, high))
		move := Do(VPSRAD, Do(VPADDD, quotient(moment, gather(sizes, k.scale), mass), all(64)), U8(7))
		move = Do(VPMAXSD, Do(VPMINSD, move, Do(VPSUBD, highEdge, all(1))), lowEdge)
		VMOVDQU(packWords(Do(VPADDD, move, k.mean)), Mem{Base: dst, Index: i, Scale: 2})
		certain := Do(VPADDD, unary(VPBROADCASTD, Mem{Base: k.logs}), all((127+31)<<16))
		VMOVDQU(Do(VPMAXSD, Do(VPSUBD, certain, k.log(mass)), all(0)), Mem{Base: lengths, Index: i, Scale: 4})
	})
	End()
}
