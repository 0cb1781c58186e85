//go:build amd64 && !purego

package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

//go:generate go run -C ../../../sys/asmgen ./h264 -out ../../base/h264/dsp/avx2_amd64.s -stubs ../../base/h264/dsp/avx2_amd64.go -pkg dsp

// first returns the address of the first sample, having checked that the view
// holds the w by h samples that a kernel is about to touch.
func (b Block) first(w, h int) *byte {
	_ = b.Pix[(h-1)*b.Stride+w-1]
	return &b.Pix[0]
}

func interpolate(dst, src Block, w, h int, g grid, average bool) {
	if !cpu.HasAVX2() {
		interpolateGo(dst, src, w, h, g, average)
		return
	}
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
}

func predictChroma(dst, src Block, cr, w, h, fx, fy int) {
	if !cpu.HasAVX2() {
		predictChromaGo(dst, src, cr, w, h, fx, fy)
		return
	}
	pair := 8 - fx + fx<<8 // the weights of two adjacent samples, a byte each
	chromaAVX2(dst.first(cr+w, h), dst.Stride, src.first(cr+16, h+1), src.Stride, cr, w, h, pair*(8-fy), pair*fy)
}

func predict4x4(dst Block, e *Border, taps *[3][16]uint8) {
	if !cpu.HasAVX2() {
		predict4x4Go(dst, e, taps)
		return
	}
	predict4x4AVX2(dst.first(4, 4), dst.Stride, &e[0], &taps[0][0])
}

func addResidual(dst Block, levels, scale *Coeffs) {
	if !cpu.HasAVX2() {
		addResidualGo(dst, levels, scale)
		return
	}
	addResidualAVX2(dst.first(4, 4), dst.Stride, &levels[0], &scale[0])
}

func quantize(coeffs, levels *Coeffs, src, pred Block, q *Quantizer) bool {
	if !cpu.HasAVX2() {
		return quantizeGo(coeffs, levels, src, pred, q)
	}
	return quantizeAVX2(&coeffs[0], &levels[0], src.first(4, 4), src.Stride, pred.first(4, 4), pred.Stride,
		&q.bias[0], &q.Factor[0], q.Shift)
}

func filterLuma(b Block, vertical bool, bs Strengths, t *Thresholds) {
	switch {
	case !cpu.HasAVX2():
		filterGo(b, true, vertical, bs, t)
	case vertical:
		lumaVerticalAVX2(b.first(8, 16), b.Stride, 8*b.Stride, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	default:
		lumaHorizontalAVX2(b.first(16, 8), b.Stride, 8, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	}
}

func filterChroma(b Block, cr int, vertical bool, bs Strengths, t *Thresholds) {
	switch {
	case !cpu.HasAVX2():
		filterChromaGo(b, cr, vertical, bs, t)
	case vertical:
		chromaVerticalAVX2(b.first(cr+8, 8), b.Stride, cr, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	default:
		chromaHorizontalAVX2(b.first(cr+8, 8), b.Stride, cr, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	}
}

func sad(a, b Block, w, h int) int {
	if !cpu.HasAVX2() {
		return sadGo(a, b, w, h)
	}
	return sadAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
}

func ssd(a, b Block, w, h int) int {
	if !cpu.HasAVX2() {
		return ssdGo(a, b, w, h)
	}
	return ssdAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
}

func satd(a, b Block, w, h int) int {
	if !cpu.HasAVX2() {
		return satdGo(a, b, w, h)
	}
	return satdAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
}
