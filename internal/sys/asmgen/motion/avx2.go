package main

import (
	. "github.com/mmcloughlin/avo/build"   //nolint:revive,staticcheck // avo is a DSL.
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // avo is a DSL.
	"github.com/mmcloughlin/avo/reg"

	. "github.com/wz-codec/wz/internal/sys/asmgen/emit" //nolint:revive,staticcheck // More of the DSL.
)

func mismatch() {
	Func("mismatchSIMD", mismatchSignature)
	a, as, b, bs, window := Arg("a"), Bytes("aStride"), Arg("b"), Bytes("bStride"), Arg("window")
	sum := Zero()
	for y := range size {
		d := Do(VPSUBW, Get(Mem{Base: a}), Mem{Base: b})
		VPABSW(d, d)
		VPADDW(Do(VPMULHRSW, d, Mem{Base: window, Disp: 32 * y}), sum, sum)
		ADDQ(as, a)
		ADDQ(bs, b)
	}
	result := GP64()
	VMOVD(total(Do(VPMADDWD, sum, Words(1))), result.As32())
	MOVLQSX(result.As32(), result)
	Store(result, ReturnIndex(0))
	End()
}

func moments() {
	Func("momentsSIMD", momentsSignature)
	out, a, as, b, bs, window := Arg("sums"), Arg("a"), Bytes("aStride"), Arg("b"), Bytes("bStride"), Arg("window")
	sums := [5]reg.VecVirtual{Zero(), Zero(), Zero(), Zero(), Zero()}
	above := Get(Mem{Base: a, Disp: 2})
	ADDQ(as, a)
	here := Get(Mem{Base: a, Disp: 2})
	for y := range size {
		below := Get(At(a, as).Offset(2))
		gx := Do(VPSRAW, Do(VPSUBW, Get(Mem{Base: a, Disp: 4}), Mem{Base: a}), U8(1))
		gy := Do(VPSRAW, Do(VPSUBW, below, above), U8(1))
		e := Do(VPSUBW, here, Mem{Base: b})
		wx, wy := Do(VPMULHRSW, gx, Mem{Base: window, Disp: 32 * y}), Do(VPMULHRSW, gy, Mem{Base: window, Disp: 32 * y})
		for i, pair := range [5][2]reg.VecVirtual{{wx, gx}, {wx, gy}, {wy, gy}, {wx, e}, {wy, e}} {
			VPADDD(Do(VPMADDWD, pair[0], pair[1]), sums[i], sums[i])
		}
		above, here = here, below
		ADDQ(as, a)
		ADDQ(bs, b)
	}
	for i, sum := range sums {
		VMOVD(total(sum), Mem{Base: out, Disp: 4 * i})
	}
	End()
}

// total adds up the 32-bit lanes of a vector.
func total(sum reg.VecVirtual) reg.VecVirtual {
	x := XMM()
	VEXTRACTI128(U8(1), sum, x)
	VPADDD(sum.AsX(), x, x)
	for _, order := range []U8{0x4e, 0xb1} {
		other := XMM()
		VPSHUFD(order, x, other)
		VPADDD(other, x, x)
	}
	return x
}

func loadTaps() (k [taps]reg.VecVirtual) {
	p := Arg("filter")
	for t := range k {
		k[t] = YMM()
		VPBROADCASTW(Mem{Base: p, Disp: 2 * t}, k[t])
	}
	return k
}

func convolve(k [taps]reg.VecVirtual, at func(t int) Op) reg.VecVirtual {
	sum := Do(VPMULHRSW, k[0], at(0))
	for t := 1; t < taps; t++ {
		VPADDW(Do(VPMULHRSW, k[t], at(t)), sum, sum)
	}
	return sum
}

