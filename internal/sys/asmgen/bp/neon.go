package main

import "github.com/wz-codec/wz/internal/sys/asmgen/neon"

// The NEON registers. A group takes two of bytes, or four of words.
const (
	vTables   v = 0 // 8 of them
	vFifteen  v = 8
	vLowStart v = 9
	vSign     v = 10
	vMin1     v = 12
	vMin2     v = 14
	vSum      v = 16 // 4; once solved, out[0] and out[1]
	vOut      v = 16 // 6
	vWords    v = 22 // 4
	vBytes    v = 26 // 2
	vInput    v = 28 // 2
	vT0, vT1  v = 30, 31
)

// The general registers.
const (
	rPosteriors, rWindows, rMessages, rChecks = "R1", "R2", "R3", "R4"
	rBeliefs, rScratch, rDegree, rLeft        = "R5", "R6", "R7", "R8"
	rWindow, rMessage, rInput, rEdges         = "R9", "R10", "R11", "R12"
	rAt, rMirror                              = "R13", "R14"
)

type arm struct{ *neon.File }

func neonKernel(f *neon.File) { f.Func("updateNEON", "func(l *layer)", arm{f}.update) }

func (k arm) update() {
	k.Line("MOVD l+0(FP), R0")
	for _, f := range []struct {
		offset int
		to     string
	}{
		{posteriorsField, rPosteriors}, {windowsField, rWindows}, {messagesField, rMessages}, {checksField, rChecks},
		{checksLenField, rLeft}, {beliefsField, rBeliefs}, {scratchField, rScratch}, {degreeField, rDegree},
	} {
		k.Line("MOVD %d(R0), %s", f.offset, f.to)
	}
	k.Line("MOVD $·tables(SB), R0")
	k.load("R0", vTables, 4)
	k.load("R0", vTables+4, 4)
	k.constant(vFifteen, 15)
	k.constant(vLowStart, phiLowStart)

	k.Loop("group", rLeft, lanes, func() {
		k.begin()
		k.forEdges("read", k.read)
		k.solve()
		k.forEdges("write", k.write)
		k.move(rWindow, rWindows)
		k.move(rMessage, rMessages)
	})
}

// load fills n registers from a pointer, and advances it.
func (k arm) load(pointer string, r v, n int) {
	k.Line("VLD1.P %d(%s), %s", 16*n, pointer, list(r, n))
}

// store is the reverse of load.
func (k arm) store(pointer string, r v, n int) {
	k.Line("VST1.P %s, %d(%s)", list(r, n), 16*n, pointer)
}

func (k arm) constant(r v, b int) { k.Line("VMOVI $%d, V%d.B16", b, r) }

func (k arm) move(from, to string) { k.Line("MOVD %s, %s", from, to) }

// forEdges runs body on each edge of the group, with its posteriors in vWords.
func (k arm) forEdges(label string, body func()) {
	k.move(rWindows, rWindow)
	k.move(rMessages, rMessage)
	k.move(rScratch, rInput)
	k.move(rDegree, rEdges)
	k.Loop(label, rEdges, 1, func() {
		k.Line("LDPW.P %d(%s), (%s, %s)", windowSize, rWindow, rAt, rMirror)
		k.address(rAt)
		k.Line("VLD1 (%s), %s", rAt, list(vWords, 4))
		body()
	})
}

// address turns an index of the posteriors into a pointer.
func (k arm) address(r string) { k.Line("ADD %s<<1, %s, %s", r, rPosteriors, r) }

// narrow saturates two registers of words to one of bytes.
func (k arm) narrow(i instruction, to, words v) {
	k.op(i.half(0), to, words)
	k.op(i.half(1), to, words+1)
}

func (k arm) begin() {
	k.load(rChecks, vWords, 4)
	for i := range v(2) {
		k.narrow(sqxtn, vSign+i, vWords+2*i)
		k.constant(vMin2+i, maxMessage)
		k.op(abs8, vT0, vSign+i)
		k.op(umin, vMin1+i, vT0, vMin2+i)
		k.constant(vSum+2*i, 0)
		k.constant(vSum+2*i+1, 0)
	}
}

