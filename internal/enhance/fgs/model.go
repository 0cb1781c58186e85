package fgs

import (
	"math/bits"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/arith"
)

// The model is logistic regression on the counters, learnt as it goes. It has so
// few weights that even a single frame's message gains from it.

// The features of significance.
const (
	fConstant = iota
	fOwn
	fRing
	fWide
	fOther
	fBeside // this band in the blocks to each side
	fAbove  // this band in the blocks up and down
	fInner  // the bands next to it in this block
	numFeatures
)

// features are those of all the bands of one block.
type features struct {
	block  [fBeside]int32               // those that the bands share
	counts [numFeatures - fBeside]lanes // the others, before their logarithm
}

// A model predicts the bits of luma, or of chroma.
type model struct {
	significance regression
	drift        int32                                 // a quick bias for the part of the picture being coded
	wake         struct{ constant, wide, other int32 } // weights of a quiet block's having any significant band
	signs        [dct.NumBands][numSigns]int32         // weights of signs
	first        [dct.NumBands]arith.Context
	refine       [2][4]arith.Context
}

// Learning rates, as right shifts of the gradient.
const (
	slowSlope = 8
	slowBias  = 5
	slowDrift = 7
	slowSign  = 7
	slowWake  = 5
)

// newModel starts from weights that suit any natural video roughly: neighbours
// raise the odds, and each step up in frequency nearly halves them.
func newModel() *model {
	const twentieth = weightUnit / 20
	m := &model{}
	m.wake.constant, m.wake.wide, m.wake.other = -100*twentieth, 10*twentieth, 5*twentieth
	for band := range dct.NumBands {
		frequency := int32(band/4 + band%4)
		for i, weight := range [...]int32{fConstant: -104 - 18*frequency, fOwn: 7, fRing: 9, fWide: 5, fOther: 2, fBeside: 5, fAbove: 5, fInner: 6} {
			m.significance.weights[i][band] = weight * twentieth
		}
		for k := range int32(4) {
			// A smooth residual has the same value on both sides of an edge.
			weight := (1 - 2*(k&1)) * weightUnit * 3 / (3 + 2*k + frequency)
			m.signs[band][k], m.signs[band][4+k] = weight, weight
		}
	}
	return m
}

// bias returns the logit that a drift adds.
func bias(drift int32) int32 { return drift * featureUnit >> weightShift }

func (m *model) wakeLogit(wide, other int32) int32 {
	w := &m.wake
	return int32((featureUnit*int64(w.constant) + int64(wide)*int64(w.wide) + int64(other)*int64(w.other)) >> weightShift)
}

func (m *model) learnWake(wide, other, surprise int32) {
	learn(&m.wake.constant, surprise*featureUnit, slowWake)
	learn(&m.wake.wide, surprise*wide, slowWake)
	learn(&m.wake.other, surprise*other, slowWake)
}

// numSigns is the number of signs that predict a sign. The residual runs on
// across block edges, so they are those in the band's row in the blocks to each
// side, and in its column in the blocks above and below.
const numSigns = 16

// A signContext lists those signs. Most are zero.
type signContext struct {
	signs   [numSigns]int32
	present uint16 // has a bit for each that may not be
}

// gather fills an empty context. Each pair of opposite neighbours shares its
// weights: mirroring a block changes the signs of its odd frequencies.
func (s *signContext) gather(g *grid, at, band int) {
	u, v := band&3, band>>2
	own, left, right, up, down := &g.blocks[at], &g.blocks[at-1], &g.blocks[at+1], &g.blocks[at-g.stride], &g.blocks[at+g.stride]
	row := func(mask uint16) uint16 { return mask >> (4 * v) & 15 }
	column := func(mask uint16) uint16 {
		mask = mask >> u & 0x1111
		return (mask | mask>>3 | mask>>6 | mask>>9) & 15
	}
	mirror := func(frequency int) int32 { return int32(1 - 2*(frequency&1)) }
	sideways, upright := row(left.significant|right.significant), column(up.significant|down.significant)
	for k := range eachBit(sideways) {
		s.signs[k] = left.sign(4*v+k) + mirror(k+u)*right.sign(4*v+k)
	}
	for k := range eachBit(upright) {
		s.signs[4+k] = up.sign(4*k+u) + mirror(k+v)*down.sign(4*k+u)
	}
	for k := range eachBit(row(own.significant)) {
		s.signs[8+k] = own.sign(4*v + k)
	}
	for k := range eachBit(column(own.significant)) {
		s.signs[12+k] = own.sign(4*k + u)
	}
	s.present = sideways | upright<<4 | row(own.significant)<<8 | column(own.significant)<<12
}

func (m *model) positive(s *signContext, band int) int32 {
	var sum int32
	for i := range eachBit(s.present) {
		sum += s.signs[i] * m.signs[band][i]
	}
	return sum >> (weightShift - 6)
}

func (m *model) learnSign(s *signContext, band int, surprise int32) {
	for i := range eachBit(s.present) {
		learn(&m.signs[band][i], surprise*s.signs[i]*featureUnit, slowSign)
	}
}

// refinement returns the context of a coefficient that has been significant for age planes.
func (m *model) refinement(b *block, age uint8) *arith.Context {
	again := min(age-2, 1)
	return &m.refine[again][min(bits.Len16((b.own+b.ring/4)/3), 3)]
}
