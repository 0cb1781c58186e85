package fec

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fec/raptorq"
	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A raptorGraph is one source block of a systematic Raptor code.
type raptorGraph interface {
	Source() int // symbols, with the zeros that pad them
	Intermediate() int
	Precode() []solve.Equation
	Symbol(id int) solve.Equation
}

// A raptorCode returns its smallest graph that holds k source symbols.
type raptorCode func(k int) raptorGraph

var (
	rfc5053 raptorCode = func(k int) raptorGraph { return raptor10.NewGraph(max(k, raptor10.MinSymbols)) }
	rfc6330 raptorCode = func(k int) raptorGraph { return raptorq.NewGraph(k) }
)

// A fountain is one layer's Raptor code within a graph.
type fountain struct {
	graph raptorGraph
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
	for i, f := range all {
		if i == 0 {
			e = f.next()
		} else {
			e.Terms = append(e.Terms, f.next().Terms...)
		}
	}
	return e
}

// grow gives a layer its own precode and intermediate symbols, and returns its source
// symbols. They also touch the layers below, but the matrix stays block triangular
// with the RFC's on its diagonal, and so can be inverted. Zeros pad a layer to the size of its graph.
func (all *fountains) grow(g *Graph, code raptorCode, k int) []solve.Equation {
	if k == 0 {
		return nil
	}
	f := &fountain{graph: code(k), first: g.unknowns}
	*all, g.unknowns = append(*all, f), g.unknowns+f.graph.Intermediate()
	g.source = slices.Grow(g.source, k)
	precode := f.graph.Precode()
	g.checks = slices.Grow(g.checks, len(precode))
	for _, e := range precode {
		g.checks = append(g.checks, shifted(e, f.first))
	}
	for range k {
		g.source = append(g.source, all.next())
	}
	for f.id < f.graph.Source() {
		g.checks = append(g.checks, f.next())
	}
	return g.source[len(g.source)-k:]
}

func (g *Graph) send(source []solve.Equation, parity int, next func() solve.Equation) {
	g.sent = append(slices.Grow(g.sent, len(source)+parity), source...)
	for range parity {
		g.sent = append(g.sent, next())
	}
}

// oneBlock is the RFC's code, with all layers in one source block.
func (code raptorCode) oneBlock(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
	var one fountains
	source := one.grow(g, code, Total(layers).Source)
	for _, l := range layers {
		g.send(source[:l.Source], l.Parity, one.next)
		source = source[l.Source:]
	}
}

// layerAware adds to each symbol of a layer a new one of every layer below
// (Huo, section IV-B).
func (code raptorCode) layerAware(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
	var all fountains
	for _, l := range layers {
		source := all.grow(g, code, l.Source)
		g.send(source, l.Parity, all.next)
	}
}

// progressive is Gomez's code (section 5.3.2.2). Its source symbols are those of
// la-raptor. A parity symbol has one of RFC 5053's degrees, and is drawn from
// the intermediate symbols of its layer and those below, evenly or by weight.
func progressive(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	var all fountains
	var sizes []int
	for _, l := range layers {
		before := g.unknowns
		source := all.grow(g, rfc5053, l.Source)
		sizes = append(sizes, g.unknowns-before)
		window, degrees := newUrn(random, sizes, s.weights), rfcDegrees(max(g.unknowns, 1))
		g.send(source, l.Parity, func() solve.Equation { return window.symbol(degrees) })
	}
}
