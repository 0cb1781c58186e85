package model1

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/yuv"
)

// regionSize is the side, in luma samples, of the squares that rate is allocated to.
const regionSize = 16

// A group is the bands of a component that share one map of drops. Luma DC has
// its own, since it lies far from zero and so costs bits even where it is flat.
var (
	lumaGroups   = [dct.NumBands]uint8{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
	chromaGroups = [dct.NumBands]uint8{}
)

const maxGroups = 2

// A layout is how the frames of a format divide into components and regions.
type layout struct {
	format     yuv.Format
	cols, rows int // of regions
	components []component
}

type component struct {
	cols, rows  int // of blocks
	regionCols  int // blocks across a region
	regionRows  int
	subsampling motion.Subsampling
	groups      *[dct.NumBands]uint8
}

func newLayout(f yuv.Format) *layout {
	l := &layout{format: f, cols: (f.Width + regionSize - 1) / regionSize, rows: (f.Height + regionSize - 1) / regionSize}
	for i := range f.Planes() {
		w, h := f.PlaneSize(i)
		c := component{cols: (w + 3) / 4, rows: (h + 3) / 4, groups: &lumaGroups}
		if i > 0 {
			c.subsampling.X, c.subsampling.Y = f.Chroma.Shift()
			c.groups = &chromaGroups
		}
		c.regionCols, c.regionRows = regionSize/4>>c.subsampling.X, regionSize/4>>c.subsampling.Y
		l.components = append(l.components, c)
	}
	return l
}

func (l *layout) regions() int { return l.cols * l.rows }

func (c *component) numGroups() int { return int(c.groups[dct.NumBands-1]) + 1 }

// A span is a run of blocks in one row whose regions drop the same number of planes.
type span struct {
	start, end int32
	drop       uint8
}

// spans lists the blocks that a map does not skip, in raster order.
func (l *layout) spans(c *component, drops []uint8) []span {
	var list []span
	for y := range c.rows {
		for col, drop := range drops[y/c.regionRows*l.cols:][:l.cols] {
			start, end := int32(y*c.cols+col*c.regionCols), int32(y*c.cols+min((col+1)*c.regionCols, c.cols))
			switch n := len(list); {
			case drop == skip:
			case n > 0 && list[n-1].end == start && list[n-1].drop == drop:
				list[n-1].end = end
			default:
				list = append(list, span{start, end, drop})
			}
		}
	}
	return list
}
