package fec

import (
	"github.com/klauspost/reedsolomon"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// dense adds parity symbols that touch all the source so far.
func (g *Graph) dense(count int, factor func(parity, source int) byte) {
	terms := series(0, g.unknowns)
	for j := range count {
		e := solve.Equation{Terms: terms, Factors: make([]byte, len(terms))}
		for i := range terms {
			e.Factors[i] = factor(j, i)
		}
		g.sent = append(g.sent, e)
	}
}

// cauchy adds Reed-Solomon parity. Each source symbol, and then each parity symbol,
// has its own point of the field.
func (g *Graph) cauchy(count int, points []int32) {
	g.dense(count, func(j, i int) byte { return reedsolomon.Inv(byte(points[g.unknowns+j] ^ points[i])) })
}

func reedSolomon(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
	g.plain(layers[0].Source)
	g.cauchy(layers[0].Parity, series(0, fieldSize))
}

// expandingReedSolomon is the randomised expanding window code (Huo, section IV-C).
// Each window has its points in a new order, so that its equations add to those of
// the others. One that has too many symbols for the field has random factors, which
// need a symbol more than Reed-Solomon about once in 255 times.
func expandingReedSolomon(g *Graph, _ *settings, layers []Layer, random *rng.Source) {
	points := make([]int32, fieldSize)
	for _, l := range layers {
		g.plain(l.Source)
		if g.unknowns+l.Parity <= fieldSize {
			random.Perm(points)
			g.cauchy(l.Parity, points)
		} else {
			g.dense(l.Parity, func(int, int) byte { return byte(1 + random.IntN(fieldSize-1)) })
		}
	}
}

// WindowFactors is that code in its real-time form, where each window is sent before the next is known.
// It returns the factors of parity symbol j, over a window of so many source symbols. Each window needs its own seed.
func WindowFactors(seed uint64, symbols, j int) []byte {
	factors, random := make([]byte, symbols), rng.Source(seed)
	if symbols+j >= fieldSize {
		random = rng.Source(random.Uint64() + uint64(j))
		for i := range factors {
			factors[i] = byte(1 + random.IntN(fieldSize-1))
		}
		return factors
	}
	var points [fieldSize]int32
	random.Perm(points[:])
	for i := range factors {
		factors[i] = reedsolomon.Inv(byte(points[symbols+j] ^ points[i]))
	}
	return factors
}
