package main

import (
	"math"

	"github.com/wz-codec/wz/internal/sys/asmgen/neon"
)

// A laneFunc sets dst from a and b, which it may overwrite.
type laneFunc func(dst, a, b neon.V)

// What a kernel reads. Each implies those before.
const (
	readsA = iota
	readsB
	readsDst
)

type arm struct{ *neon.File }

func neonKernels(file *neon.File) {
	f := arm{file}
	f.instruction("add", neon.SQADD)
	f.instruction("sub", neon.SQSUB)
	f.instruction("min", neon.SMIN)
	f.instruction("max", neon.SMAX)
	f.instruction("mean", neon.URHADD)
	f.lanes("distance", readsB, f.distance)
	f.lanes("logDistance", readsB, f.logDistance)
	f.lanes("logSize", readsB, f.logSize)
	f.lanes("subLimit", readsB, f.subLimit)
	f.lanes("addDistance", readsDst, f.addDistance)
	f.lanes("addScaled", readsB, f.addScaled)
	f.lanes("mulAdd", readsDst, f.mulAdd)
	f.lanes("limit", readsB, f.limit)
	f.lanes("centre", readsA, f.centre)
	f.lanes("uncentre", readsA, f.uncentre)
	f.FuncWithScratch("denseSIMD", denseSignature, maxInputs*stripBytes, func(scratch neon.R) { f.dense(scratch, false) })
	f.FuncWithScratch("denseOntoSIMD", denseSignature, maxInputs*stripBytes, func(scratch neon.R) { f.dense(scratch, true) })
	// Both architectures share their declarations, but only AVX-512 calls these.
	f.Func("denseWideSIMD", denseSignature, func() {})
	f.Func("denseOntoWideSIMD", denseSignature, func() {})
}

// lanes emits a kernel that takes two vectors at a time. setup makes its constants.
func (f arm) lanes(name string, reads int, setup func() laneFunc) {
	f.Func(name+"SIMD", lanesSignature, func() {
		dst, a, b, n := f.Arg("dst"), f.Arg("a"), f.Arg("b"), f.Arg("n")
		each := setup()
		f.Loop("vectors", n, 16, func() {
			out, x, y := f.Vectors(2), f.Vectors(2), f.Vectors(2)
			f.LoadNext(x, a)
			if reads >= readsB {
				f.LoadNext(y, b)
			}
			if reads >= readsDst {
				f.Load(out, dst)
			}
			for h := range out {
				each(out[h], x[h], y[h])
			}
			f.StoreNext(out, dst)
		})
	})
}

func (f arm) instruction(name string, op neon.Op) {
	f.lanes(name, readsB, func() laneFunc {
		return func(dst, a, b neon.V) { f.Set(dst, op, a, b) }
	})
}

func (f arm) distance() laneFunc {
	top := f.Words(math.MaxInt16)
	return func(dst, a, b neon.V) { f.Set(dst, neon.UMIN, f.Do(neon.SABD, a, b), top) }
}

// logarithm shifts the leading one to the top. With the six bits after it,
// it is the fraction plus one octave, so the octaves count from 14 and not 15.
func (f arm) logarithm() func(dst, v neon.V) {
	octaves := f.Words(14)
	return func(dst, v neon.V) {
		zeros := f.Do(neon.CLZ, v)
		f.Set(dst, neon.SHL(6), f.Do(neon.SUB, octaves, zeros))
		f.Set(dst, neon.USRA(9), f.Do(neon.SSHL, v, zeros))
	}
}

func (f arm) logDistance() laneFunc {
	distance, floor, log := f.distance(), f.WordArg("k"), f.logarithm()
	return func(dst, a, b neon.V) {
		distance(a, a, b)
		log(dst, f.Do(neon.ADD, a, floor))
	}
}

func (f arm) logSize() laneFunc {
	most, floor, log := f.WordArg("k"), f.Words(sizeFloor), f.logarithm()
	return func(dst, a, b neon.V) {
		log(dst, f.Do(neon.ADD, f.Do(neon.UMIN, f.Do(neon.SABD, a, b), most), floor))
	}
}

func (f arm) subLimit() laneFunc {
	high := f.WordArg("k")
	low := f.Do(neon.NEG, high)
	return func(dst, a, b neon.V) { f.Set(dst, neon.SMAX, f.Do(neon.SMIN, f.Do(neon.SQSUB, a, b), high), low) }
}

func (f arm) addDistance() laneFunc {
	distance, k := f.distance(), f.WordArg("k")
	return func(dst, a, b neon.V) {
		distance(a, a, b)
		f.Set(dst, neon.SQADD, dst, f.Do(neon.SQRDMULH, a, k))
	}
}

