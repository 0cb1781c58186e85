package wyner

import (
	"image"
	"iter"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// blockSize is the side of the DCT.
const blockSize = 4

// regionSize is the side, in luma samples, of the squares that rate is allocated to.
const regionSize = 16

// A group is the bands of a component that share one map of drops. Luma DC has
// its own, since it lies far from zero and so costs bits even where it is flat. Its AC bands are low or high.
var (
	lumaGroups   = [dct.NumBands]uint8{0, 1, 1, 2, 1, 1, 2, 2, 1, 2, 2, 2, 2, 2, 2, 2}
	chromaGroups = [dct.NumBands]uint8{}
)

const maxGroups = 3

// A layout is how the frames of a format divide into components and regions.
type layout struct {
	format     yuv.Format
	cols, rows int // of regions
	components []blockGrid
}

// A blockGrid is the blocks of one component.
type blockGrid struct {
	cols, rows  int // of blocks
	regionCols  int // blocks across a region
	regionRows  int
	subsampling motion.Subsampling
	groups      *[dct.NumBands]uint8
	tiles       []image.Rectangle
}

func newLayout(f yuv.Format) *layout {
	l := &layout{format: f, cols: fixed.CeilDiv(f.Width, regionSize), rows: fixed.CeilDiv(f.Height, regionSize)}
	for i := range f.Planes() {
		w, h := f.PlaneSize(i)
		c := blockGrid{cols: fixed.CeilDiv(w, blockSize), rows: fixed.CeilDiv(h, blockSize), groups: &lumaGroups}
		if i > 0 {
			c.subsampling.X, c.subsampling.Y = f.Chroma.Shift()
			c.groups = &chromaGroups
		}
		c.regionCols, c.regionRows = regionSize/blockSize>>c.subsampling.X, regionSize/blockSize>>c.subsampling.Y
		c.tiles = cutIntoTiles(blockSize*c.cols, blockSize*c.rows)
		l.components = append(l.components, c)
	}
	return l
}

// cutIntoTiles cuts a plane into tiles of about equal size, between regions.
func cutIntoTiles(width, height int) (tiles []image.Rectangle) {
	edges := func(length int) (list []int) {
		regions, n := fixed.CeilDiv(length, regionSize), fixed.CeilDiv(length, predict.MaxSide)
		for i := range n + 1 {
			list = append(list, min(length, regions*i/n*regionSize))
		}
		return list
	}
	xs, ys := edges(width), edges(height)
	for j, bottom := range ys[1:] {
		for i, right := range xs[1:] {
			tiles = append(tiles, image.Rect(xs[i], ys[j], right, bottom))
		}
	}
	return tiles
}

// blocksOf returns an area in blocks.
func blocksOf(area image.Rectangle) image.Rectangle {
	return image.Rectangle{area.Min.Div(blockSize), area.Max.Div(blockSize)}
}

// regionsOf yields the number and the blocks of each region among some blocks.
func (l *layout) regionsOf(c *blockGrid, blocks image.Rectangle) iter.Seq2[int, image.Rectangle] {
	return func(yield func(int, image.Rectangle) bool) {
		for y := blocks.Min.Y; y < blocks.Max.Y; y += c.regionRows {
			region := y/c.regionRows*l.cols + blocks.Min.X/c.regionCols
			for x := blocks.Min.X; x < blocks.Max.X; x, region = x+c.regionCols, region+1 {
				end := image.Pt(min(x+c.regionCols, blocks.Max.X), min(y+c.regionRows, blocks.Max.Y))
				if !yield(region, image.Rectangle{image.Pt(x, y), end}) {
					return
				}
			}
		}
	}
}

func (l *layout) regions() int { return l.cols * l.rows }

func (c *blockGrid) numGroups() int { return int(c.groups[dct.NumBands-1]) + 1 }
