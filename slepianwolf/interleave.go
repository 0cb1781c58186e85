package slepianwolf

import (
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/bp"
	"github.com/wz-codec/wz/internal/rng"
)

// An interleaver places the source bits on the graph's variables, so that every
// column samples the whole source however its unreliable bits cluster.
//
// The source is cut into Z stripes, with a bit for each column. Each stripe
// fills one place in all the columns, starting from a random column. Places past
// the end of the source hold known zeros.
type interleaver struct {
	n, columns int
	stripes    []int32 // for each place, its stripe
	turns      []int32 // for each place, where in the stripe column 0 lies
}

func (o *interleaver) reset(n int, g *codes.Graph, seed uint8) {
	o.n, o.columns = n, g.Columns
	o.stripes = slices.Grow(o.stripes[:0], g.Z)[:g.Z]
	random := rng.Source(^uint64(seed))
	random.Perm(o.stripes)
	o.turns = o.turns[:0]
	for range g.Z {
		o.turns = append(o.turns, int32(random.IntN(g.Columns)))
	}
}

// source returns the bit at a place of a column.
func (o *interleaver) source(column, place int) int {
	i := column + int(o.turns[place])
	if i >= o.columns {
		i -= o.columns
	}
	return int(o.stripes[place])*o.columns + i
}

func (o *interleaver) loadLLRs(d *bp.Decoder, llrs []LLR) {
	for j := range o.columns {
		column := d.Column(j)
		for k := range column {
			column[k] = bp.Certain
			if i := o.source(j, k); i < len(llrs) {
				column[k] = int16(llrs[i])
			}
		}
	}
}

func (o *interleaver) loadBits(d *bp.Decoder, bits []uint8) {
	for j := range o.columns {
		column := d.Column(j)
		for k := range column {
			column[k] = 0
			if i := o.source(j, k); i < len(bits) {
				column[k] = -int16(bits[i])
			}
		}
	}
}

func (o *interleaver) storeBits(bits []uint8, d *bp.Decoder) {
	for j := range o.columns {
		for k, p := range d.Column(j) {
			if i := o.source(j, k); i < len(bits) {
				bits[i] = signBit(p)
			}
		}
	}
}

func (o *interleaver) storeLLRs(llrs []LLR, d *bp.Decoder) {
	for j := range o.columns {
		for k, p := range d.Column(j) {
			if i := o.source(j, k); i < len(llrs) {
				llrs[i] = LLR(min(max(p, -MaxLLR), MaxLLR))
			}
		}
	}
}
