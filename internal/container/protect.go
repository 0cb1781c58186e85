package container

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
)

// repeatSpacing is the most packets between copies of a header. It outlasts most
// bursts, and leaves the copies within a reader's headerWindow.
const repeatSpacing = 12

// described returns g's header with all that follows from its units filled in.
func (g *GOF) described() *Header {
	h := g.Header
	h.present, h.census = make([]byte, h.presentSize()), census{}
	for _, s := range h.Slots() {
		if s.Layer > 0 && !h.Rateless && len(g.Layers[s.Layer-1][s.Index]) > 0 {
			index, mask := h.presentBit(s)
			h.present[index] |= mask
		}
	}
	if !h.coded() {
		return &h
	}
	for l, layer := range g.Layers {
		if h.Rateless {
			h.census.layers, h.census.control = append(h.census.layers, len(layer)), len(g.Control)
		} else {
			h.census.layers = append(h.census.layers, len(g.Joined(l)))
		}
	}
	// What was lost before a stream is cut can leave too little for its parity.
	control, _ := h.ControlSymbols(h.census.control)
	h.ControlParity = min(h.ControlParity, fec.MaxSymbols(control)-control)
	if h.Packed() {
		g.describePacking(&h)
		return &h
	}
	h.census.base = make([]int, len(g.Base))
	base := g.basePackets()
	for _, p := range base {
		h.census.base[p.unit]++
	}
	h.BaseParity = min(h.BaseParity, fec.MaxSymbols(len(base))-len(base))
	for l, room := range h.roomForViewParity() {
		h.ViewParity[l] = min(h.ViewParity[l], room)
	}
	return &h
}

// unitPackets returns the packets of a unit that is sent as it is.
func (g *GOF) unitPackets(s Slot) []packet {
	h := &g.Header
	if s.Layer == 0 {
		return fragment(packet{kind: kindBase, unit: s.Index}, g.Base[s.Index], h.SliceRoom()+Overhead)
	}
	return fragment(packet{kind: kindBase + s.Layer, unit: s.Index}, g.Layers[s.Layer-1][s.Index:][:1], h.PacketSize)
}

func (g *GOF) basePackets() (packets []packet) {
	for i := range g.Base {
		packets = append(packets, g.unitPackets(Slot{Index: i})...)
	}
	return packets
}

// BaseShape returns the number of base packets, and the size on the wire of each
// of their parity packets.
func (g *GOF) BaseShape() (packets, paritySize int) {
	if g.Header.Packed() {
		p := g.Packing()
		return p.baseSymbols(), Overhead + p.Width
	}
	base := g.basePackets()
	return len(base), Overhead + symbolWidth(base)
}

// Joined returns a layer as its protection takes it: each unit but the last
// after its length.
func (g *GOF) Joined(layer int) (b []byte) {
	for i, unit := range g.Layers[layer] {
		if i < len(g.Layers[layer])-1 {
			b = binary.AppendUvarint(b, uint64(len(unit)))
		}
		b = append(b, unit...)
	}
	return b
}

// cut returns data as count symbols, padded with zeros.
func cut(data []byte, count, width int) [][]byte {
	padded := make([]byte, count*width)
	copy(padded, data)
	return slices.Collect(slices.Chunk(padded, width))
}

// numbered returns a packet for each payload that is not nil.
func numbered(kind int, payloads [][]byte) (packets []packet) {
	for i, payload := range payloads {
		if payload != nil {
			packets = append(packets, numberedPacket(kind, i, payload))
		}
	}
	return packets
}

// codedPackets returns the packets of a coded GOF, but for its header.
func (g *GOF) codedPackets(h *Header) []packet {
	var groups [][]packet
	if h.Packed() {
		groups = g.packedPackets(h)
	} else if groups = append(groups, g.guardedBase(h)); h.shared() {
		groups = append(groups, numbered(kindShare, g.shares(h)))
	}
	if !h.Rateless {
		return interleave(groups...)
	}
	if k, width := h.ControlSymbols(h.census.control); k > 0 {
		groups = append(groups, numbered(kindControl, fec.ReedSolomon.Encode(cut(g.Control, k, width), fec.Layer{Source: k, Parity: h.ControlParity})))
	}
	for l, layer := range g.Layers {
		groups = append(groups, numbered(kindBase+1+l, layer))
	}
	return interleave(groups...)
}

func (h *Header) shareCode(layer int) fec.Layer {
	return fec.Layer{Source: h.Sources[layer], Parity: h.Shares - h.Sources[layer]}
}

func (g *GOF) shares(h *Header) [][]byte {
	shares := make([][]byte, h.Shares)
	for l, width := range h.widths() {
		if width > 0 {
			for i, symbol := range h.Erasure().Encode(cut(g.Joined(l), h.Sources[l], width), h.shareCode(l)) {
				shares[i] = append(shares[i], symbol...)
			}
		}
	}
	return shares
}

// interleave spreads each group evenly over the whole.
func interleave(groups ...[]packet) []packet {
	type placed struct {
		packet
		at int64
	}
	var all []placed
	for _, group := range groups {
		for i, p := range group {
			all = append(all, placed{p, int64(2*i+1) << 32 / int64(len(group))})
		}
	}
	slices.SortStableFunc(all, func(a, b placed) int { return cmp.Compare(a.at, b.at) })
	packets := make([]packet, len(all))
	for i, p := range all {
		packets[i] = p.packet
	}
	return packets
}

// withHeaders puts the header before the packets, and its copies among them.
func withHeaders(h *Header, body []packet) (packets []packet) {
	data, copies := h.marshal(), h.Repeats+1
	span := min(len(body), copies*repeatSpacing)
	for i := range copies {
		packets = append(packets, fragment(packet{kind: kindHeader, unit: i}, [][]byte{data}, h.PacketSize)...)
		packets = append(packets, body[i*span/copies:(i+1)*span/copies]...)
	}
	return append(packets, body[span:]...)
}
