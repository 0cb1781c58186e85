package raptor10

import (
	"math/big"
	"math/bits"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
)

// A Graph says how the symbols of a block depend on its intermediate symbols.
type Graph struct {
	k, s, h int // source, LDPC and half symbols
	prime   int // L', the least prime that is not under their sum
}

// NewGraph returns the graph for k source symbols, from MinSymbols to MaxSymbols
// (section 5.4.2.3).
func NewGraph(k int) Graph {
	x, h := 1, 1
	for x*(x-1) < 2*k {
		x++
	}
	s := NextPrime((k+99)/100 + x)
	for new(big.Int).Binomial(int64(h), int64(h+1)/2).Int64() < int64(k+s) {
		h++
	}
	return Graph{k, s, h, NextPrime(k + s + h)}
}

// NextPrime returns the least prime that is not under n, which is at least 2.
func NextPrime(n int) int {
	for d := 2; d*d <= n; d++ {
		if n%d == 0 {
			n, d = n+1, 1
		}
	}
	return n
}

// Source returns K, the number of source symbols.
func (g Graph) Source() int { return g.k }

// Intermediate returns L, the number of intermediate symbols.
func (g Graph) Intermediate() int { return g.k + g.s + g.h }

// Precode returns the LDPC and half-symbol equations, which sum to zero (section 5.4.2.3).
func (g Graph) Precode() []solve.Equation {
	checks := make([]solve.Equation, g.s+g.h)
	join := func(check, symbol int) { checks[check].Terms = append(checks[check].Terms, int32(symbol)) }
	for i := range g.k {
		for step := range 3 {
			join((i+step*(1+i/g.s%(g.s-1)))%g.s, i)
		}
	}
	for i, j := uint(0), 0; j < g.k+g.s; i++ {
		if gray := i ^ i>>1; bits.OnesCount(gray) == (g.h+1)/2 {
			for ; gray != 0; gray &= gray - 1 {
				join(g.s+bits.TrailingZeros(gray), j)
			}
			j++
		}
	}
	for i := range checks {
		join(i, g.k+i)
	}
	return checks
}

// Degrees is table 1 of section 5.4.4.2: each degree, and how many of 2²⁰ draws
// give it or a lower one.
var Degrees = [...]struct{ Degree, Below int }{
	{1, 10241}, {2, 491582}, {3, 712794}, {4, 831695}, {10, 948446}, {11, 1032189}, {40, 1 << 20},
}

// random is Rand of section 5.4.4.1.
func random(x, i, m int) int { return int((V0[(x+i)%256] ^ V1[(x/256+i)%256]) % uint32(m)) }

// Symbol returns the intermediate symbols whose XOR is the symbol of an ID
// (sections 5.4.4.3 and 5.4.4.4).
func (g Graph) Symbol(id int) solve.Equation {
	const q = 65521
	j := int64(systematicIndex[g.k-MinSymbols])
	y := int((10267*(j+1) + int64(id)*(53591+997*j)) % q)
	v, row := random(y, 0, 1<<20), 0
	for v >= Degrees[row].Below {
		row++
	}
	l := g.Intermediate()
	terms := make([]int32, 0, min(Degrees[row].Degree, l))
	for a, b := 1+random(y, 1, g.prime-1), random(y, 2, g.prime); len(terms) < cap(terms); b = (b + a) % g.prime {
		if b < l {
			terms = append(terms, int32(b))
		}
	}
	return solve.Equation{Terms: terms}
}

// solve finds the intermediate symbols from the symbols of some IDs.
func (g Graph) solve(ids []int, symbols [][]byte, width int) *solve.Solution {
	equations := g.Precode()
	for i, id := range ids {
		e := g.Symbol(id)
		e.Sum = symbols[i]
		equations = append(equations, e)
	}
	return solve.Inactivation.Solve(g.Intermediate(), width, equations)
}
