package container

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A Packing is how a packed GOF is cut into symbols. The base layer is layer 0.
// The others run on from one to the next, and a symbol counts with the first that it holds.
type Packing struct {
	Width  int
	Layers []fec.Layer
}

func (p Packing) baseSymbols() int { return p.Layers[0].Source }

// Packing returns that of a packed GOF as it stands.
func (g *GOF) Packing() Packing { return g.described().packing() }

// packedBytes returns the bytes of each enhancement layer that is packed.
func (h *Header) packedBytes() []int {
	if h.Rateless {
		return nil
	}
	return h.census.layers
}

func (h *Header) packing() Packing {
	p := Pack(h.census.width, h.census.symbols, h.packedBytes())
	for l := range p.Layers {
		p.Layers[l].Parity = *h.parityOf(l)
	}
	return p
}

// Pack returns the Packing, with no parity, of so many base symbols and of layers of so many bytes.
func Pack(width, base int, bytes []int) Packing {
	p, left := Packing{width, []fec.Layer{{Source: base}}}, 0
	for _, n := range bytes {
		k := fixed.CeilDiv(max(n-left, 0), width)
		p.Layers, left = append(p.Layers, fec.Layer{Source: k}), (left+width-n%width)%width
	}
	return p
}

// SetParity gives each layer of a GOF's Packing the parity that it has in a list.
func (p *Protection) SetParity(layers []fec.Layer) {
	p.LayerParity = make([]int, len(layers)-1)
	for l, layer := range layers {
		*p.parityOf(l) = layer.Parity
	}
}

func (p *Protection) parityOf(layer int) *int {
	if layer == 0 {
		return &p.BaseParity
	}
	return &p.LayerParity[layer-1]
}

// widest returns the most bytes in a symbol.
func (h *Header) widest() int { return h.Erasure().Widest(h.Payload()) }

// packedBase returns the base layer's symbols, without their zeros.
func (g *GOF) packedBase() [][]byte {
	return g.baseSymbols(g.Header.widest(), g.Header.Erasure().Systematic())
}

// describePacking completes a header whose census has the layers.
func (g *GOF) describePacking(h *Header) {
	base, longest := g.packedBase(), max(fixed.Sum(h.packedBytes()), fec.MinPart)
	for _, symbol := range base {
		longest = max(longest, len(symbol))
	}
	h.census.symbols, h.census.width = len(base), min(fixed.CeilDiv(longest, fec.MaxParts)*fec.MaxParts, h.widest())
	h.LayerParity = resized(h.LayerParity, len(h.packedBytes()))
	// What was lost before a stream is cut can leave too little for its parity.
	layers := h.packing().Layers
	room := fec.MaxSymbols(fec.Total(layers).Source) - fec.Total(layers).Source
	for l := range layers {
		*h.parityOf(l) = min(layers[l].Parity, room)
		room -= *h.parityOf(l)
	}
}

// sourceSymbols returns the source of a packed GOF, without its zeros.
func (g *GOF) sourceSymbols(h *Header) [][]byte {
	var data []byte
	for l := range h.packedBytes() {
		data = append(data, g.Joined(l)...)
	}
	return slices.AppendSeq(g.packedBase(), slices.Chunk(data, h.census.width))
}

func padded(symbol []byte, width int) []byte {
	if symbol == nil {
		return nil
	}
	return cut(symbol, 1, width)[0]
}

// packedPackets returns the packets of each layer. Source symbols go without their zeros.
func (g *GOF) packedPackets(h *Header) (groups [][]packet) {
	code, p, source := h.Erasure(), h.packing(), g.sourceSymbols(h)
	full := make([][]byte, len(source))
	for i, symbol := range source {
		full[i] = padded(symbol, p.Width)
	}
	sent, number := code.Encode(full, p.Layers...), 0
	baseAlone := code.Windowed() || p.baseSymbols() == len(source)
	for l, layer := range p.Layers {
		var group []packet
		for i := range layer.Sent() {
			kind, payload, verbatim := kindShare, sent[number], code.Systematic() && i < layer.Source
			if verbatim {
				payload, source = source[0], source[1:]
			}
			switch {
			case l > 0:
			case verbatim || baseAlone && !code.Systematic():
				kind = kindSymbol
			case baseAlone:
				kind = kindParity
			}
			group, number = append(group, numberedPacket(kind, number, payload)), number+1
		}
		groups = append(groups, group)
	}
	return groups
}

// addPackedSizes adds each layer's bytes on the wire. The layers that parity
// protects share it by their sizes.
func (g *GOF) addPackedSizes(h *Header, sizes []int) {
	code, p, source := h.Erasure(), h.packing(), g.sourceSymbols(h)
	full := Overhead + p.Width
	for l, layer := range p.Layers {
		own := &sizes[l]
		if *own += layer.Source * full; code.Systematic() {
			for _, symbol := range source[:layer.Source] {
				*own -= p.Width - len(symbol)
			}
			source = source[layer.Source:]
		}
		left, all := layer.Parity*full, fec.Total(p.Layers[:l+1]).Source
		for below := 0; below < l && all > 0 && code.Aware(); below++ {
			part := int(int64(layer.Parity) * int64(full) * int64(p.Layers[below].Source) / int64(all))
			sizes[below] += part
			left -= part
		}
		*own += left
	}
}

// checkPacking reports whether a packed GOF is within the limits of its code.
func (h *Header) checkPacking() (sound bool, err error) {
	if h.census.width < fec.MinPart || h.census.width > h.Payload() {
		return false, nil
	}
	layers := h.packing().Layers
	if slices.ContainsFunc(layers, func(l fec.Layer) bool { return max(l.Source, l.Parity) > MaxPackets }) || fec.Total(layers).Sent() > MaxPackets {
		return false, errTooManyPackets
	}
	all := fec.Total(layers)
	return all.Sent() <= fec.MaxSymbols(all.Source), nil
}
