package h264

import (
	"slices"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// maxLevel is the largest level that CAVLC can always code in this profile (9.2.2.1).
const maxLevel = 2063

// A levelList is the levels of a block that are not zero, last in the scan first.
type levelList struct {
	count  int
	levels [16]int16
	places [16]uint8 // in the scan
}

func (l *levelList) gather(levels *dsp.Coeffs, scan []uint8) {
	n := 0
	for i := len(scan) - 1; i >= 0; i-- {
		v := levels[scan[i]&15]
		l.levels[n&15], l.places[n&15] = v, uint8(i)
		n += int(uint16(v|-v) >> 15)
	}
	l.count = n
}

// residualBlock writes residual_block_cavlc for a block of size coefficients (9.2).
func (w *bitWriter) residualBlock(l *levelList, size, context int) {
	levels := l.levels[:l.count]
	ones, signs := 0, 0
	for ; ones < min(len(levels), 3) && uint16(levels[ones]+1) <= 2; ones++ {
		signs = signs<<1 | int(uint16(levels[ones])>>15)
	}
	w.code(tokenCode(context), 4*len(levels)+ones)
	if len(levels) == 0 {
		return
	}
	w.u(ones, signs)
	suffixLength := firstSuffixLength(len(levels), ones)
	for i, level := range levels[ones:] {
		code := signedCode(int(level)) - 1
		if i == 0 && ones < 3 {
			code -= 2
		}
		switch prefix := code >> (suffixLength & 7); {
		case prefix < 14 || prefix == 14 && suffixLength > 0:
			w.u(prefix+1+suffixLength, code-(prefix-1)<<(suffixLength&7))
		case suffixLength > 0:
			w.u(16+12, 1<<12|(code-15<<suffixLength))
		case code < 30:
			w.u(15+4, 1<<4|(code-14))
		default:
			w.u(16+12, 1<<12|(code-30))
		}
		suffixLength = nextSuffixLength(suffixLength, abs(int(level)))
	}
	zeros := int(l.places[0]) + 1 - len(levels)
	if len(levels) < size {
		w.code(zerosCode(context, len(levels)), zeros)
	}
	for i := 1; i < len(levels) && zeros > 0; i++ {
		run := int(l.places[i-1]-l.places[i]) - 1
		w.code(&runsBefore[min(zeros, 7)-1], run)
		zeros -= run
	}
}

// write follows 7.3.5, for any macroblock but a skipped one.
func (e *mbEncoder) write(w *bitWriter) {
	firstIntra := interTypes
	if e.slice.intra {
		firstIntra = 0
	}
	switch e.mb.kind {
	case mbInter:
		e.writeMotion(w)
		w.ue(slices.Index(interPatterns[:], uint8(e.cbp)))
	case mbIntra4x4:
		w.ue(firstIntra + typeIntra4x4)
		e.writeBlockModes(w)
		w.ue(chromaModes[e.chromaMode])
		w.ue(slices.Index(intraPatterns[:], uint8(e.cbp)))
	case mbIntra16x16:
		w.ue(firstIntra + typeIntra16x16 + e.lumaMode + e.cbp>>4*4 + e.cbp&1*12)
		w.ue(chromaModes[e.chromaMode])
	case mbPCM:
		w.ue(firstIntra + typePCM)
		e.writeRaw(w)
	}
	if e.cbp != 0 || e.mb.kind == mbIntra16x16 {
		w.se(0) // mb_qp_delta
		e.eachBlock(func(levels *dsp.Coeffs, total *uint8, scan []uint8, context int) {
			var l levelList
			if *total != 0 {
				l.gather(levels, scan)
			}
			w.residualBlock(&l, len(scan), context)
		})
	}
}

func (e *mbEncoder) writeRaw(w *bitWriter) {
	w.align()
	for plane := range 3 {
		src, side := e.samples(e.source, plane)
		for y := range side {
			for _, v := range src.Row(y, side) {
				w.u(8, int(v))
			}
		}
	}
}

func (e *mbEncoder) writeBlockModes(w *bitWriter) {
	for _, block := range codingOrder {
		switch mode, predicted := int(e.mb.modes[block]), e.predictMode(block); {
		case mode == predicted:
			w.u(1, 1)
		case mode < predicted:
			w.u(4, mode)
		default:
			w.u(4, mode-1)
		}
	}
}

// writeMotion writes mb_type and the partitions, none of which is below 8x8. So
// no vector is predicted from a later one, and all can be in place already.
func (e *mbEncoder) writeMotion(w *bitWriter) {
	parts, ref := e.parts[:e.partCount], int(e.mb.ref[0])
	w.layout(slices.IndexFunc(mbShapes[:], func(shape []partition) bool { return shape[0] == parts[0] }), ref, len(e.refs))
	for _, p := range parts {
		mv, predicted := e.mb.mv[p.block()], e.predictVector(p, ref)
		w.se(int(mv.x - predicted.x))
		w.se(int(mv.y - predicted.y))
	}
}

// layout writes an inter mb_type, and that each partition uses the same one of so many references.
func (w *bitWriter) layout(mbType, ref, refs int) {
	if w.ue(mbType); mbType == type8x8 {
		w.u(4, 15) // sub_mb_type 0, four times
	}
	for range mbShapes[mbType] {
		if refs == 2 { // te(v), 9.1
			w.flag(ref == 0)
		} else if refs > 2 {
			w.ue(ref)
		}
	}
}
