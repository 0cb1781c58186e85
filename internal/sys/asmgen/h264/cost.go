package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

// costKernel emits a sum over two blocks, shifted right at the end. For blocks of
// width w, term turns the next height(w) rows into eight partial sums.
func costKernel(name string, shift int, height func(w int) int, term func(a, b []operand.Mem, w int) vec) {
	emit.Func(name+"AVX2", "func(a *byte, aStride int, b *byte, bStride, w, h int) int")
	a, b, h, total := viewParam("a"), viewParam("b"), emit.Arg("h"), emit.Zero()
	byWidth([]int{16, 8, 4}, func(w int) {
		n := height(w)
		loop(fmt.Sprint("rows", w), h, n, func() {
			build.VPADDD(term(a.rows(n), b.rows(n), w), total, total)
			a.advance(n)
			b.advance(n)
		})
		four := x(build.VPADDD, upperHalf(total), total.AsX())
		two := x(build.VPADDD, highHalf(four), four)
		one := x(build.VPADDD, x(build.VPSRLQ, imm(32), two), two)
		result := build.GP64()
		build.VMOVD(one, result.As32())
		if shift > 0 {
			build.SHRQ(imm(shift), result)
		}
		build.Store(result, build.ReturnIndex(0))
		emit.End()
	})
}

func costKernels() {
	sixteenSamples := func(w int) int { return 16 / w }
	costKernel("sad", 0, sixteenSamples, func(a, b []operand.Mem, w int) vec {
		v := build.YMM()
		build.VPSADBW(gather(a, w), gather(b, w), v.AsX())
		return v
	})
	costKernel("ssd", 0, sixteenSamples, func(a, b []operand.Mem, w int) vec {
		d := sub(widen(gather(a, w)), widen(gather(b, w)))
		return y(build.VPMADDWD, d, d)
	})
	costKernel("satd", 1, func(w int) int { return map[int]int{16: 4, 8: 8, 4: 4}[w] }, hadamardSums)
}

// hadamardSums transforms up to four 4x4 blocks that lie side by side in registers.
func hadamardSums(a, b []operand.Mem, w int) vec {
	row := func(rows []operand.Mem, i int) vec {
		if w == 8 {
			return widen(gather([]operand.Mem{rows[i], rows[i+4]}, 8))
		}
		return widen(load(rows[i], w))
	}
	var d [4]vec
	for i := range d {
		d[i] = sub(row(a, i), row(b, i))
	}
	s0, s1, d0, d1 := add(d[0], d[1]), add(d[2], d[3]), sub(d[0], d[1]), sub(d[2], d[3])
	// The last butterfly is left out, since |a+b| + |a-b| is twice the greater of |a| and |b|.
	across := func(v vec) vec {
		swapped := y(build.VPSHUFB, words(0x302, 0x100, 0x706, 0x504, 0xb0a, 0x908, 0xf0e, 0xd0c), v)
		size := y(build.VPABSW, add(swapped, y(fixed(build.VPSIGNW), words(1, -1), v)))
		return y(build.VPMAXSW, y(build.VPSHUFD, imm(0xb1), size), size)
	}
	sum := add(add(across(add(s0, s1)), across(sub(s0, s1))), add(across(add(d0, d1)), across(sub(d0, d1))))
	return y(build.VPMADDWD, words(1), sum)
}
