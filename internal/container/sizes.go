package container

import "github.com/wz-codec/wz/internal/coding/fixed"

// Sizes returns the bytes on the wire of each layer, with its protection. The
// first is the base layer and the header: what the GOF would take with no
// enhancement at all. Control data counts towards the layer after it.
func (g *GOF) Sizes() []int {
	h := g.described()
	sizes := make([]int, 1+h.Layers)
	sizes[0] = (h.Size() - h.LayerCost()) * (h.Repeats + 1)
	for _, s := range h.Slots() {
		if s.Layer == 0 && !h.Packed() || !h.coded() {
			sizes[s.Layer] += wireSize(g.unitPackets(s))
		}
	}
	if h.Packed() {
		g.addPackedSizes(h, sizes)
	} else if h.Scheme != NoScheme {
		for _, b := range h.baseBlocks(g.basePackets()) {
			sizes[0] += b.parity * b.paritySize()
		}
	}
	if h.Layers == 0 {
		return sizes
	}
	sizes[1] += h.LayerCost() * (h.Repeats + 1)
	switch {
	case h.Rateless:
		k, width := h.ControlSymbols(h.census.control)
		sizes[1] += (k + h.ControlParity) * (Overhead + width)
		for l, layer := range g.Layers {
			sizes[1+l] += wireSize(numbered(kindBase+1+l, layer))
		}
	case h.shared():
		widths := h.widths()
		left, overhead := fixed.Sum(widths), h.Shares*Overhead
		for l, width := range widths {
			part := int(int64(overhead) * int64(width) / int64(max(left, 1)))
			sizes[1+l] += h.Shares*width + part
			left, overhead = left-width, overhead-part
		}
	}
	return sizes
}

// Size returns the bytes on the wire of the whole GOF.
func (g *GOF) Size() int { return fixed.Sum(g.Sizes()) }

// BareSize returns the bytes on the wire of the GOF with no enhancement and no protection.
func (g *GOF) BareSize() int {
	bare := GOF{Header: g.Header, Base: g.Base}
	bare.Header.Layers, bare.Header.Protection = 0, Protection{}
	return bare.Size()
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

func wireSize(packets []packet) int {
	size := 0
	for _, p := range packets {
		size += p.size()
	}
	return size
}

// BaseProtection returns the bytes of the base layer's parity and of the copies of the header.
func (g *GOF) BaseProtection() int { return g.Sizes()[0] - g.BareSize() }
