// Package window is the real-time form of expanding-window Reed-Solomon (Huo, section IV-C). The parity
// that follows a frame covers the GOF so far, so that it repairs what an earlier frame's could not.
// A layer's parity covers the layers below it too.
//
// Source packets go as they are, but for their fragment field. That is twice the packet's number in
// its layer, counted through the GOF, plus 1 if it starts its unit. As a symbol of the code, one is:
//
//	+-+-+---------------------------+---------------+-----------+-+-+------------+
//	|C|M|   length of the payload   |     unit      |     0     |S|L| payload ...|
//	+-+-+---------------------------+---------------+-----------+-+-+------------+
//
// S is that 1. A parity packet's unit is the frame that it follows, and its fragment is its layer plus 16 times
// its number among that frame's and layer's. For each layer from the base up to its own, its payload has two
// varints: the number of the first source packet that it covers, and how many. Then comes their weighted sum.
package window

import (
	"encoding/binary"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

const (
	layers    = 1 + gof.MaxLayers
	layerBits = 4

	symbolFields = 4 // bytes
	// maxSpan is the most source packets of one layer that a parity packet covers.
	maxSpan = 2048
	// maxNumber bounds the source packets of a layer, and keeps each varint to three bytes.
	maxNumber = 1 << 20
)

// Overhead is the most bytes that a source packet adds to its payload.
const Overhead = packet.Overhead + 2

// ParityOverhead returns the most bytes that a parity packet of a layer has over the payloads that it covers.
func ParityOverhead(layer int) int { return Overhead + 5*(layer+1) + symbolFields }

// A span is some source packets of one layer.
type span struct{ first, count int }

// Layer returns the layer of a source or parity packet, where 0 is the base layer.
func Layer(p packet.Packet) int {
	if p.Kind == packet.KindWindow {
		return p.Fragment % (1 << layerBits)
	}
	return p.Kind - packet.KindBase
}

func numberOf(p packet.Packet) int    { return p.Fragment / 2 }
func startsUnit(p packet.Packet) bool { return p.Fragment%2 == 1 }

func symbolOf(p packet.Packet) []byte {
	length := len(p.Payload) | packet.Flag(p.Continued, packet.ContinuedFlag) | packet.Flag(p.More, packet.MoreFlag)
	b := binary.BigEndian.AppendUint16(make([]byte, 0, symbolFields+len(p.Payload)), uint16(length))
	return append(append(b, byte(p.Unit), byte(p.Fragment%2<<1|packet.Flag(p.Last, 1))), p.Payload...)
}

// packetOf undoes symbolOf.
func packetOf(symbol []byte, layer, number int) (packet.Packet, bool) {
	if len(symbol) < symbolFields {
		return packet.Packet{}, false
	}
	head, payload := int(binary.BigEndian.Uint16(symbol)), symbol[symbolFields:]
	length := head % packet.MaxSize
	return packet.Packet{
		Kind: packet.KindBase + layer, Unit: int(symbol[2]), Fragment: 2*number + int(symbol[3]>>1&1), Last: symbol[3]&1 != 0,
		Continued: head&packet.ContinuedFlag != 0, More: head&packet.MoreFlag != 0, Payload: payload[:min(length, len(payload))],
	}, length <= len(payload)
}

// factorsOf returns those of a parity packet, for its spans in turn.
func factorsOf(p packet.Packet, spans []span) []byte {
	symbols := 0
	for _, s := range spans {
		symbols += s.count
	}
	return fec.WindowFactors(uint64(p.Unit<<layerBits|Layer(p)), symbols, p.Fragment>>layerBits)
}

// parseParity returns what a parity packet covers, and their sum.
func parseParity(p packet.Packet) (spans []span, sum []byte, ok bool) {
	sum, ok = p.Payload, Layer(p) < layers
	next := func(limit uint64) int {
		v, n := binary.Uvarint(sum)
		if ok = ok && n > 0 && v <= limit; !ok {
			return 0
		}
		sum = sum[n:]
		return int(v)
	}
	for range Layer(p) + 1 {
		spans = append(spans, span{next(maxNumber), next(maxSpan)})
	}
	return spans, sum, ok
}
