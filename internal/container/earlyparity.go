package container

import (
	"bytes"
	"crypto/subtle"
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// The rest of a Wyner-Ziv GOF is of no use without its plan and its coarse layers. So a GOF that has
// no protection scheme can have early parity, which makes good the loss of any one packet of those:
//
//	count (1 byte)   how many packets it covers: the first so many of the enhancement
//	place (3 bytes)  the kind, unit and fragment of the last of them
//	sum              the exclusive or of them all, each as entry gives it
//
// It follows that last packet, as a unit of KindEarlyParity.

const (
	// earlyShare is the part of the enhancement, as one in so many, that is covered. The plan and the first of four layers are about a fifth.
	earlyShare = 5
	// earlySpan is the most packets from the first that is covered to the last, so that the
	// parity comes before a Reader has given up on any.
	earlySpan = reorderWindow - 8

	earlyFields, entryFields = 4, 5 // bytes
)

// OutlastOneLoss gives a GOF early parity and a second copy of its header, unless they would
// take much of an enhancement of so many bytes.
func (h *Header) OutlastOneLoss(enhancement int) {
	const mostShare = 4 // one in so many
	if cost := h.Size() + h.earlyPayload(enhancement) + 2*Overhead; mostShare*cost <= enhancement {
		h.Repeats, h.EarlyParity = max(h.Repeats, 1), true
	}
}

// earlyPayload returns the size of the covered packets. Smaller ones have more overhead and larger
// ones a longer sum, and the two are equal at the root.
func (h *Header) earlyPayload(enhancement int) int {
	return min(max(fixed.Root(int64(enhancement/earlyShare)*Overhead), MinPacketSize), h.PacketSize-Overhead)
}

// EarlyParityCost returns the most that early parity adds to so many bytes of enhancement.
func (h *Header) EarlyParityCost(enhancement int) int {
	if !h.EarlyParity || h.Coded() {
		return 0
	}
	size := h.earlyPayload(enhancement)
	cost := h.UnitSize(earlyFields + entryFields + size)
	if size < h.PacketSize-Overhead {
		covered := min(enhancement/earlyShare/size+1, earlySpan)
		cost += (covered - covered*size/h.PacketSize + 1) * Overhead
	}
	return cost
}

// entry returns all that tells a covered packet from the others of its GOF.
func entry(p packet.Packet) []byte {
	length := uint16(len(p.Payload) | packet.Flag(p.Last, 1<<15))
	return append(binary.BigEndian.AppendUint16(place(p), length), p.Payload...)
}

func place(p packet.Packet) []byte { return []byte{byte(p.Kind), byte(p.Unit), byte(p.Fragment)} }

// addEntry adds a packet to a sum, which grows to fit it.
func addEntry(sum []byte, p packet.Packet) []byte {
	e := entry(p)
	sum = append(sum, make([]byte, max(len(e)-len(sum), 0))...)
	subtle.XORBytes(sum, sum, e)
	return sum
}

// plainPackets returns the packets of a GOF that is not coded, but for its header, in the order of sending.
func (g *GOF) plainPackets() (packets []packet.Packet) {
	h, enhancement := &g.Header, 0
	for _, unit := range slices.Concat(g.Layers...) {
		enhancement += len(unit) * packet.Flag(h.EarlyParity, 1)
	}
	size, toCover := h.earlyPayload(enhancement), fixed.CeilDiv(enhancement, earlyShare)
	var sum []byte
	var count, first, last int // of the covered packets
	for _, s := range h.Slots() {
		u := g.unit(s)
		pieces, rest, covered := u.NALs, u.Data, 0
		if count == 0 {
			first = len(packets)
		}
		for len(rest) > 0 && toCover > 0 && len(packets)+covered < first+earlySpan {
			n := min(size, len(rest))
			pieces, rest = append(pieces, rest[:n]), rest[n:]
			toCover -= n
			covered++
		}
		if len(rest) > 0 {
			pieces = append(pieces, rest)
		}
		unit := packet.Split(packet.Packet{Kind: packet.KindBase + s.Layer, Unit: s.Index}, pieces, h.PacketSize)
		for i, p := range unit[:covered] {
			sum, last = addEntry(sum, p), len(packets)+i
		}
		packets, count = append(packets, unit...), count+covered
	}
	if count == 0 {
		return packets
	}
	parity := slices.Concat([]byte{byte(count)}, place(packets[last]), sum)
	return slices.Insert(packets, last+1, packet.Split(packet.Packet{Kind: packet.KindEarlyParity}, [][]byte{parity}, h.PacketSize)...)
}

// An earlyRepair collects what a Reader needs in order to use a GOF's early parity.
type earlyRepair struct {
	parity  packet.Assembly
	packets []packet.Packet // the first of the enhancement to arrive
}

// add notes a packet of the GOF, which may have been noted before.
func (e *earlyRepair) add(p packet.Packet) {
	samePlace := func(q packet.Packet) bool { return slotOf(q) == slotOf(p) && q.Fragment == p.Fragment }
	isEnhancement := packet.KindBase < p.Kind && p.Kind <= packet.KindLastLayer
	switch {
	case p.Kind == packet.KindEarlyParity && p.Fragment < 2: // It is at most a few bytes over one packet.
		e.parity.Add(p)
	case isEnhancement && p.Fragment < earlySpan && len(e.packets) < earlySpan+reorderWindow && !slices.ContainsFunc(e.packets, samePlace):
		e.packets = append(e.packets, p)
	}
}

// recover returns the covered packet that is missing, if there is just one and the parity is here.
func (e *earlyRepair) recover() (packet.Packet, bool) {
	if !e.parity.Complete() {
		return packet.Packet{}, false
	}
	parity := e.parity.Prefix()
	if len(parity) < earlyFields+entryFields {
		return packet.Packet{}, false
	}
	missing, last, sum := int(parity[0]), parity[1:earlyFields], parity[earlyFields:]
	// Units are sent in the order of their frames, and then of their layers.
	order := func(place []byte) []byte { return []byte{place[1], place[0], place[2]} }
	for _, p := range e.packets {
		if bytes.Compare(order(place(p)), order(last)) <= 0 {
			sum = addEntry(sum, p)
			missing--
		}
	}
	length := int(binary.BigEndian.Uint16(sum[entryFields-2:]))
	payload, size := sum[entryFields:], length&(1<<15-1)
	if missing != 1 || size > len(payload) {
		return packet.Packet{}, false
	}
	return packet.Packet{Kind: int(sum[0]), Unit: int(sum[1]), Fragment: int(sum[2]), Last: length != size, Payload: payload[:size]}, true
}
