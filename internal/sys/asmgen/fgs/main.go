// Command fgs generates the kernels of the FGS significance model, which have only an AVX2 form.
package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

//go:generate go run . -out ../../../enhance/fgs/kernels_amd64.s -stubs ../../../enhance/fgs/kernels_amd64.go -pkg fgs

// These mirror package fgs. A vector holds eight bands, which is half a block.
const (
	blockFeatures = 5
	numFeatures   = 8
	weightShift   = 14
	maxWeight     = 1 << 20
	slowBias      = 5
	slowSlope     = 8

	inputs = "weights *[8][16]int32, block *[5]int32, counts *[3][2]uint64"
)

func main() {
	ConstraintExpr("amd64,!purego")
	predict()
	update()
	Generate()
}

// bands addresses half of row i of an array of [16]int32.
func bands(p reg.Register, i, half int) Mem { return Mem{Base: p, Disp: 64*i + 32*half} }

// features returns a function that loads feature i of half the bands. The top
// bits of a float32 are its logarithm, interpolated as vec.Log does it.
func features() func(i, half int) reg.VecVirtual {
	block, counts := Arg("block"), Arg("counts")
	one, exponentBias := Dwords(1), Dwords(127<<6)
	return func(i, half int) reg.VecVirtual {
		f := YMM()
		if i < blockFeatures {
			VPBROADCASTD(Mem{Base: block, Disp: 4 * i}, f)
			return f
		}
		VPMOVZXBD(Mem{Base: counts, Disp: 16*(i-blockFeatures) + 8*half}, f)
		VCVTDQ2PS(Do(VPADDD, f, one), f)
		return Do(VPSUBD, Do(VPSRLD, f, U8(23-6)), exponentBias)
	}
}

func broadcast(name string) reg.VecVirtual {
	y := YMM()
	VMOVQ(Arg(name), y.AsX())
	VPBROADCASTD(y.AsX(), y)
	return y
}

// predict sums the high and low parts of the weights apart, so that nothing overflows.
func predict() {
	Func("predictAVX2", "func(logits *[16]int32, "+inputs+", least int) uint16")
	logits, weights, feature := Arg("logits"), Arg("weights"), features()
	lowBits, least := Dwords(1<<weightShift-1), broadcast("least")
	under := [2]reg.GPVirtual{GP32(), GP32()}
	for half := range 2 {
		high, low := Zero(), Zero()
		for i := range numFeatures {
			f, w := feature(i, half), Get(bands(weights, i, half))
			VPADDD(Do(VPMADDWD, f, Do(VPSRAD, w, U8(weightShift))), high, high)
			VPADDD(Do(VPMADDWD, f, and(w, lowBits)), low, low)
		}
		logit := Do(VPADDD, high, Do(VPSRAD, low, U8(weightShift)))
		VMOVDQU(logit, bands(logits, 0, half))
		VMOVMSKPS(Do(VPCMPGTD, least, logit), under[half])
	}
	SHLL(U8(8), under[1])
	ORL(under[1], under[0])
	NOTL(under[0])
	Store(under[0].As16(), ReturnIndex(0))
	End()
}

func update() {
	Func("updateAVX2", "func("+inputs+", seen *[16]uint32, surprises *[16]int32, coded int)")
	bandBits := GLOBL("bandBits", RODATA|NOPTR)
	for band := range 16 {
		DATA(4*band, U32(1<<band))
	}
	weights, seen, surprises, feature := Arg("weights"), Arg("seen"), Arg("surprises"), features()
	coded, one := broadcast("coded"), Dwords(1)
	top := Dwords(maxWeight)
	bottom := Do(VPSUBD, Zero(), top)
	for half := range 2 {
		bit := Get(bandBits.Offset(32 * half))
		chosen := Do(VPCMPEQD, and(coded, bit), bit)
		surprise := and(chosen, bands(surprises, 0, half))
		n := Do(VPSUBD, Get(bands(seen, 0, half)), chosen)
		VMOVDQU(n, bands(seen, 0, half))
		slowness := Dwords(slowBias + 3)
		for _, octave := range []U8{11, 13, 15} {
			VPADDD(Do(VPCMPEQD, Do(VPSRLD, n, octave), Zero()), slowness, slowness)
		}
		rounding := Do(VPSRLD, Do(VPSLLVD, one, slowness), U8(1))
		for i := range numFeatures {
			if i == 1 {
				VPADDD(Dwords(slowSlope-slowBias), slowness, slowness)
				VPSLLD(U8(slowSlope-slowBias), rounding, rounding)
			}
			gradient := Do(VPMADDWD, feature(i, half), surprise)
			w := Do(VPADDD, Do(VPSRAVD, Do(VPADDD, gradient, rounding), slowness), bands(weights, i, half))
			VMOVDQU(Do(VPMINSD, Do(VPMAXSD, w, bottom), top), bands(weights, i, half))
		}
	}
	End()
}

func and(a, b Op) reg.VecVirtual {
	y := YMM()
	VPAND(b, a, y)
	return y
}
