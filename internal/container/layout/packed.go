package layout

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// packed cuts the base layer, and the others unless they are rateless, into the symbols of one
// layered code. A packet holds one symbol. Source symbols are sent without their zeros.
type packed struct{ *GOF }

// worthSolving is how many times more bytes a packed GOF may have than arrived of
// it, for its code to be solved. It bounds the work that a few bytes can demand.
const worthSolving = 16

// Pack returns the code's layers for so many base symbols, and enhancement layers of so many bytes.
// Those run on from one to the next, and a symbol counts with the first that it holds.
// parity has a count for the base layer and for each other.
func Pack(width, base int, bytes, parity []int) []fec.Layer {
	layers, left := []fec.Layer{{Source: base, Parity: parity[0]}}, 0
	for l, n := range bytes {
		layers = append(layers, fec.Layer{Source: fixed.CeilDiv(max(n-left, 0), width), Parity: parity[1+l]})
		left = (left + width - n%width) % width
	}
	return layers
}

// PackedLayers returns the layers of a packed GOF's code.
func (g *GOF) PackedLayers() []fec.Layer {
	return Pack(g.source.width, g.source.symbols, packed{g}.layerBytes(), append([]int{g.BaseParity}, g.LayerParity...))
}

// Salvage returns what can be read of a packet whose header was lost, if that had this protection.
func (p *Protection) Salvage(stray packet.Packet) []packet.Packet {
	if stray.Kind != packet.KindSymbol || !p.Packed() || !p.Erasure().Systematic() {
		return []packet.Packet{stray}
	}
	records, _ := parseRecords(stray.Payload)
	return records
}

// layerBytes returns the bytes of each enhancement layer that is packed.
func (g packed) layerBytes() []int {
	if g.Rateless {
		return nil
	}
	return g.source.layers
}

// widest returns the most bytes in a symbol.
func (g packed) widest() int { return g.Erasure().Widest(g.Payload()) }

func (g packed) sourceSymbols() [][]byte {
	var data []byte
	for l := range g.layerBytes() {
		data = append(data, g.joined(l)...)
	}
	return slices.AppendSeq(g.baseSymbols(), slices.Chunk(data, g.source.width))
}

// padded gives each symbol that is not nil its zeros.
func (g packed) padded(symbols [][]byte) [][]byte {
	full := make([][]byte, len(symbols))
	for i, symbol := range symbols {
		if symbol != nil {
			full[i] = cut(symbol, 1, g.source.width)[0]
		}
	}
	return full
}

func (g packed) measure() {
	if !g.Rateless {
		g.source.layers = g.LayerBytes()
	}
	base, longest := g.baseSymbols(), max(fixed.Sum(g.layerBytes()), fec.MinPart)
	for _, symbol := range base {
		longest = max(longest, len(symbol))
	}
	g.source.symbols, g.source.width = len(base), min(fixed.CeilDiv(longest, fec.MaxParts)*fec.MaxParts, g.widest())
	g.LayerParity = resized(g.LayerParity, len(g.layerBytes()))
	room := parityRoom(fec.Total(g.PackedLayers()).Source)
	g.BaseParity = min(g.BaseParity, room)
	room -= g.BaseParity
	for l, parity := range g.LayerParity {
		g.LayerParity[l] = min(parity, room)
		room -= g.LayerParity[l]
	}
}

func (g packed) fields(visit visitor) {
	visit(&g.source.width)
	visit(&g.BaseParity)
	visit(&g.source.symbols)
	if !g.Rateless {
		visit.list(&g.source.layers, g.Layers)
		visit.list(&g.LayerParity, g.Layers)
	}
}

func (g packed) check() error {
	if g.source.width < fec.MinPart || g.source.width > g.Payload() {
		return errMisfit
	}
	return checkCode(g.PackedLayers()...)
}

