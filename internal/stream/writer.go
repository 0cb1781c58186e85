package stream

import (
	"hash/crc32"
	"io"
	"iter"
)

// A Writer writes GOFs as packets, with one Write call for each packet.
type Writer struct {
	w       io.Writer
	started bool
	tag     uint16
	first   int // the frame that should come next
	buf     []byte
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Write writes one GOF, whose header must be valid.
//
// Tags count up from a hash of a stream's first GOF, so that two streams joined
// end to end are unlikely to share any. They skip one where frames are missing.
func (w *Writer) Write(g *GOF) error {
	switch {
	case !w.started || g.Header.Opens:
		var sum uint32
		for p := range g.packets() {
			sum = crc32.Update(sum, castagnoli, p.payload)
		}
		w.tag = uint16(sum)
	case g.Header.First != w.first:
		w.tag += uint16(2 + max(g.Header.First-w.first-1, 0)/MaxFrames)
	default:
		w.tag++
	}
	w.started, w.first = true, g.Header.First+g.Header.Frames
	for p := range g.packets() {
		p.tag = w.tag
		w.buf = p.appendTo(w.buf[:0])
		if _, err := w.w.Write(w.buf); err != nil {
			return err
		}
	}
	return nil
}

// Sizes returns the bytes on the wire of each layer. The first is the base layer
// and the header: what the GOF would take with no enhancement at all.
func (g *GOF) Sizes() []int {
	sizes := make([]int, 1+g.Header.Layers)
	for p := range g.packets() {
		sizes[max(p.slot().Layer, 0)] += p.size()
	}
	if cost := g.Header.LayerCost(); cost > 0 {
		sizes[0] -= cost
		sizes[1] += cost
	}
	return sizes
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

// packets gives the GOF's packets in the order of sending, without their tag.
func (g *GOF) packets() iter.Seq[packet] {
	h := g.Header
	h.present = make([]byte, h.presentSize())
	for _, s := range h.Slots() {
		if s.Layer > 0 && len(g.Layers[s.Layer-1][s.Index]) > 0 {
			index, mask := h.presentBit(s)
			h.present[index] |= mask
		}
	}
	return func(yield func(packet) bool) {
		if !fragment(packet{kind: kindHeader}, [][]byte{h.marshal()}, h.PacketSize, yield) {
			return
		}
		for _, s := range h.Slots() {
			var pieces [][]byte
			if s.Layer == 0 {
				pieces = g.Base[s.Index]
			} else {
				pieces = g.Layers[s.Layer-1][s.Index:][:1]
			}
			if !fragment(packet{kind: kindBase + s.Layer, unit: s.Index}, pieces, h.PacketSize, yield) {
				return
			}
		}
	}
}

// fragment yields the packets of one unit, each piece starting a new one.
func fragment(p packet, pieces [][]byte, packetSize int, yield func(packet) bool) bool {
	for i, piece := range pieces {
		for len(piece) > 0 {
			n := min(len(piece), packetSize-overhead(p.fragment))
			p.payload, piece = piece[:n], piece[n:]
			p.last = len(piece) == 0 && i == len(pieces)-1
			p.continued, p.more = p.more, len(piece) > 0 && p.kind == kindBase
			if !yield(p) {
				return false
			}
			p.fragment++
		}
	}
	return true
}
