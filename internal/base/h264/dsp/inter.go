package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

// The luma interpolation filter reads this many samples before and after a block.
const (
	TapsBefore = 2
	TapsAfter  = 3
)

// A grid is one of the four lattices of full and half samples in Figure 8-4.
type grid uint8

const (
	full   grid = iota // G
	across             // b
	down               // h
	centre             // j
)

// A source is a lattice, displaced by whole samples.
type source struct {
	grid   grid
	dx, dy uint8
}

// quarters gives the two samples whose mean is each quarter-sample position, by
// vertical and then horizontal fraction (equations 8-250 to 8-261).
var quarters = func() [4][4][2]source {
	g, gRight, gBelow := source{full, 0, 0}, source{full, 1, 0}, source{full, 0, 1}
	b, s := source{across, 0, 0}, source{across, 0, 1}
	h, m := source{down, 0, 0}, source{down, 1, 0}
	j := source{centre, 0, 0}
	return [4][4][2]source{
		{{g, g}, {g, b}, {b, b}, {gRight, b}},
		{{g, h}, {b, h}, {b, j}, {b, m}},
		{{h, h}, {h, j}, {j, j}, {m, j}},
		{{gBelow, h}, {s, h}, {s, j}, {s, m}},
	}
}()

// PredictLuma interpolates a block at a fraction of (fx, fy) quarter samples
// (8.4.2.2.1). Its sides w and h are 4, 8 or 16. The view src starts TapsBefore
// samples above and to the left of the block, and holds 24 by h+6 samples.
func PredictLuma(dst, src Block, w, h, fx, fy int) {
	q := &quarters[fy&3][fx&3]
	interpolate(dst, src.At(int(q[0].dx), int(q[0].dy)), w, h, q[0].grid, false)
	if q[1] != q[0] {
		interpolate(dst, src.At(int(q[1].dx), int(q[1].dy)), w, h, q[1].grid, true)
	}
}

func sixTap(a, b, c, d, e, f int) int { return a + f - 5*(b+e) + 20*(c+d) }

// interpolate writes the samples of one lattice to dst, or averages them into it.
func interpolate(dst, src Block, w, h int, g grid, average bool) {
	if assembled && cpu.HasAVX2() {
		const taps = TapsBefore + TapsAfter
		d, s := dst.first(w, h), src.first(16+taps, h+taps)
		switch g {
		case full:
			fullAVX2(d, dst.Stride, s, src.Stride, w, h, average)
		case across:
			acrossAVX2(d, dst.Stride, s, src.Stride, w, h, average)
		case down:
			downAVX2(d, dst.Stride, s, src.Stride, w, h, average)
		case centre:
			centreAVX2(d, dst.Stride, s, src.Stride, w, h, average)
		}
		return
	}
	var line [16]byte
	for y := range h {
		out := dst.Row(y, w)
		if !average {
			interpolateRow(out, src.At(0, y), g)
			continue
		}
		interpolateRow(line[:w], src.At(0, y), g)
		for x, v := range line[:w] {
			out[x] = byte((int(out[x]) + int(v) + 1) >> 1)
		}
	}
}

func interpolateRow(out []byte, src Block, g grid) {
	n := len(out) + TapsBefore + TapsAfter
	row := src.Row(TapsBefore, n)
	switch g {
	case full:
		copy(out, row[TapsBefore:])
	case across:
		for x := range out {
			t := row[x : x+6]
			out[x] = clip((sixTap(int(t[0]), int(t[1]), int(t[2]), int(t[3]), int(t[4]), int(t[5])) + 16) >> 5)
		}
	case down:
		var sums [16]int
		sumColumns(sums[:len(out)], src.At(TapsBefore, 0))
		for x := range out {
			out[x] = clip((sums[x] + 16) >> 5)
		}
	case centre:
		var sums [16 + TapsBefore + TapsAfter]int
		sumColumns(sums[:n], src)
		for x := range out {
			t := sums[x : x+6]
			out[x] = clip((sixTap(t[0], t[1], t[2], t[3], t[4], t[5]) + 512) >> 10)
		}
	}
}

// sumColumns applies the filter down six rows, with no rounding.
func sumColumns(sums []int, src Block) {
	n := len(sums)
	a, b, c, d, e, f := src.Row(0, n), src.Row(1, n), src.Row(2, n), src.Row(3, n), src.Row(4, n), src.Row(5, n)
	for x := range sums {
		sums[x] = sixTap(int(a[x]), int(b[x]), int(c[x]), int(d[x]), int(e[x]), int(f[x]))
	}
}

// PredictChroma interpolates a block of both chroma components at a fraction of
// (fx, fy) eighths (8.4.2.2.2). Its sides w and h are 2, 4 or 8. In both views,
// Cr lies cr samples to the right of Cb. The view src holds 16 by h+1 of each.
func PredictChroma(dst, src Block, cr, w, h, fx, fy int) {
	if assembled && cpu.HasAVX2() {
		pair := 8 - fx + fx<<8 // the weights of two adjacent samples, a byte each
		chromaAVX2(dst.first(cr+w, h), dst.Stride, src.first(cr+16, h+1), src.Stride, cr, w, h, pair*(8-fy), pair*fy)
		return
	}
	a, b, c, d := (8-fx)*(8-fy), fx*(8-fy), (8-fx)*fy, fx*fy
	for _, offset := range [2]int{0, cr} {
		for y := range h {
			upper, lower := src.At(offset, y).Row(0, w+1), src.At(offset, y).Row(1, w+1)
			out := dst.At(offset, y).Row(0, w)
			for x := range out {
				out[x] = byte((a*int(upper[x]) + b*int(upper[x+1]) + c*int(lower[x]) + d*int(lower[x+1]) + 32) >> 6)
			}
		}
	}
}
