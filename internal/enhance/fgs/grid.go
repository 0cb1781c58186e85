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
	negative    uint16 // the significant bands that are
	current     uint16 // the significant bands whose bit in this plane is known
	coded       uint16 // the bands whose significance in this plane is known

	own, ring, wide uint16 // counts in this block, the 8 around it, and the 16 around those
	other           uint16 // count at this place in the other components
}

// sign returns 1 or -1 for a significant band, and 0 for any other.
func (b *block) sign(band int) int32 {
	return int32(b.significant>>(band&15)&1) - 2*int32(b.negative>>(band&15)&1)
}

// lanes holds a byte for each band, so that two additions serve a block.
type lanes = [2]uint64

func lane(l *lanes, band int) uint8 { return uint8(l[band>>3&1] >> (band & 7 * 8)) }

func addToLane(l *lanes, band int, n uint64) { l[band>>3&1] += n << (band & 7 * 8) }

// margin is the width of the ring of unused blocks that spares bounds checks.
const margin = 2

// A grid is the blocks of one component of one frame.
type grid struct {
	cols, rows, stride int
	blocks             []block
	ages               []lanes // the number of planes in which each coefficient has been significant
	shiftX, shiftY     int     // subsampling
	others             []*grid // the frame's later components

	source []blockRow             // if encoding
	levels [][dct.NumBands]uint16 // if decoding: the bits so far
}

func newGrids(f yuv.Format) []*grid {
	grids := make([]*grid, f.Planes())
	for c := range grids {
		w, h := f.PlaneSize(c)
		g := &grid{cols: (w + 3) / 4, rows: (h + 3) / 4, others: grids[c+1:]}
		g.stride = g.cols + 2*margin
		g.blocks = make([]block, g.stride*(g.rows+2*margin))
		g.ages = make([]lanes, len(g.blocks))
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

// count tells a block's neighbours that some of its bands are significant in one
// more plane. With at most 15 planes, no counter can overflow.
func (g *grid) count(x, y int, bands uint16) {
	at, n := g.index(x, y), uint16(bits.OnesCount16(bands))
	for band := range eachBit(bands) {
		addToLane(&g.ages[at], band, 1)
	}
	for dy := -2; dy <= 2; dy++ {
		row := g.blocks[at+dy*g.stride-2:][:5]
		row[0].wide += n
		row[4].wide += n
		if abs(dy) == 2 {
			row[1].wide += n
			row[2].wide += n
			row[3].wide += n
			continue
		}
		row[1].ring += n
		row[3].ring += n
		if dy == 0 {
			row[2].own += n
		} else {
			row[2].ring += n
		}
	}
	for _, o := range g.others {
		o.blocks[o.index(x<<g.shiftX>>o.shiftX, y<<g.shiftY>>o.shiftY)].other += n
	}
}

// describe sets the features of a block.
func (g *grid) describe(f *features, at int) {
	b := &g.blocks[at]
	f.block[fConstant] = featureUnit
	f.block[fOwn], f.block[fRing] = feature(b.own), feature(b.ring)
	f.block[fWide], f.block[fOther] = feature(b.wide), feature(b.other)

	up, row, down := g.ages[at-g.stride-1:][:3], g.ages[at-2:][:5], g.ages[at+g.stride-1:][:3]
	beside, above, inner := &f.counts[0], &f.counts[1], &f.counts[2]
	for i := range 2 {
		beside[i] = row[0][i] + 3*(row[1][i]+row[3][i]) + row[4][i]
		above[i] = up[0][i] + down[0][i] + 3*(up[1][i]+down[1][i]) + up[2][i] + down[2][i]
	}
	*inner = lanes{}
	for band := range eachBit(b.significant) {
		age := uint64(lane(&row[2], band))
		inner[0] += age * bandWeight[band][0]
		inner[1] += age * bandWeight[band][1]
	}
}

// bandWeight says how much a band tells of each other one in its block: most of
// its neighbours, and some of the rest of its row and column.
var bandWeight = func() (w [dct.NumBands]lanes) {
	for a := range w {
		for b := range w {
			du, dv := abs(a%4-b%4), abs(a/4-b/4)
			if du+dv == 1 {
				addToLane(&w[a], b, 2)
			} else if du*dv <= 1 && a != b {
				addToLane(&w[a], b, 1)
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
