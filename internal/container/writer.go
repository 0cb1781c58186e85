package container

import (
	"hash/crc32"
	"io"

	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
)

// A Writer writes GOFs as packets, with one Write call for each packet.
type Writer struct {
	w       io.Writer
	started bool
	tag     uint16
	first   int // the frame that should come next
	buf     []byte
	live    *liveSender // of the GOF that Begin has opened
}

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) *Writer { return &Writer{w: w} }

// Write writes one GOF, whose header must be valid.
func (w *Writer) Write(g *GOF) error {
	l := g.Layout()
	if err := l.Check(); err != nil {
		return err
	}
	if g.Header.Live {
		w.Begin(g.described(l))
		for f := range g.Header.Frames {
			if _, err := w.WriteFrame(g, f); err != nil {
				return err
			}
		}
		return nil
	}
	packets := g.packets(l)
	w.nextTag(&g.Header, packets)
	return w.send(packets)
}

// nextTag moves on to a GOF that starts with some packets. Tags count up from a hash of a stream's first
// ones, so that two streams joined end to end are unlikely to share any. They skip one where frames are missing.
func (w *Writer) nextTag(h *Header, packets []packet.Packet) {
	switch {
	case !w.started || h.Opens:
		var sum uint32
		for _, p := range packets {
			sum = crc32.Update(sum, packet.Castagnoli, p.Payload)
		}
		w.tag = uint16(sum)
	case h.First != w.first:
		w.tag += uint16(2 + max(h.First-w.first-1, 0)/MaxFrames)
	default:
		w.tag++
	}
	w.started, w.first = true, h.First+h.Frames
}

func (w *Writer) send(packets []packet.Packet) error {
	for _, p := range packets {
		p.Tag = w.tag
		w.buf = p.AppendTo(w.buf[:0])
		if _, err := w.w.Write(w.buf); err != nil {
			return err
		}
	}
	return nil
}

// described returns g's header with all that follows from its units filled in. l is its Layout.
func (g *GOF) described(l *layout.GOF) *Header {
	h := g.Header
	h.Protection = l.Protection
	h.Expect(func(s Slot) bool {
		promised := h.Live && g.Header.present != nil && g.Header.sent(s)
		return promised || !h.Rateless && len(g.Layers[s.Layer-1][s.Index]) > 0
	})
	return &h
}

// packets returns the GOF's packets in the order of sending, without their tag.
func (g *GOF) packets(l *layout.GOF) []packet.Packet {
	h := g.described(l)
	if h.Coded() {
		return withHeaders(h, l.Packets())
	}
	return withHeaders(h, g.plainPackets())
}

// repeatSpacing is the most packets between copies of a header. It outlasts most
// bursts, and leaves the copies within a reader's headerWindow.
const repeatSpacing = 12

// withHeaders puts the header before the packets, and its copies among them.
func withHeaders(h *Header, body []packet.Packet) (packets []packet.Packet) {
	data, copies := h.marshal(), h.Repeats+1
	span := min(len(body), copies*repeatSpacing)
	for i := range copies {
		packets = append(packets, packet.Split(packet.Packet{Kind: packet.KindHeader, Unit: i}, [][]byte{data}, h.PacketSize)...)
		packets = append(packets, body[i*span/copies:(i+1)*span/copies]...)
	}
	return append(packets, body[span:]...)
}
