package main

import "github.com/wz-codec/wz/internal/sys/asmgen/neon"

// A strip is the columns of a row that dense takes at a time.
const (
	stripVectors = 4
	stripBytes   = stripVectors * neon.VectorBytes
)

// dense clamps a strip of every input onto the stack, and then makes that strip
// of four outputs at once. The sums are modulo 2^16, so 16-bit lanes hold them.
func (f arm) dense(clamped neon.R) {
	dst, src, stride := f.Arg("dst"), f.Arg("src"), f.Int(rowBytes)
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
		out, weights, bias := f.Copy(dst), f.Arg("weights"), f.Arg("bias")
		f.Loop("outputs", f.Arg("outputs"), 4, func() {
			for _, sum := range f.fourOutputs(f.Copy(clamped), weights, bias) {
				f.StoreRow(sum, out, stride)
			}
		})
		f.AddInt(src, stripBytes)
		f.AddInt(dst, stripBytes)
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
