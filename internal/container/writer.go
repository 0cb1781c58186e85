package container

import (
	"hash/crc32"
	"io"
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
	h := g.described()
	if err := h.checkProtection(); err != nil {
		return err
	}
	packets := g.packets(h)
	switch {
	case !w.started || g.Header.Opens:
		var sum uint32
		for _, p := range packets {
			sum = crc32.Update(sum, castagnoli, p.payload)
		}
		w.tag = uint16(sum)
	case g.Header.First != w.first:
		w.tag += uint16(2 + max(g.Header.First-w.first-1, 0)/MaxFrames)
	default:
		w.tag++
	}
	w.started, w.first = true, g.Header.First+g.Header.Frames
	for _, p := range packets {
		p.tag = w.tag
		w.buf = p.appendTo(w.buf[:0])
		if _, err := w.w.Write(w.buf); err != nil {
			return err
		}
	}
	return nil
}

// packets returns the GOF's packets in the order of sending, without their tag.
func (g *GOF) packets(h *Header) []packet {
	if h.coded() {
		return withHeaders(h, g.codedPackets(h))
	}
	var body []packet
	for _, s := range h.Slots() {
		body = append(body, g.unitPackets(s)...)
	}
	return withHeaders(h, body)
}

// fragment returns the packets of one unit, each piece starting a new one.
func fragment(p packet, pieces [][]byte, packetSize int) (packets []packet) {
	for i, piece := range pieces {
		for len(piece) > 0 {
			n := min(len(piece), packetSize-overhead(p.fragment))
			p.payload, piece = piece[:n], piece[n:]
			p.last = len(piece) == 0 && i == len(pieces)-1
			p.continued, p.more = p.more, len(piece) > 0 && p.kind == kindBase
			packets = append(packets, p)
			p.fragment++
		}
	}
	return packets
}
