package container

import (
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
)

// A baseBlock is some of the base packets of a GOF that is not packed, and their code.
type baseBlock struct {
	code    *fec.Code
	packets []packet
	places  []int // of those among all base packets
	parity  int
}

// viewCode is RFC 5053 with one packet to a symbol, as Tan has it.
var viewCode, _ = fec.Parse("raptor10:symbols=1")

// baseBlocks returns one Reed-Solomon block, or with ViewParity, a Raptor block for
// each of Tan's layers. Parity packets are numbered through them in order.
func (h *Header) baseBlocks(base []packet) []baseBlock {
	blocks, blockOf := []baseBlock{{code: fec.ReedSolomon, parity: h.BaseParity}}, func(int) int { return 0 }
	if h.ViewParity != [ViewLayers]int{} {
		blocks, blockOf = nil, ViewLayer
		for _, parity := range h.ViewParity {
			blocks = append(blocks, baseBlock{code: viewCode, parity: parity})
		}
	}
	for i, p := range base {
		b := &blocks[blockOf(p.unit)]
		b.packets, b.places = append(b.packets, p), append(b.places, i)
	}
	return blocks
}

func (b baseBlock) layer() fec.Layer { return fec.Layer{Source: len(b.packets), Parity: b.parity} }

// paritySize returns the size on the wire of each parity packet.
func (b baseBlock) paritySize() int { return Overhead + symbolWidth(b.packets) }

func symbolWidth(base []packet) int {
	longest := 0
	for _, p := range base {
		longest = max(longest, len(p.payload))
	}
	return symbolPrefix + longest
}

// symbols returns the packets as their parity sees them: flags and length, payload, and zeros.
func (b baseBlock) symbols(width int) [][]byte {
	symbols := make([][]byte, len(b.packets))
	for i, p := range b.packets {
		if p.payload != nil {
			symbols[i] = make([]byte, width)
			binary.BigEndian.PutUint16(symbols[i], uint16(flag(p.continued, continuedFlag)|flag(p.more, moreFlag)|len(p.payload)))
			copy(symbols[i][symbolPrefix:], p.payload)
		}
	}
	return symbols
}

// guardedBase returns the base packets, and then their parity.
func (g *GOF) guardedBase(h *Header) []packet {
	var parity [][]byte
	base := g.basePackets()
	for _, b := range h.baseBlocks(base) {
		if b.parity > 0 {
			parity = append(parity, b.code.Encode(b.symbols(symbolWidth(b.packets)), b.layer())[len(b.packets):]...)
		}
	}
	return append(base, numbered(kindParity, parity)...)
}

// restoreBase fills in lost base packets from their parity, and counts them.
func (v *harvest) restoreBase() (restored int) {
	rest := v.groups[kindParity]
	for _, b := range v.h.baseBlocks(v.base) {
		parity, width := slices.Clone(rest[:b.parity]), 0
		for i, symbol := range parity {
			if width == 0 {
				width = len(symbol)
			} else if len(symbol) != width {
				parity[i] = nil
			}
		}
		if rest = rest[b.parity:]; width < symbolWidth(b.packets) || int64(len(b.packets))*int64(width) > v.h.room() {
			continue
		}
		for i, symbol := range b.code.Decode(append(b.symbols(width), parity...), b.layer()) {
			if p := &v.base[b.places[i]]; p.payload == nil && symbol != nil {
				prefix := int(binary.BigEndian.Uint16(symbol))
				if end := symbolPrefix + prefix%MaxPacketSize; end <= width {
					p.continued, p.more, p.payload = prefix&continuedFlag != 0, prefix&moreFlag != 0, symbol[symbolPrefix:end]
					restored++
				}
			}
		}
	}
	return restored
}
