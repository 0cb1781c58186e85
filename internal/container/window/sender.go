package window

import (
	"encoding/binary"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/container/packet"
)

// A Sender numbers the source packets of one GOF, and makes their parity. The zero value is ready.
type Sender struct {
	// SizesOnly leaves the sums as zeros.
	SizesOnly bool
	sent      [layers][]packet.Packet
}

// Add returns the packets of the next unit of a layer, numbered.
func (s *Sender) Add(unit []packet.Packet) []packet.Packet {
	for i := range unit {
		sent := &s.sent[Layer(unit[i])]
		unit[i].Fragment = 2*len(*sent) + packet.Flag(i == 0, 1)
		*sent = append(*sent, unit[i])
	}
	return unit
}

// A Window is the frames and the layers, each from one to another, that some parity covers. Its last frame is the latest.
type Window struct{ FirstFrame, LastFrame, FirstLayer, LastLayer int }

// Parity returns so many packets for a window. No two windows may have the same last frame and last layer.
func (s *Sender) Parity(w Window, count int) (parity []packet.Packet) {
	if count == 0 {
		return nil
	}
	var spans []span
	var head []byte
	var symbols [][]byte
	width := 0
	for layer, sent := range s.sent[:w.LastLayer+1] {
		first := len(sent)
		for layer >= w.FirstLayer && first > 0 && sent[first-1].Unit >= w.FirstFrame && len(sent)-first < maxSpan {
			first--
		}
		for _, p := range sent[first:] {
			if width = max(width, symbolFields+len(p.Payload)); !s.SizesOnly {
				symbols = append(symbols, symbolOf(p))
			}
		}
		spans = append(spans, span{first, len(sent) - first})
		head = binary.AppendUvarint(binary.AppendUvarint(head, uint64(first)), uint64(len(sent)-first))
	}
	for j := range count {
		p := packet.Packet{Kind: packet.KindWindow, Unit: w.LastFrame, Fragment: j<<layerBits | w.LastLayer, Payload: make([]byte, len(head)+width)}
		sum := p.Payload[copy(p.Payload, head):]
		if !s.SizesOnly {
			for i, factor := range factorsOf(p, spans) {
				solve.AddScaled(sum, symbols[i], factor)
			}
		}
		parity = append(parity, p)
	}
	return parity
}
