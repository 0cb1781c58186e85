package protect

import (
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
)

// singleParity returns the parity for an H.264 layer of so many bytes that has no enhancement.
func (c Channel) singleParity(m blockCode, bytes int) int {
	p := problem{channel: c, curve: singleLayer, model: m, base: m, baseBytes: bytes}
	return p.solvePriced()[0]
}

// AfterCopies returns what the further copies of a GOF's header leave of its total bytes.
func (c Channel) AfterCopies(h container.Header, total int) int {
	const paramsAndSizes = 40 // bytes that h does not have yet
	c.RepeatHeader(&h)
	return max(total-h.Repeats*(h.Size()+paramsAndSizes), 1)
}

// SingleBytes returns how much of a GOF's total bytes its H.264 layer should
// take, with one header, if it has no enhancement.
func (c Channel) SingleBytes(h container.Header, total int) int {
	if len(c) == 0 {
		return total
	}
	const rounds = 4 // the layer and its parity depend on each other, and have settled by then
	total = c.AfterCopies(h, total)
	bytes := total
	for range rounds {
		// A frame's last packet is half full, and an IDR frame is about a third of the GOF.
		symbols := max(bytes/h.PacketSize+h.Frames/2, h.Frames)
		width := min(h.PacketSize-container.Overhead, bytes/min(h.Frames, 3)+1)
		if h.Packed() {
			width = h.Erasure().Widest(h.PacketSize - container.Overhead)
			full := bytes / (width + container.Overhead)
			symbols = full + full/8 + 1 // they are not quite full
		}
		m := newBlockCode(&h, min(symbols, layout.MaxPackets), width)
		parity := m.size([]int{c.singleParity(m, bytes)}, nil)
		bytes = max(int(int64(total)*int64(bytes)/(int64(bytes)+parity)), 1)
	}
	return bytes
}

// Single protects a GOF that has no enhancement. If total is not 0, the parity
// brings the GOF to that many bytes.
func (c Channel) Single(g *container.GOF, total int) {
	h := &g.Header
	c.RepeatHeader(h)
	if total > 0 {
		fillWithBaseParity(g, total)
	} else if len(c) > 0 {
		symbols, width := g.Layout().BaseShape()
		h.BaseParity = c.singleParity(newBlockCode(h, symbols, width), g.Size())
	}
}
