package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

// Strengths packs the boundary strength bS of each quarter of an edge into a
// byte, the first quarter lowest.
type Strengths uint32

// Strongest is the strength of a macroblock edge beside an intra macroblock.
// Strength 4 occurs in no other pattern.
const Strongest Strengths = 0x04040404

// EdgeReach is how many samples the filter reads on each side of an edge.
const EdgeReach = 4

// Thresholds are the limits on filtering an edge (8.7.2.2).
type Thresholds struct {
	alpha, beta uint8
	tc0         [4]int8 // by strength; negative where nothing is filtered
}

// Tables 8-16 and 8-17, from index 16. Below that nothing is filtered.
var (
	alphas = [36]uint8{
		4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
		40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
	}
	betas = [36]uint8{
		2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9,
		10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
	}
	tc0s = [36][3]int8{
		{0, 0, 0}, {0, 0, 1}, {0, 0, 1}, {0, 0, 1}, {0, 0, 1}, {0, 1, 1}, {0, 1, 1}, {1, 1, 1}, {1, 1, 1},
		{1, 1, 1}, {1, 1, 1}, {1, 1, 2}, {1, 1, 2}, {1, 1, 2}, {1, 1, 2}, {1, 2, 3}, {1, 2, 3}, {2, 2, 3},
		{2, 2, 4}, {2, 3, 4}, {2, 3, 4}, {3, 3, 5}, {3, 4, 6}, {3, 4, 6}, {4, 5, 7}, {4, 5, 8}, {4, 6, 9},
		{5, 7, 10}, {6, 8, 11}, {6, 8, 13}, {7, 10, 14}, {8, 11, 16}, {9, 12, 18}, {10, 13, 20}, {11, 15, 23}, {13, 17, 25},
	}
)

// Set looks up the thresholds for indexA and indexB, which need not be clipped.
// It reports whether they let any sample be filtered.
func (t *Thresholds) Set(indexA, indexB int) bool {
	a, b := min(indexA, MaxQP)-16, min(indexB, MaxQP)-16
	if a < 0 || b < 0 {
		return false
	}
	t.alpha, t.beta, t.tc0 = alphas[a], betas[b], [4]int8{-1, tc0s[a][0], tc0s[a][1], tc0s[a][2]}
	return true
}

// FilterLuma filters an edge of 16 luma samples (8.7.2.3, 8.7.2.4). The view b
// starts EdgeReach samples before the edge.
func FilterLuma(b Block, vertical bool, bs Strengths, t *Thresholds) {
	if !assembled || !cpu.HasAVX2() {
		filterGo(b, true, vertical, bs, t)
	} else if vertical {
		lumaVerticalAVX2(b.first(8, 16), b.Stride, 8*b.Stride, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	} else {
		lumaHorizontalAVX2(b.first(16, 8), b.Stride, 8, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	}
}

// FilterChroma is FilterLuma for 8 samples of Cb, and of Cr, which lies cr
// samples to its right.
func FilterChroma(b Block, cr int, vertical bool, bs Strengths, t *Thresholds) {
	if !assembled || !cpu.HasAVX2() {
		filterGo(b, false, vertical, bs, t)
		filterGo(b.At(cr, 0), false, vertical, bs, t)
	} else if vertical {
		chromaVerticalAVX2(b.first(cr+8, 8), b.Stride, cr, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	} else {
		chromaHorizontalAVX2(b.first(cr+8, 8), b.Stride, cr, uint32(bs), &t.alpha, &t.beta, &t.tc0[0])
	}
}

func filterGo(b Block, luma, vertical bool, bs Strengths, t *Thresholds) {
	along, step := 1, b.Stride
	if vertical {
		along, step = step, along
	}
	quarter := 2
	if luma {
		quarter = 4
	}
	for start := 0; bs != 0; start, bs = start+quarter, bs>>8 {
		if bs&0xff == 0 {
			continue
		}
		for i := start; i < start+quarter; i++ {
			t.filterLine(b.Pix[i*along:], step, luma, int(bs&0xff))
		}
	}
}

// filterLine filters the samples p3 to q3, which lie step apart.
func (t *Thresholds) filterLine(s []byte, step int, luma bool, strength int) {
	p1, p0, q0, q1 := int(s[2*step]), int(s[3*step]), int(s[4*step]), int(s[5*step])
	alpha, beta := int(t.alpha), int(t.beta)
	if abs(p0-q0) >= alpha || abs(p1-p0) >= beta || abs(q1-q0) >= beta {
		return
	}
	p2, q2 := int(s[step]), int(s[6*step])
	flatP, flatQ := luma && abs(p2-p0) < beta, luma && abs(q2-q0) < beta
	if strength == 4 {
		small := abs(p0-q0) < alpha>>2+2
		filterStrong(s, 3*step, -step, q0, q1, flatP && small)
		filterStrong(s, 4*step, step, p0, p1, flatQ && small)
		return
	}
	tc0 := int(t.tc0[strength])
	tc, middle := tc0, (p0+q0+1)>>1
	if !luma {
		tc++
	}
	if flatP {
		s[2*step] = byte(p1 + min(max((p2+middle-2*p1)>>1, -tc0), tc0))
		tc++
	}
	if flatQ {
		s[5*step] = byte(q1 + min(max((q2+middle-2*q1)>>1, -tc0), tc0))
		tc++
	}
	delta := min(max((4*(q0-p0)+p1-q1+4)>>3, -tc), tc)
	s[3*step], s[4*step] = clip(p0+delta), clip(q0-delta)
}

// filterStrong filters one side of an edge of strength 4, from s[at] outwards.
func filterStrong(s []byte, at, step, q0, q1 int, flat bool) {
	p0, p1, p2, p3 := int(s[at]), int(s[at+step]), int(s[at+2*step]), int(s[at+3*step])
	if !flat {
		s[at] = byte((2*p1 + p0 + q1 + 2) >> 2)
		return
	}
	inner := p1 + p0 + q0
	s[at] = byte((p2 + 2*inner + q1 + 4) >> 3)
	s[at+step] = byte((p2 + inner + 2) >> 2)
	s[at+2*step] = byte((2*p3 + 3*p2 + inner + 4) >> 3)
}