// mulQ15 is vec.MulQ15 for any factors. Where both are -32768, SQRDMULH stops
// at 32767, and taking away the comparison's -1 wraps that round.
func (f arm) mulQ15() func(a, b neon.V) neon.V {
	bottom := f.Words(math.MinInt16)
	return func(a, b neon.V) neon.V {
		return f.Do(neon.SUB, f.Do(neon.SQRDMULH, a, b), f.Do(neon.CMEQ, f.Do(neon.SMAX, a, b), bottom))
	}
}

func (f arm) addScaled() laneFunc {
	mul, k := f.mulQ15(), f.WordArg("k")
	return func(dst, a, b neon.V) { f.Set(dst, neon.SQADD, a, mul(b, k)) }
}

func (f arm) mulAdd() laneFunc {
	mul := f.mulQ15()
	return func(dst, gain, b neon.V) { f.Set(dst, neon.SQADD, dst, mul(gain, f.Do(neon.SQSHL(2), b))) }
}

func (f arm) limit() laneFunc {
	return func(dst, a, bound neon.V) {
		f.Set(dst, neon.SMAX, f.Do(neon.SMIN, a, bound), f.Do(neon.SQNEG, bound))
	}
}

func (f arm) centre() laneFunc {
	scale, middle := f.WordArg("k"), f.Words(2048)
	return func(dst, a, _ neon.V) { f.Set(dst, neon.SUB, f.Do(neon.MUL, a, scale), middle) }
}

func (f arm) uncentre() laneFunc {
	right, middle, zero := f.Do(neon.NEG, f.WordArg("k")), f.Words(2048), f.Words(0)
	top := f.Do(neon.SSHL, f.Words(4095), right)
	return func(dst, a, _ neon.V) {
		rounded := f.Do(neon.SRSHL, f.Do(neon.SQADD, a, middle), right)
		f.Set(dst, neon.SMIN, f.Do(neon.SMAX, rounded, zero), top)
	}
}

// A strip is the columns of a row that dense takes at a time.
const (
	stripVectors = 4
	stripBytes   = stripVectors * neon.VectorBytes
)

// dense clamps a strip of every input onto the stack, and then makes that strip
// of four outputs at once. The sums are modulo 2^16, so 16-bit lanes hold them.
// With onto, it adds the rows of start.
func (f arm) dense(clamped neon.R, onto bool) {
	dst, src, start, stride := f.Arg("dst"), f.Arg("src"), f.Arg("start"), f.Int(rowBytes)
	right, zero, top := f.Do(neon.NEG, f.WordArg("shift")), f.Words(0), f.Words(255)
	f.Loop("strips", f.Bytes("n"), stripBytes, func() {
		from, to := f.Copy(src), f.Copy(clamped)
		f.Loop("clamp", f.Arg("inputs"), 1, func() {
			strip := f.Vectors(stripVectors)
			f.LoadRow(strip, from, stride)
			for _, v := range strip {
				f.Set(v, neon.SSHL, v, right)
				f.Set(v, neon.SMAX, v, zero)
				f.Set(v, neon.SMIN, v, top)
			}
			f.StoreNext(strip, to)
		})
		out, added, weights, bias := f.Copy(dst), f.Copy(start), f.Arg("weights"), f.Arg("bias")
		f.Loop("outputs", f.Arg("outputs"), 4, func() {
			for _, sum := range f.fourOutputs(f.Copy(clamped), weights, bias) {
				if onto {
					f.addRow(sum, added, stride)
				}
				f.StoreRow(sum, out, stride)
			}
		})
		f.AddInt(src, stripBytes)
		f.AddInt(dst, stripBytes)
		f.AddInt(start, stripBytes)
	})
}

// addRow adds a strip in memory to sum, and moves on to the next row.
func (f arm) addRow(sum []neon.V, from, stride neon.R) {
	f.Scope(func() {
		strip := f.Vectors(stripVectors)
		f.LoadRow(strip, from, stride)
		for x, v := range strip {
			f.Set(sum[x], neon.ADD, sum[x], v)
		}
	})
}

// fourOutputs returns a strip of the next four outputs. It moves each pointer past what it used.
func (f arm) fourOutputs(inputs, weights, bias neon.R) (sums [4][]neon.V) {
	w := f.Vectors(2) // taken first, as MLA reads a lane only from a low register
	for o := range sums {
		sums[o] = f.Vectors(stripVectors)
		f.Broadcast(sums[o], bias)
	}
	f.Loop("pairs", f.Arg("inputs"), 2, func() {
		// Each output has four bytes: its weights for this pair of inputs, twice.
		f.LoadNext(w[:1], weights)
		f.Set(w[1], neon.SXTL2, w[0])
		f.Set(w[0], neon.SXTL, w[0])
		for i := range 2 {
			strip := f.Vectors(stripVectors)
			f.LoadNext(strip, inputs)
			for o, sum := range sums {
				for x, v := range strip {
					f.Set(sum[x], neon.MLA(o%2*4+i), v, w[o/2])
				}
			}
		}
	})
	return sums
}
