package fec

import (
	"github.com/wz-codec/wz/internal/coding/rng"
)

// A scheme is a family of graphs. This one would add the sum of each layer's source as its every parity symbol:
//
//	func sums(g *Graph, _ *settings, layers []Layer, _ *rng.Source) {
//		for _, l := range layers {
//			sum := solve.Equation{Terms: series(g.unknowns, l.Source)}
//			g.plain(l.Source) // new unknowns, which are the source and are sent as they are
//			g.sent = append(g.sent, slices.Repeat([]solve.Equation{sum}, l.Parity)...)
//		}
//	}
//
// Its row would be {name: "sums", build: sums, longest: longBlock, systematic: true}. Unless a
// scheme is ideal, package protect sizes its parity by simulating it.
type scheme struct {
	name string
	// build adds, for each layer in turn, its source symbols to g.source and the symbols that it
	// sends to g.sent. Both are sums of g's unknowns. Sums that must be zero go in g.checks.
	build   func(g *Graph, s *settings, layers []Layer, random *rng.Source)
	keys    string // the settings that it takes
	longest int    // the most symbols sent in a block

	systematic bool // it sends the source itself, and then parity
	windowed   bool // a layer's parity covers the layers up to it, so it matters which layer has it
	sparse     bool // it needs many symbols to work well, so each packet is cut into several
	ideal      bool // it all but reaches IdealLayerRecovery
	spans      bool // it is not systematic, but never fails if nothing is lost
}

const (
	ltKeys     = "degrees c delta decoder symbols"
	longBlock  = 2048
	denseBlock = 1024
	fieldSize  = 256
)

// schemes is in the order of their numbers in a stream, so new ones go last.
var schemes = []*scheme{
	{name: "rs", build: reedSolomon, longest: fieldSize, systematic: true, ideal: true},
	{name: "lt", build: spanningLT, longest: longBlock, spans: true},
	{name: "re-rs", build: expandingReedSolomon, keys: "aware", longest: denseBlock, systematic: true, windowed: true, ideal: true},
	{name: "raptor10", build: rfc5053.oneBlock, keys: "symbols", longest: longBlock, systematic: true, sparse: true},
	{name: "la-raptor", build: rfc5053.layerAware, keys: "aware symbols", longest: longBlock, systematic: true, windowed: true, sparse: true},
	{name: "progressive", build: progressive, keys: "weights symbols", longest: longBlock, systematic: true, windowed: true, sparse: true},
	{name: "uep-ldpc", build: unequalLDPC, keys: "aware checks decoder symbols", longest: longBlock, systematic: true, windowed: true, sparse: true},
	{name: "la-cop3", build: layerAwareCOP3, keys: "aware diagonals decoder", longest: longBlock, systematic: true, windowed: true},
	{name: "eep-lt", build: equalLT, keys: ltKeys, longest: longBlock, sparse: true},
	{name: "weighted-lt", build: weightedLT, keys: "weights " + ltKeys, longest: longBlock, sparse: true},
	{name: "window-lt", build: expandingLT, keys: "gamma " + ltKeys, longest: longBlock, windowed: true, sparse: true},
	{name: "duplicate-lt", build: duplicatingLT, keys: "rf ef " + ltKeys, longest: longBlock, sparse: true},
	{name: "priority-lt", build: prioritisedLT, keys: "pairs " + ltKeys, longest: longBlock, sparse: true},
	{name: "raptorq", build: rfc6330.oneBlock, keys: "symbols", longest: longBlock, systematic: true, sparse: true},
	{name: "la-raptorq", build: rfc6330.layerAware, keys: "aware symbols", longest: longBlock, systematic: true, windowed: true, sparse: true},
}

// ReedSolomon is the code named rs. It is systematic, and takes one layer.
var ReedSolomon = &Code{scheme: schemes[0]}

// Names lists the schemes.
func Names() (names []string) {
	for _, s := range schemes {
		names = append(names, s.name)
	}
	return names
}
