package bp

import (
	"iter"
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// An Order places the source bits on the graph's variables, so that every
// column samples the whole source however its unreliable bits cluster.
//
// The source is cut into Z stripes, with a bit for each column. Each stripe
// fills one place in all the columns. It starts from a column of its own and
// wraps round, lest a period in the source line up with the columns. Places past
// the end of the source hold known zeros.
type Order struct {
	columns int
	stripes []int32 // for each place, its stripe
	starts  []int32 // the places, in the order of the columns that they start from
	offsets []int32 // for each place, its source bit less the column, during a walk
}

// Reset lays the order out for the columns of g.
func (o *Order) Reset(g *codes.Graph, seed uint8) {
	o.columns = g.Columns
	random := rng.Source(^uint64(seed))
	for _, s := range [...]*[]int32{&o.stripes, &o.starts, &o.offsets} {
		*s = slices.Grow((*s)[:0], g.Z)[:g.Z]
	}
	random.Perm(o.stripes)
	random.Perm(o.starts)
}

// Walk yields each column j with offsets, such that its place k holds source
// bit j+offsets[k].
func (o *Order) Walk() iter.Seq2[int, []int32] {
	return func(yield func(int, []int32) bool) {
		z, columns := len(o.starts), int32(o.columns)
		for i, place := range o.starts {
			o.offsets[place] = (o.stripes[place]+1)*columns - int32(i*o.columns/z)
		}
		started := 0
		for j := range o.columns {
			for ; started*o.columns < (j+1)*z; started++ {
				o.offsets[o.starts[started]] -= columns
			}
			if !yield(j, o.offsets) {
				return
			}
		}
	}
}

// load sets the engine's priors to the source's values, shifted left.
func load[T int8 | uint8](d *Decoder, o *Order, source []T, shift uint) {
	for j, offsets := range o.Walk() {
		gather(d.Column(j), source, j, offsets, shift)
	}
}

//go:noinline
func gather[T int8 | uint8](column []int16, source []T, j int, offsets []int32, shift uint) {
	for k, offset := range offsets[:len(column)] {
		if i := uint(j + int(offset)); i < uint(len(source)) {
			column[k] = int16(source[i]) << (shift & 15)
		} else {
			column[k] = Certain
		}
	}
}

// LoadLLRs sets the engine's priors.
func (o *Order) LoadLLRs(d *Decoder, llrs []int8) { load(d, o, llrs, 0) }

// LoadBits puts the bits in the signs of the engine's priors.
func (o *Order) LoadBits(d *Decoder, bits []uint8) { load(d, o, bits, 15) }

// StoreBits writes the signs of the engine's posteriors.
func (o *Order) StoreBits(bits []uint8, d *Decoder) {
	for j, offsets := range o.Walk() {
		scatterSigns(bits, d.Column(j), j, offsets)
	}
}

//go:noinline
func scatterSigns(bits []uint8, column []int16, j int, offsets []int32) {
	for k, offset := range offsets[:len(column)] {
		if i := uint(j + int(offset)); i < uint(len(bits)) {
			bits[i] = uint8(uint16(column[k]) >> 15)
		}
	}
}

// StoreLLRs writes the engine's posteriors, limited to the range of a message.
func (o *Order) StoreLLRs(llrs []int8, d *Decoder) {
	for j, offsets := range o.Walk() {
		for k, p := range d.Column(j) {
			if i := j + int(offsets[k]); i < len(llrs) {
				llrs[i] = int8(min(max(p, -MaxMessage), MaxMessage))
			}
		}
	}
}
