package fec

import (
	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A fountain is one layer's RFC 5053 code within a graph.
type fountain struct {
	graph raptor10.Graph
	first int // its first unknown
	id    int // of its next symbol
}

func (f *fountain) next() solve.Equation {
	f.id++
	return shifted(f.graph.Symbol(f.id-1), f.first)
}

// fountains are those of the layers so far.
type fountains []*fountain

// next returns the XOR of the next symbol of each.
func (all fountains) next() (e solve.Equation) {
	for _, f := range all {
		e.Terms = append(e.Terms, f.next().Terms...)
	}
	return e
}

// grow gives a layer its own precode and intermediate symbols, and returns its source
// symbols. They also touch the layers below, but the matrix stays block triangular
// with the RFC's on its diagonal, and so can be inverted. Zeros pad a layer that is too short.
func (all *fountains) grow(g *Graph, k int) []solve.Equation {
	if k == 0 {
		return nil
	}
	f := &fountain{graph: raptor10.NewGraph(max(k, raptor10.MinSymbols)), first: g.unknowns}
	*all, g.unknowns = append(*all, f), g.unknowns+f.graph.Intermediate()
	for _, e := range f.graph.Precode() {
		g.checks = append(g.checks, shifted(e, f.first))
	}
	for range k {
		g.source = append(g.source, all.next())
	}
	for f.id < raptor10.MinSymbols {
		g.checks = append(g.checks, f.next())
	}
	return g.source[len(g.source)-k:]
}

func (g *Graph) send(source []solve.Equation, parity int, next func() solve.Equation) {
	g.sent = append(g.sent, source...)
	for range parity {
		g.sent = append(g.sent, next())
	}
}

// raptor is RFC 5053, with all layers in one source block.
func raptor(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
	var one fountains
	source := one.grow(g, Total(layers).Source)
	for _, l := range layers {
		g.send(source[:l.Source], l.Parity, one.next)
		source = source[l.Source:]
	}
}

// layerAwareRaptor adds to each symbol of a layer a new one of every layer below
// (Huo, section IV-B).
func layerAwareRaptor(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
	var all fountains
	for _, l := range layers {
		source := all.grow(g, l.Source)
		g.send(source, l.Parity, all.next)
	}
}

// progressive is Gomez's code (section 5.3.2.2). Its source symbols are those of
// layerAwareRaptor. A parity symbol has one of the RFC's degrees, and is drawn from
// the intermediate symbols of its layer and those below, evenly or by weight.
func progressive(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	var all fountains
	var sizes []int
	for _, l := range layers {
		before := g.unknowns
		source := all.grow(g, l.Source)
		sizes = append(sizes, g.unknowns-before)
		window, degrees := newUrn(random, sizes, s.weights), rfcDegrees(max(g.unknowns, 1))
		g.send(source, l.Parity, func() solve.Equation { return window.symbol(degrees) })
	}
}
