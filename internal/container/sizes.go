package container

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
)

// Sizes returns the bytes on the wire of each layer, with its protection. The
// first is the base layer and the header: what the GOF would take with no
// enhancement at all. Control data or early parity counts towards the layer after it.
func (g *GOF) Sizes() []int {
	l := g.Layout()
	h, sizes := g.described(l), l.Sizes()
	if !h.Coded() {
		for _, p := range g.uncodedPackets(h) {
			sizes[labelOf(p).Slot.Layer] += p.Size()
		}
	}
	sizes[0] += (h.Size() - h.LayerCost()) * (h.Repeats + 1)
	if h.Layers > 0 {
		sizes[1] += h.LayerCost() * (h.Repeats + 1)
	}
	return sizes
}

// uncodedPackets returns those of a GOF that has no layout, but for its header h. Their parity may be left as zeros.
func (g *GOF) uncodedPackets(h *Header) (packets []packet.Packet) {
	if !h.Live {
		return g.plainPackets()
	}
	s := newLiveSender(h)
	s.SizesOnly = true
	for f := range h.Frames {
		packets = append(packets, s.frame(g, f)...)
	}
	return packets
}

// Size returns the bytes on the wire of the whole GOF.
func (g *GOF) Size() int { return fixed.Sum(g.Sizes()) }

// BareSize returns the bytes on the wire of the GOF with no enhancement and no protection.
func (g *GOF) BareSize() int {
	bare := GOF{Header: g.Header, Base: g.Base}
	bare.Header.Layers, bare.Header.Protection = 0, layout.Protection{}
	return bare.Size()
}

// SourceBytes returns those of the GOF's units.
func (g *GOF) SourceBytes() (n int) {
	for _, b := range append(slices.Concat(g.Base...), slices.Concat(g.Layers...)...) {
		n += len(b)
	}
	return n
}

// AddSizes adds the Sizes of the base layer and so many more to running totals.
func (g *GOF) AddSizes(totals []int64, layers int) []int64 {
	for i, size := range g.Sizes()[:1+layers] {
		if i == len(totals) {
			totals = append(totals, 0)
		}
		totals[i] += int64(size)
	}
	return totals
}

// BaseProtection returns the bytes of the base layer's parity and of the copies of the header.
func (g *GOF) BaseProtection() int { return g.Sizes()[0] - g.BareSize() }
