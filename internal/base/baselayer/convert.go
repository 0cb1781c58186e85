package baselayer

import "github.com/wz-codec/wz/yuv"

// baseFormat returns the format of the base layer of a source.
func baseFormat(source yuv.Format) yuv.Format {
	return yuv.Format{Width: (source.Width + 1) &^ 1, Height: (source.Height + 1) &^ 1, Chroma: yuv.C420, Depth: 8}
}

// Covers reports whether frames of format f can stand for those of source: they
// have its size, or that of its base layer.
func Covers(f, source yuv.Format) bool {
	base := baseFormat(source)
	return f.Width == source.Width && f.Height == source.Height || f.Width == base.Width && f.Height == base.Height
}

// Convert returns f in another format, or f itself if it is in that one already.
// It resamples chroma and scales depth, but changes size only by cropping or by
// repeating the last row and column. The result is the same on every CPU.
func Convert(f *yuv.Frame, to yuv.Format) *yuv.Frame {
	if f.Format == to {
		return f
	}
	out := yuv.NewFrame(to)
	fromX, fromY := f.Format.Chroma.Shift()
	toX, toY := to.Chroma.Shift()
	for i, dst := range out.Planes {
		if i >= len(f.Planes) {
			makeNeutral(dst, to.Depth)
			continue
		}
		g := widen(f.Planes[i], f.Format.Depth)
		if i > 0 && (fromX != toX || fromY != toY) {
			g = g.resample(fromX - toX).resample(fromY - toY)
		}
		g.narrow(dst, to.Depth)
	}
	return out
}

// makeNeutral gives a plane of chroma no colour.
func makeNeutral(p yuv.Plane, depth int) {
	for i := range p.Pix {
		p.Pix[i] = 1 << (depth - 1)
	}
}

// gridDepth is the precision of the filters, in bits a sample.
const gridDepth = 16

// A grid is a plane at gridDepth.
type grid struct {
	width, height int
	pix           []int32
}

func widen(p yuv.Plane, depth int) grid {
	g := grid{p.Width, p.Height, make([]int32, len(p.Pix))}
	for i, v := range p.Pix {
		g.pix[i] = int32(v) << (gridDepth - depth)
	}
	return g
}

func (g grid) narrow(dst yuv.Plane, depth int) {
	shift := gridDepth - depth
	for y := range dst.Height {
		src := g.pix[min(y, g.height-1)*g.width:][:g.width]
		row := dst.Pix[y*dst.Width:][:dst.Width]
		for x := range row {
			v := (src[min(x, len(src)-1)] + 1<<(shift-1)) >> shift
			row[x] = uint16(min(max(v, 0), 1<<depth-1))
		}
	}
}

// resample scales the width by 2^octaves and transposes, so that two calls
// filter both directions.
func (g grid) resample(octaves int) grid {
	var out grid
	for y := range g.height {
		row := g.pix[y*g.width:][:g.width]
		for range octaves {
			row = double(row)
		}
		for range -octaves {
			row = halve(row)
		}
		if y == 0 {
			out = grid{g.height, len(row), make([]int32, g.height*len(row))}
		}
		for x, v := range row {
			out.pix[x*out.width+y] = v
		}
	}
	return out
}

// The Catmull-Rom cubic in 256ths, for chroma sited midway between samples.
var (
	halveTaps  = []int32{-3, -9, 29, 111, 111, 29, -9, -3}
	doubleTaps = [2][]int32{{-6, 58, 222, -18}, {-18, 222, 58, -6}}
)

func halve(row []int32) []int32 {
	out := make([]int32, (len(row)+1)/2)
	for x := range out {
		out[x] = filter(row, 2*x-3, halveTaps)
	}
	return out
}

func double(row []int32) []int32 {
	out := make([]int32, 2*len(row))
	for x := range out {
		out[x] = filter(row, (x+1)/2-2, doubleTaps[x&1])
	}
	return out
}

func filter(row []int32, first int, taps []int32) int32 {
	sum := int32(128)
	for i, tap := range taps {
		sum += tap * row[min(max(first+i, 0), len(row)-1)]
	}
	return sum >> 8
}