// A look-up past the end of a table gives 0, which is what both bytes of phi
// and every table of phiInverse need.
func (k arm) read() {
	k.load(rMessage, vBytes, 2)
	for i := range v(2) {
		q, words := vInput+i, vWords+2*i
		for h := range 2 {
			k.op(saddw.half(h), words+v(h), words+v(h), vBytes+i)
		}
		k.narrow(sqxtn, q, words)
		k.op(eor, vSign+i, vSign+i, q)

		a, second, h, high, low := vT0, vT1, vT0, words, words+1
		k.op(abs8, a, q)
		k.op(umax, second, a, vMin1+i)
		k.op(umin, vMin1+i, a, vMin1+i)
		k.op(umax, h, second, vMin2+i)
		k.op(umin, vMin2+i, second, vMin2+i)
		k.op(urshr8(1), h, h)

		k.op(tbl, high, vTables+phiHighTable, h)
		k.op(uqsub, h, h, vLowStart)
		k.op(urshr8(1), h, h)
		k.op(tbl, low, vTables+phiLowTable, h)
		for half := range v(2) {
			k.op(zip[half], vT0, low, high)
			k.op(uqadd16, vSum+2*i+half, vSum+2*i+half, vT0)
		}
	}
	k.store(rInput, vInput, 2)
}

func (k arm) solve() {
	for i := range v(2) {
		x := vBytes + i
		k.constant(x, 0)
		for t, shift := range inverseShifts {
			k.op(ushr16(shift), vWords, vSum+2*i)
			k.op(ushr16(shift), vWords+1, vSum+2*i+1)
			k.narrow(uqxtn, vT0, vWords)
			k.op(tbl, vT0, vTables+inverseTables+v(t), vT0)
			k.op(umax, x, x, vT0)
		}
	}
	for i := range v(2) {
		k.boxPlus(vOut+i, vBytes+i, vMin2+i)
		k.boxPlus(vOut+2+i, vBytes+i, vMin1+i)
		k.boxPlus(vOut+4+i, vOut+i, vMin1+i)
		k.op(cmlt0, vT0, vSign+i)
		k.op(eor, vT1, vOut+4+i, vT0)
		k.op(sub8, vInput+i, vT1, vT0)
	}
	k.store(rBeliefs, vInput, 2)
}

func (k arm) boxPlus(to, a, b v) {
	near, far := vT0, vT1
	k.op(uabd, near, a, b)
	k.op(urshr8(1), near, near)
	k.op(urhadd, far, a, b)
	for _, r := range []v{near, far} {
		k.op(umin, r, r, vFifteen)
		k.op(tbl, r, vTables+correctionTable, r)
	}
	k.op(sub8, near, near, far)
	k.op(urshr8(2), near, near)
	k.op(umin, to, a, b)
	k.op(uqsub, to, to, near)
}

func (k arm) write() {
	k.load(rInput, vInput, 2)
	k.Line("VLD1 (%s), %s", rMessage, list(vBytes, 2))
	for i := range v(2) {
		q, a, out := vInput+i, vT0, vT1
		k.op(abs8, a, q)
		k.op(cmeq, out, a, vMin2+i)
		k.op(bsl, out, vOut+2+i, vOut+4+i)
		k.op(cmeq, a, a, vMin1+i)
		k.op(bit, out, vOut+i, a)

		// The message is kept negated: -r = negative - (out ^ negative).
		negative, message := vT0, vInput+i
		k.op(eor, negative, q, vSign+i)
		k.op(cmlt0, negative, negative)
		k.op(eor, out, out, negative)
		k.op(sub8, message, negative, out)
		for h := range 2 {
			words := vWords + 2*i + v(h)
			k.op(ssubl.half(h), vT0, vBytes+i, message)
			k.op(add16, words, words, vT0)
		}
	}
	k.store(rMessage, vInput, 2)
	k.address(rMirror)
	k.Line("VST1 %s, (%s)", list(vWords, 4), rAt)
	k.Line("VST1 %s, (%s)", list(vWords, 4), rMirror)
}
