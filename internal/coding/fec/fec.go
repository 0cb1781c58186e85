// Package fec has erasure codes over layers of symbols of equal size. It knows
// nothing of video or of the packet format.
//
// The codes differ only in their Graph: which source symbols of which layers each
// sent symbol touches. Package solve encodes and decodes them all.
package fec

import (
	"cmp"
	"slices"
)

// A Layer is some source symbols, and how many more than those are sent for it.
// Earlier layers matter more. Symbols are listed layer by layer, and a systematic
// code sends each layer's source and then its parity.
type Layer struct{ Source, Parity int }

// Sent returns the symbols that are sent for the layer.
func (l Layer) Sent() int { return l.Source + l.Parity }

// Total returns the layers as one.
func Total(layers []Layer) (all Layer) {
	for _, l := range layers {
		all.Source += l.Source
		all.Parity += l.Parity
	}
	return all
}

// MaxSymbols returns the most symbols that can be made from k.
func MaxSymbols(k int) int { return min(k, 1)*64 + 16*k }

// A Code is a scheme with its settings. Its layers may have up to MaxSymbols in all.
type Code struct {
	*scheme
	settings
}

// Systematic reports whether the source is among the symbols sent.
func (c *Code) Systematic() bool { return c.systematic }

// Windowed reports whether a layer's symbols touch no later layer. If not, it
// makes no difference which layer has the parity.
func (c *Code) Windowed() bool { return c.windowed && c.gamma == nil }

// Aware reports whether a layer's parity also protects the layers before it.
func (c *Code) Aware() bool { return !c.separate }

// A sparse code needs many symbols to work well, so it cuts each into parts, as
// RFC 5053 puts several in a packet (section 4.2).
const (
	// MinPart is the fewest bytes in a part.
	MinPart = 32
	// MaxParts is the most parts in a symbol. Their number is a power of two that divides its size.
	MaxParts = 16

	enoughParts = 512
)

// parts returns how many parts each of k symbols is cut into.
func (c *Code) parts(k, width int) int {
	most, parts := cmp.Or(c.symbols, enoughParts/max(k, 1)), 1
	for c.sparse && 2*parts <= min(most, MaxParts, width/MinPart) && width%(2*parts) == 0 {
		parts *= 2
	}
	return parts
}

// Widest returns the best size of symbol that is at most so many bytes.
func (c *Code) Widest(bytes int) int { return bytes - bytes%c.parts(1, bytes-bytes%MaxParts) }

// A block is coded on its own. Symbol i of a layer is in block i modulo their
// number, so that a burst is shared by all.
type block struct {
	layers       []Layer
	source, sent []int // the places of its symbols among all
	parts        int
}

func (c *Code) blocks(layers []Layer, width int) (count int, get func(b int) block) {
	all := Total(layers)
	parts := c.parts(all.Source, width)
	count = (all.Sent()*parts + c.longest - 1) / c.longest
	return count, func(b int) block {
		part, before := block{parts: parts}, Layer{}
		for _, l := range layers {
			var own Layer
			for i := b; i < l.Sent(); i += count {
				part.sent = append(part.sent, before.Sent()+i)
				if i < l.Source {
					part.source = append(part.source, before.Source+i)
					own.Source++
				} else {
					own.Parity++
				}
			}
			part.layers, before = append(part.layers, own), Total([]Layer{before, l})
		}
		return part
	}
}

// graphOf returns the graph over a block's parts. Unlike a Graph drawn at random,
// it never fails if nothing is lost.
func (c *Code) graphOf(b block) *Graph {
	layers := make([]Layer, len(b.layers))
	for i, l := range b.layers {
		layers[i] = Layer{l.Source * b.parts, l.Parity * b.parts}
	}
	g := c.Graph(uint64(len(b.source)), layers...)
	if !c.systematic && !c.spans {
		g.mend()
	}
	return g
}

// gather returns the parts of the symbols at some places.
func (b block) gather(symbols [][]byte, places []int, width int) [][]byte {
	parts, size := make([][]byte, len(places)*b.parts), width/b.parts
	for i, at := range places {
		if len(symbols[at]) != width {
			continue
		}
		for p := range b.parts {
			parts[i*b.parts+p] = symbols[at][p*size:][:size]
		}
	}
	return parts
}

// scatter undoes gather, for the symbols that are missing and have all their parts.
func (b block) scatter(symbols [][]byte, places []int, parts [][]byte) {
	for i, at := range places {
		own := parts[i*b.parts:][:b.parts]
		if symbols[at] != nil || Present(own) < b.parts {
			continue
		}
		symbols[at] = own[0]
		if b.parts > 1 {
			symbols[at] = slices.Concat(own...)
		}
	}
}

// Encode returns the symbols to send. The source symbols are of one size, and not empty.
func (c *Code) Encode(source [][]byte, layers ...Layer) [][]byte {
	sent := make([][]byte, Total(layers).Sent())
	if len(source) == 0 {
		return sent
	}
	width := len(source[0])
	count, get := c.blocks(layers, width)
	for i := range count {
		b := get(i)
		b.scatter(sent, b.sent, c.graphOf(b).encode(b.gather(source, b.source, width), width/b.parts))
	}
	return sent
}

// Verbatim returns the source symbols that were received as they are, and nil for the rest.
func (c *Code) Verbatim(received [][]byte, layers ...Layer) (source [][]byte) {
	for _, l := range layers {
		if c.systematic {
			source = append(source, received[:l.Source]...)
		} else {
			source = append(source, make([][]byte, l.Source)...)
		}
		received = received[l.Sent():]
	}
	return source
}

// Decode takes a place for every symbol sent, with nil for those lost. It returns
// the source symbols, with nil for those that it cannot tell. A symbol that is
// shorter than the longest counts as lost.
func (c *Code) Decode(received [][]byte, layers ...Layer) [][]byte {
	width := 0
	for _, symbol := range received {
		width = max(width, len(symbol))
	}
	source := c.Verbatim(received, layers...)
	for i, symbol := range source {
		if len(symbol) < max(width, 1) {
			source[i] = nil
		}
	}
	if width == 0 {
		return source
	}
	count, get := c.blocks(layers, width)
	for i := range count {
		b := get(i)
		parts, lacking := b.gather(received, b.sent, width), slices.ContainsFunc(b.source, func(at int) bool { return source[at] == nil })
		if lacking && Present(parts) >= b.layers[0].Source*b.parts/2 { // fewer tell nothing that is of use
			known := b.gather(source, b.source, width)
			c.graphOf(b).decode(known, parts, width/b.parts)
			b.scatter(source, b.source, known)
		}
	}
	return source
}

// Present counts the symbols that are not nil.
func Present(symbols [][]byte) int {
	n := 0
	for _, s := range symbols {
		if s != nil {
			n++
		}
	}
	return n
}
