package main

import "github.com/wz-codec/wz/internal/sys/asmgen/neon"

// A neonBasis transforms four vectors in place.
type neonBasis struct {
	*neon.File
	half, cos, sin neon.V
}

func (k neonBasis) rotate(x, y, a, b neon.V) {
	aCos, bSin := k.Do(neon.SQRDMULH, a, k.cos), k.Do(neon.SQRDMULH, b, k.sin)
	aSin, bCos := k.Do(neon.SQRDMULH, a, k.sin), k.Do(neon.SQRDMULH, b, k.cos)
	k.Set(x, neon.ADD, aCos, bSin)
	k.Set(y, neon.SUB, aSin, bCos)
}

func (k neonBasis) halves(sum, difference, a, b neon.V) {
	s, d := k.Do(neon.SQADD, a, b), k.Do(neon.SQSUB, a, b)
	k.Set(sum, neon.SQRDMULH, s, k.half)
	k.Set(difference, neon.SQRDMULH, d, k.half)
}

func (k neonBasis) forward(q []neon.V) {
	e0, e1 := k.Do(neon.SQADD, q[0], q[3]), k.Do(neon.SQADD, q[1], q[2])
	o0, o1 := k.Do(neon.SQSUB, q[0], q[3]), k.Do(neon.SQSUB, q[1], q[2])
	k.halves(q[0], q[2], e0, e1)
	k.rotate(q[1], q[3], o0, o1)
}

func (k neonBasis) inverse(q []neon.V) {
	e, o := k.Vectors(2), k.Vectors(2)
	k.halves(e[0], e[1], q[0], q[2])
	k.rotate(o[0], o[1], q[1], q[3])
	for i := range 2 {
		k.Set(q[i], neon.SQADD, e[i], o[i])
		k.Set(q[3-i], neon.SQSUB, e[i], o[i])
	}
}

// A neonSide is one end of a kernel: four rows, or one row of groups of four.
// It is addressed by the number of the first transform.
type neonSide struct{ load, store func(q []neon.V, i neon.R) }

func neonRows(f *neon.File, name string) neonSide {
	p, stride := f.Arg(name), f.Bytes(name+"Stride")
	each := func(move func([]neon.V, neon.R, neon.R)) func([]neon.V, neon.R) {
		return func(q []neon.V, i neon.R) {
			row := f.Index(p, i, 1)
			for r := range q {
				move(q[r:r+1], row, stride)
			}
		}
	}
	return neonSide{each(f.LoadRow), each(f.StoreRow)}
}

func neonGroups(f *neon.File, name string) neonSide {
	p := f.Arg(name)
	return neonSide{
		load:  func(q []neon.V, i neon.R) { f.LoadGroups(q, f.Index(p, i, 3)) },
		store: func(q []neon.V, i neon.R) { f.StoreGroups(q, f.Index(p, i, 3)) },
	}
}

// neonKernel emits n transforms, n at least 16. The last vector overlaps the one before.
func neonKernel(f *neon.File, name string, dst, src func(*neon.File, string) neonSide, transform func(neonBasis, []neon.V)) {
	const lanes = neon.VectorBytes / 2
	f.Func(name, signature, func() {
		to, from, i, last := dst(f, "dst"), src(f, "src"), f.Int(0), f.Arg("n")
		k := neonBasis{f, f.Words(half), f.Words(cos), f.Words(sin)}
		vector := func(at neon.R) {
			q := f.Vectors(4)
			from.load(q, at)
			transform(k, q)
			to.store(q, at)
		}
		f.AddInt(last, -lanes)
		f.Loop("vectors", f.Copy(last), lanes, func() {
			vector(i)
			f.AddInt(i, lanes)
		})
		vector(last)
	})
}

func neonKernels(f *neon.File) {
	neonKernel(f, "forwardDownSIMD", neonRows, neonRows, neonBasis.forward)
	neonKernel(f, "forwardAcrossSIMD", neonRows, neonGroups, neonBasis.forward)
	neonKernel(f, "inverseAcrossSIMD", neonGroups, neonRows, neonBasis.inverse)
	neonKernel(f, "inverseDownSIMD", neonRows, neonRows, neonBasis.inverse)
}
