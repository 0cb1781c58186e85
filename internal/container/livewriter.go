package container

import (
	"cmp"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/container/window"
)

// A live GOF is written frame by frame: each one's units, and then its parity. The header goes
// with the first frame, so all that it says is a promise. A unit that it expects has a packet even
// if it is empty. If the video ends sooner, or where the header did not say so, an end mark
// follows: a packet of KindControl whose unit is the last frame.

// leastLiveRoom is the least payload that a live GOF's packets must have room for.
const leastLiveRoom = 32

// liveRoom returns the most bytes in the payload of a source packet.
func (h *Header) liveRoom() int {
	if h.LiveLoss == 0 {
		return h.PacketSize - window.Overhead
	}
	return max(h.PacketSize-window.ParityOverhead(h.Layers), leastLiveRoom)
}

// LeastLivePacket returns the smallest packet size at which a live GOF of so many layers can have parity.
func LeastLivePacket(layers int) int { return window.ParityOverhead(layers) + leastLiveRoom }

// ProtectLive sizes a live GOF for a share of lost packets. A frame of so many bytes has too few full
// packets to share their parity well, so it makes them smaller, to where their overhead costs as much.
func (h *Header) ProtectLive(percent, frameBytes int) {
	const bytesPerRoot, leastSize = 12, 200
	h.LiveLoss, h.Repeats = percent, 2+percent/10
	h.PacketSize = min(h.PacketSize, max(bytesPerRoot*fixed.Root(int64(frameBytes)), leastSize))
}

// WindowFrames is the most frames that a live GOF's parity covers.
const WindowFrames = 32

const parityUnit = 256 // one packet

// parityFor returns the parity that a unit of so many packets wants, in parityUnit. It makes up for the mean loss,
// and for one standard deviation more. Later frames' parity, and higher layers', takes care of the rest.
func parityFor(packets, percent int) int64 {
	k, p := int64(packets)*parityUnit, int64(percent)
	return (k*p + 10*int64(fixed.Root(k*p*parityUnit))) / (100 - p)
}

// A liveSender makes the packets of a live GOF, but for its header.
type liveSender struct {
	window.Sender
	header *Header
	owed   []int64 // by layer, the parity that rounding has left over, in parityUnit
}

func newLiveSender(h *Header) *liveSender {
	return &liveSender{header: h, owed: slices.Repeat([]int64{parityUnit / 2}, 1+h.Layers)}
}

// frame returns the packets of the next frame, which is number f of g.
func (s *liveSender) frame(g *GOF, f int) []packet.Packet {
	h := s.header
	var source, parity []packet.Packet
	early := s.earlyRoom(g, f)
	for _, slot := range h.slotsOf(f) {
		unit := s.Add(s.split(g.unit(slot), early))
		if source = append(source, unit...); unit != nil && h.LiveLoss > 0 {
			w := window.Window{FirstFrame: f + 1 - WindowFrames, LastFrame: f, LastLayer: slot.Layer}
			parity = append(parity, s.Parity(w, s.parityDue(slot.Layer, len(unit)))...)
		}
	}
	if early > 0 {
		parity = s.Parity(window.Window{FirstLayer: 1, LastLayer: h.Layers}, 1)
	}
	return append(source, parity...)
}

// earlyRoom returns the size of a frame's enhancement packets if they get early parity, and otherwise 0. That is one packet, for the first frame.
func (s *liveSender) earlyRoom(g *GOF, f int) int {
	h, bytes := s.header, 0
	if f > 0 || !h.EarlyParity || h.LiveLoss > 0 || h.Layers == 0 {
		return 0
	}
	for _, units := range g.Layers[:h.Layers] {
		bytes += len(units[0])
	}
	return max(min(h.earlyPayload(bytes*earlyShare), h.PacketSize-window.ParityOverhead(h.Layers)), 0)
}

// split returns the packets of a unit. Those of the enhancement have so much room, unless that is 0.
func (s *liveSender) split(u Unit, room int) []packet.Packet {
	h, first := s.header, packet.Packet{Kind: packet.KindBase + u.Layer, Unit: u.Index}
	switch {
	case u.Layer == 0:
		return packet.Split(first, u.NALs, h.liveRoom()+Overhead)
	case len(u.Data) == 0 && h.sent(u.Slot):
		first.Last = true
		return []packet.Packet{first}
	}
	return packet.Split(first, [][]byte{u.Data}, cmp.Or(room, h.liveRoom())+Overhead)
}

// parityDue returns the parity for the next unit of a layer, which has so many packets.
func (s *liveSender) parityDue(layer, source int) int {
	owed := s.owed[layer] + parityFor(source, s.header.LiveLoss)
	s.owed[layer] = owed % parityUnit
	return int(owed / parityUnit)
}

// Begin opens a live GOF, whose header must be valid and have had Expect.
func (w *Writer) Begin(h *Header) { w.live = newLiveSender(h) }

// FrameSizes are the bytes on the wire that go with a frame.
type FrameSizes struct{ Header, Source, Parity int }

// WriteFrame writes the next frame of that GOF, which is number f of g.
func (w *Writer) WriteFrame(g *GOF, f int) (s FrameSizes, _ error) {
	packets := w.live.frame(g, f)
	if f == 0 {
		packets = withHeaders(w.live.header, packets)
		w.nextTag(w.live.header, packets)
	}
	for _, p := range packets {
		switch p.Kind {
		case packet.KindHeader:
			s.Header += p.Size()
		case packet.KindWindow:
			s.Parity += p.Size()
		default:
			s.Source += p.Size()
		}
	}
	return s, w.send(packets)
}

// End ends the stream after so many frames of that GOF, unless its header has said so. It returns the bytes that this took.
func (w *Writer) End(frames int) (int, error) {
	h := w.live.header
	if h.Closes && h.Frames == frames {
		return 0, nil
	}
	marks := slices.Repeat([]packet.Packet{{Kind: packet.KindControl, Unit: frames - 1}}, 1+h.Repeats)
	return packet.TotalSize(marks), w.send(marks)
}
