package main

import "github.com/wz-codec/wz/internal/sys/asmgen/neon"

// halves is the number of vectors in a row of a patch.
const halves = 2 * size / neon.VectorBytes

// No tap or weight of the window is -32768, so SQRDMULH is vec.MulQ15 throughout.
type arm struct{ *neon.File }

func neonKernels(file *neon.File) {
	f := arm{file}
	f.Func("mismatchSIMD", mismatchSignature, f.mismatch)
	f.Func("momentsSIMD", momentsSignature, f.moments)
	f.Func("filterAcrossSIMD", filterAcrossSignature, func() {
		f.convolve(f.Bytes("stride"), f.Int(2), f.Arg("rows"))
	})
	f.Func("filterDownSIMD", filterDownSignature, func() {
		stride := f.Bytes("stride")
		f.convolve(stride, stride, f.Int(size))
	})
	f.Func("blendSIMD", blendSignature, f.blend)
	// Both architectures share their declarations, but only AVX-512 calls this.
	f.Func("filterBothWideSIMD", filterBothSignature, func() {})
}

// row loads a row of a patch, and adds stride to p.
func (f arm) row(p, stride neon.R) []neon.V {
	vs := f.Vectors(halves)
	f.LoadRow(vs, p, stride)
	return vs
}

// windowed runs body for each row of a patch, with that row of the window.
func (f arm) windowed(body func(w []neon.V)) {
	window := f.Arg("window")
	f.Loop("rows", f.Int(size), 1, func() {
		w := f.Vectors(halves)
		f.LoadNext(w, window)
		body(w)
	})
}

func (f arm) mismatch() {
	a, as, b, bs := f.Arg("a"), f.Bytes("aStride"), f.Arg("b"), f.Bytes("bStride")
	columns := f.Zeros(halves)
	f.windowed(func(w []neon.V) {
		x, y := f.row(a, as), f.row(b, bs)
		for h, sum := range columns {
			d := f.Do(neon.ABS, f.Do(neon.SUB, x[h], y[h])) // not SABD: the difference wraps
			f.Set(sum, neon.ADD, sum, f.Do(neon.SQRDMULH, d, w[h]))
		}
	})
	sum := f.Do(neon.SADDLP, columns[0])
	f.Set(sum, neon.SADALP, columns[1])
	f.Return(f.Do(neon.SADDLV, sum))
}

func (f arm) moments() {
	above, as, b, bs := f.Arg("a"), f.Bytes("aStride"), f.Arg("b"), f.Bytes("bStride")
	low, high := f.Zeros(5), f.Zeros(5)
	gradient := func(to, from neon.V) neon.V { return f.Do(neon.SSHR(1), f.Do(neon.SUB, to, from)) }
	f.windowed(func(w []neon.V) {
		here, below, other := f.Index(above, as, 0), f.Index(above, as, 1), f.row(b, bs)
		for h := range halves {
			at := func(row neon.R, x int) neon.V { return f.Get(row, h*neon.VectorBytes+2*x) }
			f.Scope(func() {
				gx, gy := gradient(at(here, 2), at(here, 0)), gradient(at(below, 1), at(above, 1))
				e := f.Do(neon.SUB, at(here, 1), other[h])
				wx, wy := f.Do(neon.SQRDMULH, gx, w[h]), f.Do(neon.SQRDMULH, gy, w[h])
				for i, pair := range [5][2]neon.V{{wx, gx}, {wx, gy}, {wy, gy}, {wx, e}, {wy, e}} {
					f.Set(low[i], neon.SMLAL, pair[0], pair[1])
					f.Set(high[i], neon.SMLAL2, pair[0], pair[1])
				}
			})
		}
		f.Add(above, as)
	})
	sums := f.Arg("sums")
	for i := range low {
		f.Store32(f.Do(neon.ADDV, f.Do(neon.ADD4S, low[i], high[i])), sums, 4*i)
	}
}

// convolve filters rows of src that are stride apart, with taps that are tapStep apart.
func (f arm) convolve(stride, tapStep, rows neon.R) {
	dst, src, filter, k := f.Arg("dst"), f.Arg("src"), f.Arg("filter"), f.Vectors(taps)
	for t := range k {
		f.Broadcast(k[t:t+1], filter)
	}
	f.Loop("rows", rows, 1, func() {
		p := f.Copy(src)
		term := func(t int) []neon.V {
			vs := f.row(p, tapStep)
			for _, v := range vs {
				f.Set(v, neon.SQRDMULH, v, k[t])
			}
			return vs
		}
		sums := term(0)
		for t := 1; t < taps; t++ {
			for h, v := range term(t) {
				f.Set(sums[h], neon.ADD, sums[h], v)
			}
		}
		f.StoreNext(sums, dst)
		f.Add(src, stride)
	})
}

func (f arm) blend() {
	dst, ds, src, ss := f.Arg("dst"), f.Bytes("dstStride"), f.Arg("src"), f.Bytes("srcStride")
	f.windowed(func(w []neon.V) {
		in, out := f.row(src, ss), f.Vectors(halves)
		f.Load(out, dst)
		for h, sum := range out {
			f.Set(sum, neon.ADD, sum, f.Do(neon.SQRDMULH, in[h], w[h]))
		}
		f.StoreRow(out, dst, ds)
	})
}
