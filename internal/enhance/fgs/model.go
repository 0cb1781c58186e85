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
	fBeside
	fAbove
	fInner
	numFeatures
)

type features [numFeatures]int32

// A model predicts the bits of luma, or of chroma.
type model struct {
	band   [dct.NumBands]features // weights of significance
	drift  int32                  // a quick bias for the part of the picture being coded
	seen   [dct.NumBands]uint32
	wake   features                      // weights of a quiet block's having any significant band
	signs  [dct.NumBands][numSigns]int32 // weights of signs
	first  [dct.NumBands]arith.Context
	refine [2][4]arith.Context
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
	m := &model{wake: features{fConstant: -100 * twentieth, fWide: 10 * twentieth, fOther: 5 * twentieth}}
	for band := range m.band {
		frequency := int32(band/4 + band%4)
		m.band[band] = features{fConstant: -104 - 18*frequency, fOwn: 7, fRing: 9, fWide: 5, fOther: 2, fBeside: 5, fAbove: 5, fInner: 6}
		for i := range m.band[band] {
			m.band[band][i] *= twentieth
		}
		for k := range int32(4) {
			// A smooth residual has the same value on both sides of an edge.
			weight := (1 - 2*(k&1)) * weightUnit * 3 / (3 + 2*k + frequency)
			m.signs[band][k], m.signs[band][4+k] = weight, weight
		}
	}
	return m
}

func (f *features) setBlock(b *block) {
	f[fConstant] = featureUnit
	f[fOwn], f[fRing], f[fWide], f[fOther] = feature(b.own), feature(b.ring), feature(b.wide), feature(b.other)
}

func (f *features) setBand(b *block, band int) {
	f[fBeside], f[fAbove], f[fInner] = logCount[b.beside[band]], logCount[b.above[band]], logCount[b.inner[band]]
}

func (f *features) logit(w *features) int32 {
	product := func(i int) int64 { return int64(f[i]) * int64(w[i]) }
	return int32((product(0) + product(1) + product(2) + product(3) + product(4) + product(5) + product(6) + product(7)) >> weightShift)
}

func (m *model) significance(f *features, band int) int32 {
	return f.logit(&m.band[band]) + m.drift*featureUnit>>weightShift
}

func (m *model) learnSignificance(f *features, band int, surprise int32) {
	m.seen[band]++
	age := uint(min(max(bits.Len32(m.seen[band])-10, 0)/2, 3)) // learning slows with experience
	w := &m.band[band]
	learn(&w[fConstant], surprise*featureUnit, slowBias+age)
	for i := fOwn; i < numFeatures; i++ {
		learn(&w[i], surprise*f[i], slowSlope+age)
	}
	learn(&m.drift, surprise*featureUnit, slowDrift)
}

func (m *model) learnWake(f *features, surprise int32) {
	for _, i := range [...]int{fConstant, fWide, fOther} {
		learn(&m.wake[i], surprise*f[i], slowWake)
	}
}

// numSigns is the number of signs that predict a sign. The residual runs on
// across block edges, so they are those in the band's row in the blocks to each
// side, and in its column in the blocks above and below.
const numSigns = 16

// signContext lists those signs. Each pair of opposite neighbours shares its
// weights: mirroring a block changes the signs of its odd frequencies.
func signContext(g *grid, at, band int) (s [numSigns]int32) {
	u, v := band%4, band/4
	for k := range 4 {
		mirrorX, mirrorY := int32(1-2*((k+u)&1)), int32(1-2*((k+v)&1))
		across, down := 4*v+k, 4*k+u
		s[k] = sign(g.blocks[at-1].level[across]) + mirrorX*sign(g.blocks[at+1].level[across])
		s[4+k] = sign(g.blocks[at-g.stride].level[down]) + mirrorY*sign(g.blocks[at+g.stride].level[down])
		s[8+k] = sign(g.blocks[at].level[across])
		s[12+k] = sign(g.blocks[at].level[down])
	}
	return s
}

func (m *model) positive(s *[numSigns]int32, band int) int32 {
	var sum int32
	for i, weight := range &m.signs[band] {
		sum += s[i] * weight
	}
	return sum >> (weightShift - 6)
}

func (m *model) learnSign(s *[numSigns]int32, band int, surprise int32) {
	for i := range s {
		learn(&m.signs[band][i], surprise*s[i]*featureUnit, slowSign)
	}
}

func (m *model) refinement(b *block, band, plane int) *arith.Context {
	again := min(abs(int(b.level[band]))>>(plane+2), 1)
	return &m.refine[again][min(bits.Len16((b.own+b.ring/4)/3), 3)]
}
