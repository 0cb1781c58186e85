package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

// sixTap filters six rows of sixteen words.
func sixTap(tap func(i int) vec) vec {
	inner := sub(shl(add(tap(2), tap(3)), 2), add(tap(1), tap(4)))
	return add(y(build.VPMULLW, words(5), inner), add(tap(0), tap(5)))
}

func tapsAcross(src view) vec {
	return sixTap(func(i int) vec { return widen(src.here().Offset(i)) })
}

// lumaKernel emits one lattice. Every width computes sixteen samples a row.
// setUp returns a function that computes the next row.
func lumaKernel(name string, setUp func(src view) (next func() vec)) {
	emit.Func(name+"AVX2", "func(dst *byte, dstStride int, src *byte, srcStride, w, h int, average bool)")
	dst, h := viewParam("dst"), emit.Arg("h")
	average := build.Load(build.Param("average"), build.GP8())
	next := setUp(viewParam("src"))
	byWidth([]int{16, 8, 4}, func(w int) {
		loop(fmt.Sprint("row", w), h, 1, func() {
			row, store := next(), fmt.Sprint("store", w)
			build.TESTB(average, average)
			build.JZ(operand.LabelRef(store))
			build.VPAVGB(load(dst.here(), w), row, row)
			build.Label(store)
			move(row, dst.here(), w)
			dst.advance(1)
		})
		emit.End()
	})
}

func interKernels() {
	lumaKernel("full", func(src view) func() vec {
		src.advance(2)
		return func() vec {
			defer src.advance(1)
			return load(src.here().Offset(2), 16)
		}
	})
	lumaKernel("across", func(src view) func() vec {
		src.advance(2)
		return func() vec {
			defer src.advance(1)
			return narrow(round(tapsAcross(src), 5))
		}
	})
	lumaKernel("down", func(src view) func() vec {
		window := sliding(src, func() vec { return widen(src.here().Offset(2)) })
		return func() vec {
			rows := window()
			return narrow(round(sixTap(func(i int) vec { return rows[i] }), 5))
		}
	})
	lumaKernel("centre", func(src view) func() vec {
		window := sliding(src, func() vec { return tapsAcross(src) })
		return func() vec { return centreRow(window()) }
	})
	chromaKernel()
}

// sliding keeps six rows in registers. The function that it returns moves them
// down by one.
func sliding(src view, read func() vec) func() [6]vec {
	rows := [6]vec{build.YMM()}
	for i := 1; i < 6; i++ {
		rows[i] = read()
		src.advance(1)
	}
	return func() [6]vec {
		for i := range 5 {
			build.VMOVDQA(rows[i+1], rows[i])
		}
		build.VMOVDQA(read(), rows[5])
		src.advance(1)
		return rows
	}
}

// centreRow filters unrounded half samples, which takes 32 bits.
func centreRow(rows [6]vec) vec {
	outer, middle, inner := add(rows[0], rows[5]), add(rows[1], rows[4]), add(rows[2], rows[3])
	half := func(unpack instruction) vec {
		a := y(build.VPMADDWD, words(-5, 20), y(unpack, inner, middle))
		b := y(build.VPMADDWD, words(1), y(unpack, words(512), outer))
		return y(build.VPSRAD, imm(10), y(build.VPADDD, a, b))
	}
	low := half(build.VPUNPCKLWD)
	return narrow(y(build.VPACKSSDW, half(build.VPUNPCKHWD), low))
}

// chromaKernel has Cb in the low half of each register and Cr in the high half.
func chromaKernel() {
	emit.Func("chromaAVX2", "func(dst *byte, dstStride int, src *byte, srcStride, cr, w, h, upper, lower int)")
	dst, src, cr, h := viewParam("dst"), viewParam("src"), emit.Arg("cr"), emit.Arg("h")
	weights := func(name string) vec {
		v := build.XMM()
		build.VMOVQ(emit.Arg(name), v)
		return y(build.VPBROADCASTW, v)
	}
	upper, lower := weights("upper"), weights("lower")
	pairs := func() vec {
		defer src.advance(1)
		both := build.YMM()
		build.VBROADCASTI128(src.here(), both)
		build.VINSERTI128(imm(1), src.here().Idx(cr, 1), both, both)
		return y(build.VPSHUFB, words(0x100, 0x201, 0x302, 0x403, 0x504, 0x605, 0x706, 0x807), both)
	}
	above := pairs()
	byWidth([]int{8, 4, 2}, func(w int) {
		loop(fmt.Sprint("row", w), h, 1, func() {
			below := pairs()
			row := round(add(y(build.VPMADDUBSW, upper, above), y(build.VPMADDUBSW, lower, below)), 6)
			build.VMOVDQA(below, above)
			row = y(build.VPACKUSWB, row, row)
			move(row.AsX(), dst.here(), w)
			move(upperHalf(row), dst.here().Idx(cr, 1), w)
			dst.advance(1)
		})
		emit.End()
	})
}

func store4x4(rows []operand.Mem, v vec) {
	for i, row := range rows {
		build.VPEXTRD(imm(i), v, row)
	}
}

func intraKernel() {
	emit.Func("predict4x4AVX2", "func(dst *byte, dstStride int, border, taps *byte)")
	border, taps := load(operand.Mem{Base: emit.Arg("border")}, 16), operand.Mem{Base: emit.Arg("taps")}
	tap := func(i int) vec { return x(build.VPSHUFB, taps.Offset(16*i), border) }
	a, c := tap(0), tap(2)
	build.Comment("(a+2b+c+2)/4 is the rounded mean of b and the truncated mean of a and c.")
	odd := x(fixed(build.VPAND), words(0x101), x(fixed(build.VPXOR), a, c))
	truncated := x(build.VPSUBB, odd, x(build.VPAVGB, a, c))
	store4x4(viewParam("dst").rows(4), x(build.VPAVGB, tap(1), truncated))
	build.RET()
}
