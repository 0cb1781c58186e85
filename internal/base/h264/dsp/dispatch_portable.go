//go:build !amd64 || purego

package dsp

func interpolate(dst, src Block, w, h int, g grid, average bool) {
	interpolateGo(dst, src, w, h, g, average)
}

func predictChroma(dst, src Block, cr, w, h, fx, fy int) { predictChromaGo(dst, src, cr, w, h, fx, fy) }

func predict4x4(dst Block, e *Border, taps *[3][16]uint8) { predict4x4Go(dst, e, taps) }

func addResidual(dst Block, levels, scale *Coeffs) { addResidualGo(dst, levels, scale) }

func quantize(coeffs, levels *Coeffs, src, pred Block, q *Quantizer) bool {
	return quantizeGo(coeffs, levels, src, pred, q)
}

func filterLuma(b Block, vertical bool, bs Strengths, t *Thresholds) {
	filterGo(b, true, vertical, bs, t)
}

func filterChroma(b Block, cr int, vertical bool, bs Strengths, t *Thresholds) {
	filterChromaGo(b, cr, vertical, bs, t)
}

func sad(a, b Block, w, h int) int { return sadGo(a, b, w, h) }

func ssd(a, b Block, w, h int) int { return ssdGo(a, b, w, h) }

func satd(a, b Block, w, h int) int { return satdGo(a, b, w, h) }
