package fgs

import (
	"iter"
	"math/bits"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/yuv"
)

// A block is what both ends know of sixteen coefficients. Its counters go up
// once in each plane for each significant coefficient nearby, so they grow with
// the logarithm of magnitudes.
type block struct {
	significant uint16 // a bit for each band
	coded       uint16 // the bands that have had their bit in this plane

	own, ring, wide uint16 // counts in this block, the 8 around it, and the 16 around those
	other           uint16 // count at this place in the other components

	beside, above, inner [dct.NumBands]uint8 // counts in this band to each side, up and down, and in the bands next to it

	level [dct.NumBands]int16 // the sign and the bits so far
	plane [dct.NumBands]uint8 // the last plane known of a significant coefficient
}

// margin is the width of the ring of unused blocks that spares bounds checks.
const margin = 2

// A grid is the blocks of one component of one frame.
type grid struct {
	cols, rows, stride int
	blocks             []block
	shiftX, shiftY     int     // subsampling
	others             []*grid // the frame's later components
}

func newGrids(f yuv.Format) []*grid {
	grids := make([]*grid, f.Planes())
	for c := range grids {
		w, h := f.PlaneSize(c)
		g := &grid{cols: (w + 3) / 4, rows: (h + 3) / 4, others: grids[c+1:]}
		g.stride = g.cols + 2*margin
		g.blocks = make([]block, g.stride*(g.rows+2*margin))
		if c > 0 {
			g.shiftX, g.shiftY = f.Chroma.Shift()
		}
		grids[c] = g
	}
	return grids
}

func (g *grid) index(x, y int) int { return (y+margin)*g.stride + x + margin }

// quiet reports whether nothing in or next to the block is significant.
func (b *block) quiet() bool { return b.own|b.ring == 0 }

// count tells the neighbours of a coefficient that it is significant in one more
// plane. With at most 15 planes, no counter can overflow.
func (g *grid) count(x, y, band int) {
	at := g.index(x, y)
	for dy := -2; dy <= 2; dy++ {
		row := g.blocks[at+dy*g.stride-2:][:5]
		row[0].wide++
		row[4].wide++
		if abs(dy) == 2 {
			row[1].wide++
			row[2].wide++
			row[3].wide++
			continue
		}
		row[1].ring++
		row[3].ring++
		if dy == 0 {
			row[2].own++
			row[0].beside[band]++
			row[1].beside[band] += 3
			row[3].beside[band] += 3
			row[4].beside[band]++
		} else {
			row[2].ring++
			row[1].above[band]++
			row[2].above[band] += 3
			row[3].above[band]++
		}
	}
	inner := &g.blocks[at].inner
	for other, weight := range &bandWeight[band] {
		inner[other] += weight
	}
	for _, o := range g.others {
		o.blocks[o.index(x<<g.shiftX>>o.shiftX, y<<g.shiftY>>o.shiftY)].other++
	}
}

// bandWeight says how much a band tells of each other one in its block: most of
// its neighbours, and some of the rest of its row and column.
var bandWeight = func() (w [dct.NumBands][dct.NumBands]uint8) {
	for a := range w {
		for b := range w {
			du, dv := abs(a%4-b%4), abs(a/4-b/4)
			if du+dv == 1 {
				w[a][b] = 2
			} else if du*dv <= 1 && a != b {
				w[a][b] = 1
			}
		}
	}
	return w
}()

func eachBit(mask uint16) iter.Seq[int] {
	return func(yield func(int) bool) {
		for mask != 0 && yield(bits.TrailingZeros16(mask)) {
			mask &= mask - 1
		}
	}
}
