package wyner

import (
	"image"

	"github.com/wz-codec/wz/nsq"
)

// A coverage is the blocks of a tile that a map of drops does not skip: first those that drop no plane, then one, then two.
type coverage struct {
	spans  []span
	starts [skip + 1]int // how many blocks come before those of each drop
}

// A span is a run of blocks in a tile's raster order.
type span struct{ start, end int32 }

func (c *coverage) len() int { return c.starts[skip] }

// cover sets c to what a map covers of a tile, less the blocks that are marked as copies.
func (l *layout) cover(c *coverage, grid *blockGrid, area image.Rectangle, drops []uint8, copied []bool) {
	blocks := blocksOf(area)
	cols := blocks.Dx()
	c.spans = c.spans[:0]
	for drop := range uint8(skip) {
		count := c.starts[drop]
		for y := range blocks.Dy() {
			row := drops[(blocks.Min.Y+y)/grid.regionRows*l.cols+blocks.Min.X/grid.regionCols:]
			for x := 0; x < cols; x, row = x+grid.regionCols, row[1:] {
				if row[0] != drop {
					continue
				}
				start, end := y*cols+x, y*cols+min(x+grid.regionCols, cols)
				if copied == nil {
					count += c.add(start, end)
					continue
				}
				for i := start; i < end; i++ {
					if !copied[i] {
						count += c.add(i, i+1)
					}
				}
			}
		}
		c.starts[drop+1] = count
	}
}

// add covers some more blocks, and returns how many.
func (c *coverage) add(start, end int) int {
	if n := len(c.spans); n > 0 && c.spans[n-1].end == int32(start) {
		c.spans[n-1].end = int32(end)
	} else {
		c.spans = append(c.spans, span{int32(start), int32(end)})
	}
	return end - start
}

// appendPacked appends the covered items of a band.
func (c *coverage) appendPacked(packed, band []int16) []int16 {
	for _, s := range c.spans {
		packed = append(packed, band[s.start:s.end]...)
	}
	return packed
}

// unpack puts packed items back in their band.
func unpack[T int16 | nsq.Coset](c *coverage, band, packed []T) {
	for _, s := range c.spans {
		packed = packed[copy(band[s.start:s.end], packed):]
	}
}