func (g packed) encode() (groups [][]packet.Packet) {
	code, layers, source := g.Erasure(), g.PackedLayers(), g.sourceSymbols()
	sent, number := code.Encode(g.padded(source), layers...), 0
	baseAlone := code.Windowed() || g.source.symbols == len(source)
	for l, layer := range layers {
		var group []packet.Packet
		for i := range layer.Sent() {
			kind, payload, verbatim := packet.KindShare, sent[number], code.Systematic() && i < layer.Source
			if verbatim {
				payload, source = source[0], source[1:]
			}
			switch {
			case l > 0:
			case verbatim || baseAlone && !code.Systematic():
				kind = packet.KindSymbol
			case baseAlone:
				kind = packet.KindParity
			}
			group = append(group, packet.Numbered(kind, number, payload))
			number++
		}
		groups = append(groups, group)
	}
	return groups
}

// addSizes divides parity among the layers that it protects, by their sizes.
func (g packed) addSizes(sizes []int) {
	code, layers, source := g.Erasure(), g.PackedLayers(), g.sourceSymbols()
	full := packet.Overhead + g.source.width
	for l, layer := range layers {
		sizes[l] += layer.Sent() * full
		if code.Systematic() {
			for _, symbol := range source[:layer.Source] {
				sizes[l] -= g.source.width - len(symbol)
			}
			source = source[layer.Source:]
		}
		window := fec.Total(layers[:l+1]).Source
		for below := 0; below < l && window > 0 && code.Aware(); below++ {
			part := int(int64(layer.Parity) * int64(full) * int64(layers[below].Source) / int64(window))
			sizes[below] += part
			sizes[l] -= part
		}
	}
}

func (g packed) receive(r *Receiver) func() {
	layers := g.PackedLayers()
	received := r.expect(fec.Total(layers).Sent(), g.sizeCheck(layers), packet.KindParity, packet.KindShare, packet.KindSymbol)
	return func() {
		source, width := g.decode(r, received, layers), int64(g.source.width)
		var base []packet.Packet
		for _, symbol := range source[:g.source.symbols] {
			records, _ := parseRecords(symbol)
			base = append(base, records...)
		}
		r.putBase(g.Base, base)
		rest, start := source[g.source.symbols:], int64(0)
		for l, size := range g.layerBytes() {
			end := start + int64(size)
			data := prefix(rest[start/width : (end+width-1)/width])
			r.putLayer(g.Units[l], data[min(int(start%width), len(data)):], size)
			start = end
		}
	}
}

// sizeCheck returns a test of whether a packet has the size of the symbol of its number.
func (g packed) sizeCheck(layers []fec.Layer) func(packet.Packet) bool {
	systematic, width, enhancement := g.Erasure().Systematic(), g.source.width, int64(0)
	for _, n := range g.layerBytes() {
		enhancement += int64(n)
	}
	return func(p packet.Packet) bool {
		number, size, before := p.Number(), len(p.Payload), 0
		for l, layer := range layers {
			switch {
			case !systematic || number < 0 || number >= layer.Source:
			case l == 0:
				_, rest := parseRecords(p.Payload)
				return size > 0 && size <= width && len(rest) == 0
			default:
				start := int64(before+number-g.source.symbols) * int64(width)
				return int64(size) == min(enhancement-start, int64(width))
			}
			number, before = number-layer.Sent(), before+layer.Source
		}
		return size == width
	}
}

// decode returns the source symbols, with nil for those that stay lost.
func (g packed) decode(r *Receiver, received [][]byte, layers []fec.Layer) [][]byte {
	code, arrived := g.Erasure(), int64(0)
	for _, symbol := range received {
		arrived += int64(packet.Flag(len(symbol) > 0, max(len(symbol), fec.MinPart)))
	}
	source := code.Verbatim(received, layers...)
	lost := absent(source)
	if lost > 0 && arrived*worthSolving >= int64(len(received))*int64(g.source.width) {
		source = code.Decode(g.padded(received), layers...)
	}
	if absent(source) == 0 {
		r.Repaired += absent(received)
	} else if code.Systematic() {
		r.Repaired += lost - absent(source)
	}
	return source
}
