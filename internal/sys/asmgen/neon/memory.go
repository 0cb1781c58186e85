package neon

import (
	"fmt"
	"strings"
)

// VectorBytes is the size of a vector.
const VectorBytes = 16

func list(vs []V) string {
	names := make([]string, len(vs))
	for i, v := range vs {
		names[i] = fmt.Sprintf("V%d.H8", v)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// Load fills up to four vectors from p.
func (f *File) Load(vs []V, p R) { f.Line("VLD1 (%s), %s", p, list(vs)) }

// LoadNext is [File.Load], and then moves p past what it read.
func (f *File) LoadNext(vs []V, p R) {
	f.Line("VLD1.P %d(%s), %s", VectorBytes*len(vs), p, list(vs))
}

// LoadRow is [File.Load], and then adds stride to p.
func (f *File) LoadRow(vs []V, p, stride R) {
	f.Line("VLD1.P (%s)(%s), %s", p, stride, list(vs))
}

// LoadGroups deals eight groups of four items from p into four vectors.
func (f *File) LoadGroups(vs []V, p R) { f.Line("VLD4 (%s), %s", p, list(vs)) }

// Get loads a new vector from offset bytes after p.
func (f *File) Get(p R, offset int) V {
	v := f.Vector()
	f.Line("FMOVQ %d(%s), F%d", offset, p, v)
	return v
}

// Broadcast sets every lane of each of vs to the item at p, and moves p past it.
func (f *File) Broadcast(vs []V, p R) {
	f.Line("VLD1R.P 2(%s), %s", p, list(vs[:1]))
	for _, v := range vs[1:] {
		f.Line("VMOV V%d.B16, V%d.B16", vs[0], v)
	}
}

// StoreNext writes up to four vectors to p, and moves p past them.
func (f *File) StoreNext(vs []V, p R) {
	f.Line("VST1.P %s, %d(%s)", list(vs), VectorBytes*len(vs), p)
}

// StoreRow writes up to four vectors to p, and adds stride to p.
func (f *File) StoreRow(vs []V, p, stride R) {
	f.Line("VST1.P %s, (%s)(%s)", list(vs), p, stride)
}

// StoreGroups undoes [File.LoadGroups].
func (f *File) StoreGroups(vs []V, p R) { f.Line("VST4 %s, (%s)", list(vs), p) }

// Store32 writes the low 32 bits of v to offset bytes after p.
func (f *File) Store32(v V, p R, offset int) { f.Line("FMOVS F%d, %d(%s)", v, offset, p) }

// Zeros returns n cleared vectors.
func (f *File) Zeros(n int) []V {
	vs := f.Vectors(n)
	for _, v := range vs {
		f.Line("VMOVI $0, V%d.B16", v)
	}
	return vs
}

// Words returns a vector with n in each 16-bit lane.
func (f *File) Words(n int16) V { return f.spread(func() R { return f.Int(int(n)) }) }

// WordArg returns a vector with the low half of an int argument in each 16-bit lane.
func (f *File) WordArg(name string) V { return f.spread(func() R { return f.Arg(name) }) }

func (f *File) spread(load func() R) V {
	v := f.Vector()
	f.Scope(func() { f.Line("VDUP %s, V%d.H8", load(), v) })
	return v
}
