// Package raptorq is the graph of the RaptorQ code of RFC 6330, for one source block.
// Section numbers and one-letter names are the RFC's. Package solve encodes and decodes it.
package raptorq

import (
	"slices"
	"sort"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
)

// MaxSymbols is the most source symbols in a block.
const MaxSymbols = 56403

// parameters are those of one size of block (section 5.3.3.3).
type parameters struct {
	k    int // K', the source symbols with their padding
	j    int // the systematic index
	s, h int // LDPC and HDPC symbols
	w    int // LT symbols
}

// A Graph says how the symbols of a block depend on its intermediate symbols.
// The first W of those are the LT symbols, and the rest the permanently inactive (PI) ones.
type Graph struct {
	parameters
	p     int // PI symbols
	prime int // P1, the least prime that is not under P
}

// NewGraph returns the graph for k source symbols, from 1 to MaxSymbols.
func NewGraph(k int) *Graph {
	size := sort.Search(len(blockSizes), func(i int) bool { return blockSizes[i].k >= k })
	g := &Graph{parameters: blockSizes[size]}
	g.p = g.Intermediate() - g.w
	g.prime = raptor10.NextPrime(g.p)
	return g
}

// Source returns K', the number of source symbols once zeros have padded the block (section 5.3.1).
func (g *Graph) Source() int { return g.k }

// Intermediate returns L, the number of intermediate symbols.
func (g *Graph) Intermediate() int { return g.k + g.s + g.h }

// Precode returns the LDPC and HDPC equations, which sum to zero (section 5.3.3.3).
func (g *Graph) Precode() []solve.Equation { return slices.Concat(g.ldpc(), g.hdpc()) }

// ldpc puts each of the first B symbols in three checks. A check also has an LDPC
// symbol of its own, and two PI symbols.
func (g *Graph) ldpc() []solve.Equation {
	b, checks := g.w-g.s, make([]solve.Equation, g.s)
	for i := range checks {
		terms := make([]int32, 0, 3*(b/g.s+1)+3)
		checks[i].Terms = append(terms, int32(b+i), int32(g.w+i%g.p), int32(g.w+(i+1)%g.p))
	}
	for i := range b {
		for step := range 3 {
			check := &checks[(i+step*(1+i/g.s))%g.s]
			check.Terms = append(check.Terms, int32(i))
		}
	}
	return checks
}

// hdpc returns the rows of MT × GAMMA, each with an HDPC symbol of its own. GAMMA is
// triangular in powers of α, so a column of the product is α times the next, plus MT's.
func (g *Graph) hdpc() []solve.Equation {
	columns, checks := g.k+g.s, make([]solve.Equation, g.h)
	ones := make([][2]int, columns-1) // the rows where a column of MT is 1
	for c := range ones {
		first := random(uint32(c+1), 6, g.h)
		ones[c] = [2]int{first, (first + random(uint32(c+1), 7, g.h-1) + 1) % g.h}
	}
	length := columns + 1
	allTerms, allFactors := make([]int32, g.h*length), make([]byte, g.h*length)
	last := byte(1) // MT's last column has the powers of α
	for row := range checks {
		terms := append(allTerms[row*length:][:0:length], int32(columns+row), int32(columns-1))
		factors := append(allFactors[row*length:][:0:length], 1, last)
		factor := last
		for c, rows := range slices.Backward(ones) {
			factor = timesAlpha(factor)
			if rows[0] == row || rows[1] == row {
				factor ^= 1
			}
			if factor != 0 {
				terms, factors = append(terms, int32(c)), append(factors, factor)
			}
		}
		checks[row] = solve.Equation{Terms: terms, Factors: factors}
		last = timesAlpha(last)
	}
	return checks
}

// timesAlpha doubles in the field of section 5.7, which is also that of package solve.
func timesAlpha(b byte) byte { return b<<1 ^ b>>7*0x1d }

// random is Rand of section 5.3.5.1.
func random(y uint32, i byte, m int) int {
	bits := raptor10.V0[byte(y)+i] ^ raptor10.V1[byte(y>>8)+i] ^ v2[byte(y>>16)+i] ^ v3[byte(y>>24)+i]
	return int(bits % uint32(m))
}

// degree is Deg of section 5.3.5.2.
func (g *Graph) degree(v int) int {
	d := 1
	for v >= degreeBelow[d] {
		d++
	}
	return min(d, g.w-2)
}

// Symbol returns the intermediate symbols whose XOR is the symbol of an internal ID
// (sections 5.3.5.3 and 5.3.5.4). Those IDs count the padding, so repair symbols start at K'.
func (g *Graph) Symbol(id int) solve.Equation {
	x, j := uint32(id), uint32(g.j)
	y := 10267*(j+1) + x*((53591+997*j)|1)
	d, d1 := g.degree(random(y, 0, 1<<20)), 2
	if d < 4 {
		d1 += random(x, 3, 2)
	}
	terms := make([]int32, 0, d+d1)
	for a, b := 1+random(y, 1, g.w-1), random(y, 2, g.w); len(terms) < d; b = (b + a) % g.w {
		terms = append(terms, int32(b))
	}
	for a, b := 1+random(x, 4, g.prime-1), random(x, 5, g.prime); len(terms) < d+d1; b = (b + a) % g.prime {
		if b < g.p {
			terms = append(terms, int32(g.w+b))
		}
	}
	return solve.Equation{Terms: terms}
}
