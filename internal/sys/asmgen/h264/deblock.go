package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/wz-codec/wz/internal/sys/asmgen/emit"
)

// The samples across an edge.
const (
	p3 = iota
	p2
	p1
	p0
	q0
	q1
	q2
	q3
)

// An edge is sixteen lines being filtered at once, as words on the stack. They
// come in two halves of eight: luma's first and last, or Cb and Cr.
type edge struct {
	luma, vertical bool
	halves         [2]view
	stack          operand.Mem
}

func deblockKernels() {
	deblockKernel("lumaVertical", true, true)
	deblockKernel("lumaHorizontal", true, false)
	deblockKernel("chromaVertical", false, true)
	deblockKernel("chromaHorizontal", false, false)
}

func deblockKernel(name string, luma, vertical bool) {
	emit.Func(name+"AVX2", "func(pix *byte, pixStride, secondHalf int, bs uint32, alpha, beta *uint8, tc0 *int8)")
	first := viewParam("pix")
	e := edge{luma, vertical, [2]view{first, first.shifted(emit.Arg("secondHalf"))}, build.AllocLocal(8 * 32)}
	e.load()
	alpha, beta := widen(x(build.VPBROADCASTB, pointee("alpha"))), widen(x(build.VPBROADCASTB, pointee("beta")))
	filtered := and(e.near(p0, q0, alpha), and(e.near(p1, p0, beta), e.near(q1, q0, beta)))
	bs := build.Load(build.Param("bs"), build.GP32())
	build.CMPL(bs, operand.U32(0x04040404))
	build.JEQ(operand.LabelRef("strong"))
	e.normal(filtered, beta, bs)
	e.store(1)
	build.Label("strong")
	e.strong(filtered, alpha, beta)
	e.store(2)
}

func (e edge) slot(i int) operand.Mem { return e.stack.Offset(32 * i) }
func (e edge) set(i int, v vec)       { build.VMOVDQU(v, e.slot(i)) }
func (e edge) get(i int) vec          { return emit.Get(e.slot(i)) }

// near is the mask of lines in which two samples differ by less than limit.
func (e edge) near(i, j int, limit vec) vec {
	return y(build.VPCMPGTW, y(build.VPABSW, sub(e.get(i), e.slot(j))), limit)
}

// transpose transposes the 8x8 words in each half of eight registers.
func transpose(v [8]vec) [8]vec {
	stages := [3][2]instruction{
		{build.VPUNPCKLWD, build.VPUNPCKHWD}, {build.VPUNPCKLDQ, build.VPUNPCKHDQ}, {build.VPUNPCKLQDQ, build.VPUNPCKHQDQ},
	}
	for s, unpack := range stages {
		var next [8]vec
		span := 1 << s
		for group := 0; group < 8; group += 2 * span {
			for i := range span {
				a, b := v[group+i], v[group+i+span]
				next[group+2*i], next[group+2*i+1] = y(unpack[0], b, a), y(unpack[1], b, a)
			}
		}
		v = next
	}
	return v
}

func (e edge) load() {
	a, b := e.halves[0].rows(8), e.halves[1].rows(8)
	var v [8]vec
	for i := range v {
		if e.luma || e.vertical || p1 <= i && i <= q1 {
			v[i] = widen(gather([]operand.Mem{a[i], b[i]}, 8))
		}
	}
	if e.vertical {
		v = transpose(v)
	}
	for i, row := range v {
		if row != nil {
			e.set(i, row)
		}
	}
}

// store writes the edge back and returns. Luma has changed up to p[depth] and q[depth].
func (e edge) store(depth int) {
	if !e.luma {
		depth = 0
	}
	if e.vertical {
		depth = 3
	}
	var v [8]vec
	for i := p0 - depth; i <= q0+depth; i++ {
		v[i] = e.get(i)
	}
	if e.vertical {
		v = transpose(v)
	}
	a, b := e.halves[0].rows(q0+depth+1), e.halves[1].rows(q0+depth+1)
	for i := p0 - depth; i <= q0+depth; i++ {
		bytes := narrow(v[i])
		build.VMOVQ(bytes, a[i])
		build.VMOVHPS(bytes, b[i])
	}
	emit.End()
}

func clamp(v, limit vec) vec {
	return y(build.VPMAXSW, y(fixed(build.VPSIGNW), words(-1), limit), y(build.VPMINSW, limit, v))
}

// normal is the filter for strengths below 4 (8.7.2.3).
func (e edge) normal(filtered, beta vec, bs op) {
	quarters := words(0, 0x101, 0x202, 0x303)
	if e.luma {
		quarters = words(0, 0, 0x101, 0x101, 0x202, 0x202, 0x303, 0x303)
	}
	strengths := build.XMM()
	build.VMOVD(bs, strengths)
	tc0 := y(build.VPMOVSXBW, x(build.VPSHUFB, x(build.VPSHUFB, quarters, strengths), load(pointee("tc0"), 4)))
	filtered = and(filtered, y(build.VPCMPGTW, words(-1), tc0))
	delta := round(add(shl(sub(e.get(q0), e.slot(p0)), 2), sub(e.get(p1), e.slot(q1))), 3)
	tc := tc0
	if e.luma {
		middle := y(build.VPAVGW, e.slot(p0), e.get(q0))
		for _, s := range [2][3]int{{p0, p1, p2}, {q0, q1, q2}} {
			flat := and(filtered, e.near(s[2], s[0], beta))
			change := clamp(sub(shr(add(middle, e.slot(s[2])), 1), e.slot(s[1])), tc0)
			e.set(s[1], add(and(change, flat), e.slot(s[1])))
			tc = sub(tc, flat)
		}
	} else {
		tc = add(tc, words(1))
	}
	delta = and(clamp(delta, tc), filtered)
	e.set(p0, add(delta, e.slot(p0)))
	e.set(q0, sub(e.get(q0), delta))
}

func (e edge) setWhere(mask vec, i int, v vec) {
	merged := e.get(i)
	build.VPBLENDVB(mask, v, merged, merged)
	e.set(i, merged)
}

// strong is the filter for strength 4 (8.7.2.4).
func (e edge) strong(filtered, alpha, beta vec) {
	var small vec
	if e.luma {
		small = and(filtered, e.near(p0, q0, add(shr(alpha, 2), words(2))))
	}
	was := map[int]vec{p1: e.get(p1), p0: e.get(p0), q0: e.get(q0), q1: e.get(q1)}
	for _, side := range [2]struct{ at, out int }{{p0, -1}, {q0, 1}} {
		s := func(i int) int { return side.at + i*side.out }
		own0, own1, other0, other1 := was[s(0)], was[s(1)], was[s(-1)], was[s(-2)]
		weak := round(add(add(own1, own1), add(own0, other1)), 2)
		if !e.luma {
			e.setWhere(filtered, s(0), weak)
			continue
		}
		flat := and(small, e.near(s(2), s(0), beta))
		inner := add(add(own1, own0), other0)
		four := add(inner, e.slot(s(2)))
		e.setWhere(filtered, s(0), weak)
		e.setWhere(flat, s(0), round(add(add(four, inner), other1), 3))
		e.setWhere(flat, s(1), round(four, 2))
		e.setWhere(flat, s(2), round(add(shl(add(e.get(s(3)), e.slot(s(2))), 1), four), 3))
	}
}