func filterAcross() {
	Func("filterAcrossSIMD", filterAcrossSignature)
	dst, src, stride, end, k := Arg("dst"), Arg("src"), Bytes("stride"), Arg("rows"), loadTaps()
	SHLQ(U8(5), end)
	Loop("rows", end, 32, func(i reg.Register) {
		// Two loads and five shifts are quicker than six loads, half of which would straddle cache lines.
		left, right := Get(Mem{Base: src}), Get(Mem{Base: src, Disp: 16})
		VMOVDQU(convolve(k, func(t int) Op {
			if t == 0 {
				return left
			}
			shifted := YMM()
			VPALIGNR(U8(2*t), left, right, shifted)
			return shifted
		}), At(dst, i))
		ADDQ(stride, src)
	})
	End()
}

func filterDown() {
	Func("filterDownSIMD", filterDownSignature)
	dst, src, stride, k := Arg("dst"), Arg("src"), Bytes("stride"), loadTaps()
	var rows []reg.VecVirtual
	for y := range size {
		for len(rows) < y+taps {
			rows = append(rows, Get(Mem{Base: src}))
			ADDQ(stride, src)
		}
		VMOVDQU(convolve(k, func(t int) Op { return rows[y+t] }), Mem{Base: dst, Disp: 32 * y})
	}
	End()
}

// filterBoth is filterAcross and then filterDown, for AVX-512. Each vector holds a row of
// the upper half of the patch and its like in the lower half, and no row leaves the registers.
func filterBoth() {
	Func("filterBothWideSIMD", filterBothSignature)
	dst, upper, stride, lower := Arg("dst"), Arg("src"), Bytes("stride"), GP64()
	LEAQ(Mem{Base: upper, Index: stride, Scale: size / 2}, lower)
	var across, down [taps]reg.VecVirtual
	for name, k := range []*[taps]reg.VecVirtual{&across, &down} {
		p := Arg([]string{"across", "down"}[name])
		for t := range k {
			k[t] = ZMM()
			VPBROADCASTW(Mem{Base: p, Disp: 2 * t}, k[t])
		}
	}
	filter := func(k [taps]reg.VecVirtual, at func(t int) reg.VecVirtual) (sum reg.VecVirtual) {
		for t := range taps {
			product := ZMM()
			VPMULHRSW(at(t), k[t], product)
			if t > 0 {
				VPADDW(sum, product, product)
			}
			sum = product
		}
		return sum
	}
	load := func(offset int) reg.VecVirtual {
		v := ZMM()
		VBROADCASTI64X4(Mem{Base: upper, Disp: offset}, v)
		VINSERTI64X4(U8(1), Mem{Base: lower, Disp: offset}, v, v)
		return v
	}
	var rows []reg.VecVirtual
	for y := range size / 2 {
		for len(rows) < y+taps {
			left, right := load(0), load(16)
			rows = append(rows, filter(across, func(t int) reg.VecVirtual {
				if t == 0 {
					return left
				}
				shifted := ZMM()
				VPALIGNR(U8(2*t), left, right, shifted)
				return shifted
			}))
			ADDQ(stride, upper)
			ADDQ(stride, lower)
		}
		out := filter(down, func(t int) reg.VecVirtual { return rows[y+t] })
		VMOVDQU64(out.AsY(), Mem{Base: dst, Disp: 32 * y})
		VEXTRACTI64X4(U8(1), out, Mem{Base: dst, Disp: 32 * (y + size/2)})
	}
	End()
}

func blend() {
	Func("blendSIMD", blendSignature)
	dst, ds, src, ss, window := Arg("dst"), Bytes("dstStride"), Arg("src"), Bytes("srcStride"), Arg("window")
	for y := range size {
		v := Do(VPMULHRSW, Get(Mem{Base: src}), Mem{Base: window, Disp: 32 * y})
		VMOVDQU(Do(VPADDW, v, Mem{Base: dst}), Mem{Base: dst})
		ADDQ(ds, dst)
		ADDQ(ss, src)
	}
	End()
}

func avx2Kernels() {
	mismatch()
	moments()
	filterAcross()
	filterDown()
	filterBoth()
	blend()
}
