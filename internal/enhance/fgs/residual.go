package fgs

import (
	"math"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/yuv"
)

// A residual is the DCT of source minus base, for each component and row of blocks.
type residual [][]blockRow

// A blockRow is the coefficients of one row of blocks.
type blockRow struct {
	coef []int16 // band after band
	peak []int16 // the greatest magnitude in each block
}

func (r *blockRow) at(x, band int) int16 { return r.coef[band*len(r.peak)+x] }

func newResidual(source, base *yuv.Frame) residual {
	r, depth := make(residual, len(source.Planes)), source.Format.Depth
	for c, src := range source.Planes {
		cols, rows := (src.Width+3)/4, (src.Height+3)/4
		coef, peak := make([]int16, rows*cols*dct.NumBands), make([]int16, rows*cols)
		strip, under := make([]int16, cols*dct.NumBands), make([]int16, cols*dct.NumBands)
		r[c] = make([]blockRow, rows)
		for y := range rows {
			row := blockRow{coef[y*len(strip):][:len(strip)], peak[y*cols:][:cols]}
			loadStrip(strip, src, y, depth)
			loadStrip(under, base.Planes[c], y, depth)
			vec.Sub(strip, strip, under)
			dct.Forward(&dct.Bands{Cols: cols, Rows: 1, Coef: row.coef}, strip, 4*cols)
			row.findPeaks(strip)
			r[c][y] = row
		}
	}
	return r
}

// loadStrip fills strip with the four lines of block row y, repeating the edges.
func loadStrip(strip []int16, src yuv.Plane, y, depth int) {
	stride := len(strip) / 4
	for i := range 4 {
		line := strip[i*stride:][:stride]
		vec.Centre(line[:src.Width], src.Pix[min(4*y+i, src.Height-1)*src.Width:], depth)
		for x := src.Width; x < stride; x++ {
			line[x] = line[x-1]
		}
	}
}

// findPeaks needs scratch as long as the coefficients. A block's greatest
// magnitude is the one that leaves the least headroom.
func (r *blockRow) findPeaks(scratch []int16) {
	cols, headroom := len(r.peak), scratch
	vec.Fill(headroom, 0)
	vec.Distance(headroom, r.coef, headroom)
	vec.Fill(r.peak, math.MaxInt16)
	for band := range dct.NumBands {
		h := headroom[band*cols:][:cols]
		vec.Sub(h, r.peak, h)
		vec.Min(headroom[:cols], headroom, h)
	}
	vec.Sub(r.peak, r.peak, headroom)
}

// enhance returns base plus what is known of frame t's residual. A nil walker knows nothing.
func (w *walker) enhance(base *yuv.Frame, t int) *yuv.Frame {
	if w == nil {
		return base
	}
	out, depth := yuv.NewFrame(base.Format), base.Format.Depth
	for c, g := range w.frames[t] {
		dst, stride := out.Planes[c], 4*g.cols
		bands := dct.NewBands(stride, 4)
		strip, difference := make([]int16, 4*stride), make([]int16, 4*stride)
		for y := range g.rows {
			loadStrip(strip, base.Planes[c], y, depth)
			if w.dequantize(bands.Coef, g, y) {
				dct.Inverse(difference, stride, bands)
				vec.Add(strip, strip, difference)
				clear(bands.Coef)
			}
			for i := range min(4, dst.Height-4*y) {
				vec.Uncentre(dst.Pix[(4*y+i)*dst.Width:][:dst.Width], strip[i*stride:], depth)
			}
		}
	}
	return out
}

// dequantize writes the significant coefficients of block row y, band after
// band, and reports whether there are any.
func (w *walker) dequantize(coef []int16, g *grid, y int) (found bool) {
	start := g.index(0, y)
	for x := range g.cols {
		b := &g.blocks[start+x]
		for band := range eachBit(b.significant) {
			plane := w.plane + int(^b.current>>band&1)
			var known int
			if g.source != nil {
				known = max(level(g.source[y].at(x, band), w.step), 1) >> plane << plane
			} else {
				known = int(g.levels[start+x][band])
			}
			coef[band*g.cols+x] = vec.Saturate(b.sign(band) * reconstruct(known, plane, w.step))
			found = true
		}
	}
	return found
}
