package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// Levels are chosen by rate and distortion. Both are counted in 256ths of a squared
// quantizer step, in which a bit costs the same at every QP.
// The usual Lagrangian, 0.85 * 2^((QP-12)/3), would be 35; it is lower here because
// later blocks are predicted from this one, and most of all from an intra one.
const (
	interLambda = 28
	intraLambda = 22
)

// exactSizes holds how many 256ths of a step each level stood for before rounding.
type exactSizes [16]int32

// trim lowers each level by one where the bits saved outweigh the error, last in
// the scan first. It returns TotalCoeff, and how much better the block then is than
// an empty one.
func (e *mbEncoder) trim(levels *dsp.Coeffs, exact *exactSizes, scan []uint8, context int) (total uint8, gain int) {
	lambda := interLambda
	if e.mb.intra() {
		lambda = intraLambda
	}
	cost := func(l *levelList) int {
		var w bitWriter
		w.residualBlock(l, len(scan), context)
		return lambda * w.count
	}
	var l levelList
	l.gather(levels, scan)
	rate := cost(&l)
	for i := 0; i < l.count; i++ {
		at := scan[l.places[i]] & 15
		level, want := l.levels[i], int(exact[at])
		size := abs(int(level))
		if harm := 2*(want-256*size) + 256; harm < 2*lambda || size == 1 && harm < 9*lambda {
			trial := l
			level -= level>>15 | 1
			if trial.levels[i] = level; level == 0 {
				copy(trial.levels[i:], l.levels[i+1:])
				copy(trial.places[i:], l.places[i+1:])
				trial.count--
			}
			if less := cost(&trial); harm < rate-less {
				i -= l.count - trial.count
				l, rate, levels[at], size = trial, less, level, size-1
			}
		}
		gain += size * (2*want - 256*size)
	}
	if gain += lambda*int(tokenCode(context).words[0].length) - rate; gain <= 0 {
		return 0, 0
	}
	return uint8(l.count), gain
}

// quantize chooses the levels of a block of the macroblock, given its prediction.
// It returns the block's DC coefficient, and its gain as trim does.
func (e *mbEncoder) quantize(block int, src, pred dsp.Block, q *dsp.Quantizer, scan []uint8) (dc int16, gain int) {
	var coeffs dsp.Coeffs
	if levels := &e.levels[block]; q.Quantize(&coeffs, levels, src, pred) {
		var exact exactSizes
		for i, c := range coeffs {
			exact[i] = int32(abs(int(c)) * int(q.Factor[i]) >> ((8 + q.Shift) & 31))
		}
		e.mb.totals[block], gain = e.trim(levels, &exact, scan, e.predictTotal(block))
	}
	return coeffs[0], gain
}

// quantizeDC chooses the DC levels of a plane, from the transform of its DC
// coefficients, whose gain is 1<<shift.
func (e *mbEncoder) quantizeDC(plane int, coeffs []int32, shift uint, q *dsp.Quantizer) (gain int) {
	var exact exactSizes
	var union int16
	for i, c := range coeffs {
		exact[i] = int32(int64(max(c, -c)) * int64(q.Factor[0]) >> (8 + shift + q.Shift))
		size := int16(min((exact[i]+128)>>8, maxLevel))
		e.dc[plane][i] = size * int16(c>>31|1)
		union |= size
	}
	switch {
	case union == 0:
	case plane == 0:
		e.dcTotals[0], gain = e.trim(&e.dc[0], &exact, scanAll, e.predictTotal(0))
	default:
		e.dcTotals[plane], gain = e.trim(&e.dc[plane], &exact, scanChromaDC, chromaDCContext)
	}
	return gain
}

// keep reports whether a group of blocks gains enough to pay for the tokens that
// they need even when empty. If not, it empties them.
func (e *mbEncoder) keep(blocks []int, gain int) bool {
	if gain > len(blocks)*interLambda {
		return true
	}
	for _, block := range blocks {
		e.mb.totals[block] = 0
	}
	return false
}

// quantizeInter chooses the luma levels of an inter macroblock, whose prediction is in place.
func (e *mbEncoder) quantizeInter() {
	src, _ := e.samples(e.source, 0)
	pred, _ := e.samples(e.frame, 0)
	for quad := range 4 {
		blocks, total := codingOrder[4*quad:4*quad+4], 0
		for _, block := range blocks {
			_, gain := e.quantize(block, blockIn(src, block), blockIn(pred, block), e.lumaQuantizer(), scanAll)
			total += gain
		}
		if e.keep(blocks, total) {
			e.cbp |= 1 << quad
		}
	}
}

// quantize16x16 is quantizeInter for an Intra_16x16 macroblock.
func (e *mbEncoder) quantize16x16() {
	src, _ := e.samples(e.source, 0)
	pred, _ := e.samples(e.frame, 0)
	var dc dsp.Coeffs
	total := 0
	for _, block := range codingOrder {
		var gain int
		dc[block], gain = e.quantize(block, blockIn(src, block), blockIn(pred, block), e.lumaQuantizer(), scanAC)
		total += gain
	}
	if e.keep(codingOrder[:], total) {
		e.cbp |= 15
	}
	coeffs := dsp.Hadamard4x4(&dc)
	e.quantizeDC(0, coeffs[:], 2, e.lumaQuantizer())
}

var chromaBlocks = []int{16, 17, 18, 19, 20, 21, 22, 23}

// quantizeChroma chooses the chroma levels of any macroblock, whose prediction is in place.
func (e *mbEncoder) quantizeChroma() {
	q, acGain, dcGain := e.chromaQuantizer(), 0, 0
	for plane := 1; plane < 3; plane++ {
		src, _ := e.samples(e.source, plane)
		pred, _ := e.samples(e.frame, plane)
		var dc dsp.Coeffs
		for i := range 4 {
			var gain int
			dc[i], gain = e.quantize(firstBlock(plane)+i, chromaBlockIn(src, i), chromaBlockIn(pred, i), q, scanAC)
			acGain += gain
		}
		coeffs := dsp.Hadamard2x2(&dc)
		dcGain += e.quantizeDC(plane, coeffs[:], 1, q)
	}
	if e.keep(chromaBlocks, acGain) {
		e.cbp |= 2 << 4
	} else if dcGain > 2*interLambda {
		e.cbp |= 1 << 4
	}
}
