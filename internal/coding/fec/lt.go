package fec

import (
	"math/big"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// lubyTransform fills a graph in which each sent symbol is the XOR of some source symbols.
func (g *Graph) lubyTransform(layers []Layer, next func(layer int) solve.Equation) {
	g.source = g.fresh(Total(layers).Source)
	for i, l := range layers {
		for range l.Sent() {
			g.sent = append(g.sent, next(i))
		}
	}
}

// equalLT is Luby's code, which treats all layers alike.
func equalLT(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	k := Total(layers).Source
	all, degrees := evenUrn(random, k), s.degreeDie(0, k)
	g.lubyTransform(layers, func(int) solve.Equation { return all.symbol(degrees) })
}

// spanningLT skips draws that depend on earlier ones until there are k.
func spanningLT(g *Graph, _ *settings, layers []Layer, random *rng.Source) {
	k := Total(layers).Source
	all, degrees, basis := evenUrn(random, k), denseSoliton(k), make([]*big.Int, k+1)
	independent := func(e solve.Equation) bool {
		row := new(big.Int)
		for _, u := range e.Terms {
			row.SetBit(row, int(u), 1)
		}
		for basis[row.BitLen()] != nil {
			row.Xor(row, basis[row.BitLen()])
		}
		if row.Sign() != 0 {
			basis[row.BitLen()] = row
		}
		return row.Sign() != 0
	}
	g.lubyTransform(layers, func(int) solve.Equation {
		for {
			if e := all.symbol(degrees); len(g.sent) >= k || independent(e) {
				return e
			}
		}
	})
}

// weightedLT is Rahnavard's code, which picks the symbols of some layers more
// often (Ahmad, section III-A).
func weightedLT(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	weights, sizes := s.weights, make([]int, len(layers))
	if weights == nil {
		weights = []float64{2}
	}
	for i, l := range layers {
		sizes[i] = l.Source
	}
	all, degrees := newUrn(random, sizes, weights), s.degreeDie(0, Total(layers).Source)
	g.lubyTransform(layers, func(int) solve.Equation { return all.symbol(degrees) })
}

// windows returns an urn for each layer with those before it, and its size.
func windows(layers []Layer, random *rng.Source) (urns []*urn, sizes []int) {
	for i := range layers {
		k := Total(layers[:i+1]).Source
		urns, sizes = append(urns, evenUrn(random, k)), append(sizes, k)
	}
	return urns, sizes
}

// expandingLT is Sejdinovic's expanding window code (Ahmad, section III-B). Without
// Γ, each window makes exactly the symbols of its last layer.
func expandingLT(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	urns, sizes := windows(layers, random)
	degrees, chances, left := make([]die, len(layers)), make([]float64, len(layers)), 1.0
	for w, k := range sizes {
		degrees[w] = s.degreeDie(w, k)
		if k > 0 && w < len(layers)-1 {
			chances[w] = at(s.gamma, w, 0)
			left -= chances[w]
		}
	}
	chances[len(layers)-1] = max(left, 0)
	gamma := newDie(chances)
	g.lubyTransform(layers, func(w int) solve.Equation {
		if s.gamma != nil {
			w = gamma.roll(random)
		}
		return urns[w].symbol(degrees[w])
	})
}

// duplicatingLT is Ahmad's code: an LT code over a virtual block that holds each
// layer RF times, and all that EF times (section III-C). A symbol drawn twice cancels.
func duplicatingLT(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	var virtual []int32
	for i, l := range layers {
		virtual = append(virtual, slices.Repeat(series(Total(layers[:i]).Source, l.Source), int(at(s.rf, i, 1)))...)
	}
	size := s.ef * len(virtual)
	all, degrees, odd := evenUrn(random, size), s.degreeDie(0, size), make([]bool, Total(layers).Source)
	g.lubyTransform(layers, func(int) solve.Equation {
		e := all.symbol(degrees)
		for i, v := range e.Terms {
			u := virtual[int(v)%len(virtual)]
			e.Terms[i], odd[u] = u, !odd[u]
		}
		e.Terms = slices.DeleteFunc(e.Terms, func(u int32) bool {
			keep := odd[u]
			odd[u] = false
			return !keep
		})
		return e
	})
}

// prioritisedLT draws every symbol of degree 1 from the first layer, and Ω of
// degree 2 (Gomez, section 4.1.2). The next of degree 2 go to each wider window in turn.
func prioritisedLT(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	urns, sizes := windows(layers, random)
	last, pairs := len(layers)-1, 0
	degrees := s.degreeDie(0, sizes[last])
	g.lubyTransform(layers, func(int) solve.Equation {
		degree, w := 1+degrees.roll(random), 0
		for w < last && (degree > min(2, sizes[w]) || degree == 2 && float64(pairs) >= s.pairs*float64(sizes[w])) {
			w++
		}
		if degree == 2 {
			pairs++
		}
		return urns[w].draw(degree)
	})
}
