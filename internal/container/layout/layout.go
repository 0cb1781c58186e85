// Package layout turns a protected GOF into packets, and repairs what arrives of them.
// Each way of laying out source and parity is a layout, in a file of its own:
//
//	base.go      base slices as they are, and Reed-Solomon parity
//	views.go     the same, with Raptor parity for each part of a stereo base layer
//	priority.go  enhancement layers under priority encoding
//	rateless.go  enhancement layers that carry their own redundancy, and their control data
//	pooled.go    the same, with a part of every layer in each packet
//	packed.go    all layers packed into the symbols of one erasure code
//
// A new erasure code needs no layout, only a row in package fec's table of schemes: the packed one
// carries it. A new layout implements the interface below, is chosen in GOF.layouts, and
// gives package protect a model of how it fails.
package layout

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/container/packet"
)

// A layout sends and receives some of the layers of a GOF.
type layout interface {
	// measure records the sizes of the source, and drops the parity that is too much
	// for it, as it can be in a stream that lost packets and was then cut.
	measure()
	// fields lists the layout's numbers in the header, for writing and reading alike.
	fields(visit visitor)
	// check returns an error unless those numbers are within the format's limits.
	check() error
	// encode returns the packets, in groups that are each spread evenly over the GOF.
	encode() [][]packet.Packet
	// addSizes adds the bytes of those packets to each layer's, without encoding them.
	addSizes(sizes []int)
	// receive tells r which packets to expect. repair then puts all that it can in the GOF.
	receive(r *Receiver) (repair func())
}

// A GOF is what the layouts know of a group of frames.
type GOF struct {
	Protection
	Frames, Layers, PacketSize     int
	ExternalBase, Rateless, Stereo bool

	Base    [][][]byte // NAL units by frame
	Units   [][][]byte // bytes by enhancement layer and unit, or by packet if they are rateless
	Control []byte
}

// Coded reports whether the GOF has a layout. If not, the container sends it unit by unit.
func (g *GOF) Coded() bool { return g.Scheme != NoScheme || g.Rateless && g.Layers > 0 }

// layouts returns that of the base layer, and then that of the others if they have their own.
func (g *GOF) layouts() (all []layout) {
	switch {
	case g.Packed():
		all = append(all, packed{g})
	case g.Coded() && !g.ExternalBase:
		all = append(all, baseSlices{g})
	}
	switch {
	case g.Layers == 0:
	case g.Rateless && g.Pooled:
		all = append(all, pooled{rateless{g}})
	case g.Rateless:
		all = append(all, rateless{g})
	case g.Coded() && !g.Packed():
		all = append(all, priority{g})
	}
	return all
}

// Payload returns the most bytes in a rateless unit, a share or a parity packet.
func (g *GOF) Payload() int { return g.PacketSize - packet.Overhead }

// SliceRoom returns the size of the longest base slice that takes one packet.
func (g *GOF) SliceRoom() int {
	if g.Packed() {
		return packed{g}.widest() - recordOverhead
	}
	return g.Payload() - packet.Flag(g.Scheme != NoScheme, symbolPrefix)
}

// Measure fills in all that follows from the units. Writing and sizing a GOF start with it.
func (g *GOF) Measure() {
	g.source = sourceSizes{}
	_, _, g.Pooled = g.pool()
	for _, l := range g.layouts() {
		l.measure()
	}
}

// BaseShape returns the number of the base layer's source symbols, and their size.
func (g *GOF) BaseShape() (symbols, width int) {
	if g.Packed() {
		return g.source.symbols, g.source.width
	}
	base := baseSlices{g}.packets()
	return len(base), symbolWidth(base)
}

// Sizes returns the bytes of Packets that go to the base layer and to each other.
func (g *GOF) Sizes() []int {
	sizes := make([]int, 1+g.Layers)
	for _, l := range g.layouts() {
		l.addSizes(sizes)
	}
	return sizes
}

// Packets returns those of a coded GOF, but for its header, in the order of sending.
func (g *GOF) Packets() (packets []packet.Packet) {
	type placed struct {
		packet.Packet
		at int64
	}
	var all []placed
	for _, l := range g.layouts() {
		for _, group := range l.encode() {
			for i, p := range group {
				all = append(all, placed{p, int64(2*i+1) << 32 / int64(len(group))})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b placed) int { return cmp.Compare(a.at, b.at) })
	for _, p := range all {
		packets = append(packets, p.Packet)
	}
	return packets
}

// numbered returns a packet for each payload that is not nil.
func numbered(kind int, payloads [][]byte) (packets []packet.Packet) {
	for i, payload := range payloads {
		if payload != nil {
			packets = append(packets, packet.Numbered(kind, i, payload))
		}
	}
	return packets
}

// cut returns data as count symbols, padded with zeros.
func cut(data []byte, count, width int) [][]byte {
	padded := make([]byte, count*width)
	copy(padded, data)
	return slices.Collect(slices.Chunk(padded, width))
}

// joined returns a layer as its protection takes it: each unit but the last after its length.
func (g *GOF) joined(layer int) (b []byte) {
	for i, unit := range g.Units[layer] {
		if i < len(g.Units[layer])-1 {
			b = binary.AppendUvarint(b, uint64(len(unit)))
		}
		b = append(b, unit...)
	}
	return b
}

// LayerBytes returns the bytes that protection takes of each enhancement layer that is not rateless.
func (g *GOF) LayerBytes() (bytes []int) {
	for l := range g.Units {
		bytes = append(bytes, len(g.joined(l)))
	}
	return bytes
}
