// Package wire is the format of wzcast's datagrams.
package wire

import (
	"encoding/binary"
	"errors"
	"time"

	"github.com/pion/rtp"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A Packet is one datagram. It is laid out as follows, big-endian:
//
//	 0               1               2               3
//	+---------------------------------------------------------------+
//	|  RTP header, 12 bytes: payload type 96, no CSRC or extension  |
//	+---------------+-+-------------+---------------+-------+-------+
//	|    version    |K|  loss (%)   | frames, less 1| count | layer |
//	+---------------+-+-------------+---------------+-------+-------+
//	|              start of the session, 64 bits (µs)               |
//	+---------------------------------------------------------------+
//	|                          GOF number                           |
//	+---------------------------------------------------------------+
//	|                     frames before the GOF                     |
//	+---------------------------------------------------------------+
//	|                   duration of the GOF (µs)                    |
//	+-------------------------------+-------------------------------+
//	|              lap              |             room              |
//	+-------------------------------+-------------------------------+
//	|             index             |  count sizes, 24 bits each ...|
//	+-------------------------------+-------------------------------+
//	|                          symbols ...                          |
//	+---------------------------------------------------------------+
//	|   CRC-32C of all the above, or with K 16 bytes of its HMAC    |
//	+---------------------------------------------------------------+
//
// A count of 0 ends the session, and has no symbols. Every version keeps the RTP
// header, version, K and the checksum in these places.
//
// That is version 1. Version 2 carries one packet of a live .wz stream. It has these after the session's start:
//
//	+---------------------------------------------------------------+
//	|           serial number of the packet in the session          |
//	+---------------------------------------------------------------+
//	|                   duration of the GOF (µs)                    |
//	+-------------------------------+-------------------------------+
//	|     lap: counts the streams   |        .wz packet ...         |
//	+-------------------------------+-------------------------------+
//
// Version 3 is of a carousel, which sends all GOFs of a stream at once. It is version 1, but that the index is the
// packet's number in its fountain, and that two more fields of 32 bits follow the sizes: GOFs and PerChannel.
type Packet struct {
	GOF
	Sequence uint16 // counts the packets to one address
	Time     uint32 // of sending, in Ticks
	Layer    int    // 0 is the base layer
	Index    int    // counts the layer's packets: the source, and then the repair
	Symbols  []byte

	// Version 2 has these in place of the last three, and of the GOF's Number, Position, Room and Sizes.
	Serial uint32
	Live   []byte
}

// A Session is one run of a sender.
type Session struct {
	Start uint64 // Unix time in microseconds
	SSRC  uint32
}

// A GOF is what every packet of a group of frames says of it. So any one packet
// tells a receiver what each layer costs.
type GOF struct {
	Session
	Number   uint32
	Position uint32 // the frames before it in the session
	Frames   int    // of one view, if there are two
	Duration time.Duration
	Lap      uint16 // how often the sender's input has started over
	Loss     int    // the percentage that the repair packets make good
	Room     int    // the most bytes of symbols in a packet
	Count    int    // of layers, with the base layer
	Sizes    [MaxCount]int

	// In a carousel, the GOFs of the stream, and how many in a row share each channel. Otherwise they are 0.
	GOFs, PerChannel uint32
}

// Constants and limits of the format.
const (
	Version         = 1
	LiveVersion     = 2
	CarouselVersion = 3
	MaxChannels     = 4096
	Ticks           = 90000 // of RTP time in a second
	MaxCount        = 1 + gof.MaxLayers
	MaxLoss         = 50
	MaxDuration     = 10 * time.Minute
	MaxBytes        = 1<<24 - 1 // in all layers of a GOF

	// Bounds on the limit that a sender sets on the size of its datagrams.
	MinSize = 128
	MaxSize = 8192

	// Tiers is how many groups a layer has: one for its source packets, and the
	// rest for equal parts of its repair packets.
	Tiers = 7
)

const (
	payloadType = 96
	rtpSize     = 12
	fixedSize   = rtpSize + 30
	liveSize    = rtpSize + 22
	// CarouselOverhead is the bytes that version 3 has more than version 1.
	CarouselOverhead = 8
	sizeSize         = 3
	keyedFlag        = 0x80
)

// Why a datagram is not a packet.
var (
	ErrForeign  = errors.New("they are not wzcast's, or are damaged")
	ErrVersion  = errors.New("they are of another version of wzcast; run the same one at both ends")
	ErrNeedsKey = errors.New("they are authenticated; give the sender's --key-file")
	ErrNoKey    = errors.New("they are not authenticated; give the sender the same --key-file")
	ErrForged   = errors.New("they fail authentication; check that both ends have the same --key-file")
)

// Shape returns how a layer is cut into packets.
func (g *GOF) Shape(layer int) fountain.Shape { return fountain.NewShape(g.Sizes[layer], g.Room) }

// Sent returns how many packets a layer has in its first so many tiers.
func (g *GOF) Sent(layer, tiers int) int {
	if tiers == 0 {
		return 0
	}
	s := g.Shape(layer)
	return s.Source + ((s.Sent(g.Loss)-s.Source)*(tiers-1)+Tiers-2)/(Tiers-1)
}

// A Group is a part of a stream that can be joined by itself. In a carousel, its tier is its channel.
type Group struct{ Layer, Tier int }

// Group returns the group that the packet is sent to.
func (p *Packet) Group() Group {
	if p.GOFs > 0 {
		return Group{p.Layer, p.Channel(p.Number)}
	}
	tier := 0
	for p.Live == nil && p.Count > 0 && p.Index >= p.Sent(p.Layer, tier+1) {
		tier++
	}
	return Group{p.Layer, tier}
}

// Channel returns the one on which a carousel sends a GOF.
func (g *GOF) Channel(number uint32) int { return int(number / g.PerChannel) }

// Fountain returns the packet's number in its layer's fountain.
func (p *Packet) Fountain() int {
	if p.GOFs > 0 {
		return p.Index
	}
	return p.Shape(p.Layer).Number(p.Index, p.Sent(p.Layer, Tiers), int(p.Lap))
}

// Overhead returns the bytes of a datagram that are not symbols.
func (k *Key) Overhead(count int) int { return fixedSize + count*sizeSize + k.size() }

// LiveOverhead returns the bytes of a datagram of version 2 that are not its .wz packet.
func (k *Key) LiveOverhead() int { return liveSize + k.size() }

// Marshal returns the datagram of a packet.
func (k *Key) Marshal(p *Packet) []byte {
	b := make([]byte, rtpSize, k.Overhead(p.Count)+CarouselOverhead+len(p.Symbols)+len(p.Live))
	h := rtp.Header{Version: 2, PayloadType: payloadType, SequenceNumber: p.Sequence, Timestamp: p.Time, SSRC: p.SSRC}
	_, _ = h.MarshalTo(b) // It fits.
	loss, be := byte(p.Loss), binary.BigEndian
	if k != nil {
		loss |= keyedFlag
	}
	b = be.AppendUint64(append(b, Version, loss, byte(p.Frames-1), byte(p.Count<<4|p.Layer)), p.Start)
	if p.Live != nil {
		b[rtpSize] = LiveVersion
		b = be.AppendUint32(be.AppendUint32(b, p.Serial), uint32(p.Duration/time.Microsecond))
		b = append(be.AppendUint16(b, p.Lap), p.Live...)
		return append(b, k.sum(b)...)
	}
	for _, v := range []uint32{p.Number, p.Position, uint32(p.Duration / time.Microsecond)} {
		b = be.AppendUint32(b, v)
	}
	for _, v := range []uint16{p.Lap, uint16(p.Room), uint16(p.Index)} {
		b = be.AppendUint16(b, v)
	}
	for _, size := range p.Sizes[:p.Count] {
		b = be.AppendUint16(append(b, byte(size>>16)), uint16(size))
	}
	if p.GOFs > 0 {
		b[rtpSize] = CarouselVersion
		b = be.AppendUint32(be.AppendUint32(b, p.GOFs), p.PerChannel)
	}
	b = append(b, p.Symbols...)
	return append(b, k.sum(b)...)
}

// Parse checks a datagram and reads it. The packet's symbols alias b.
func (k *Key) Parse(b []byte) (*Packet, error) {
	var h rtp.Header
	if n, err := h.Unmarshal(b); err != nil || n != rtpSize || h.Version != 2 || h.PayloadType != payloadType || len(b) < rtpSize+2 {
		return nil, ErrForeign
	}
	live, carousel := b[rtpSize] == LiveVersion, b[rtpSize] == CarouselVersion
	known := live || carousel || b[rtpSize] == Version
	b, err := k.check(b, b[rtpSize+1]&keyedFlag != 0)
	switch {
	case err != nil && !known: // It is most likely another program's RTP, which no key would help.
		return nil, ErrForeign
	case err != nil:
		return nil, err
	case len(b) > rtpSize && !known:
		return nil, ErrVersion
	case len(b) < fixedSize: // No .wz packet is so short either.
		return nil, ErrForeign
	}
	f, rest, be := b[rtpSize:], b[fixedSize:], binary.BigEndian
	p := &Packet{Sequence: h.SequenceNumber, Time: h.Timestamp, Layer: int(f[3] & 15), GOF: GOF{
		Loss: int(f[1] &^ keyedFlag), Frames: int(f[2]) + 1, Count: int(f[3] >> 4), Session: Session{be.Uint64(f[4:]), h.SSRC},
	}}
	if live {
		p.Serial, p.Duration, p.Lap, p.Live = be.Uint32(f[12:]), time.Duration(be.Uint32(f[16:]))*time.Microsecond, be.Uint16(f[20:]), b[liveSize:]
		if p.Count < 1 || p.Count > MaxCount || p.Layer != 0 || !p.sane() {
			return nil, ErrForeign
		}
		return p, nil
	}
	p.Number, p.Position, p.Duration = be.Uint32(f[12:]), be.Uint32(f[16:]), time.Duration(be.Uint32(f[20:]))*time.Microsecond
	p.Lap, p.Room, p.Index = be.Uint16(f[24:]), int(be.Uint16(f[26:])), int(be.Uint16(f[28:]))
	if p.Count > MaxCount || len(rest) < p.Count*sizeSize {
		return nil, ErrForeign
	}
	for i := range p.Count {
		p.Sizes[i], rest = int(rest[0])<<16|int(be.Uint16(rest[1:])), rest[sizeSize:]
	}
	if carousel {
		if len(rest) < CarouselOverhead {
			return nil, ErrForeign
		}
		p.GOFs, p.PerChannel, rest = be.Uint32(rest), be.Uint32(rest[4:]), rest[CarouselOverhead:]
		if p.Count == 0 || p.Number >= p.GOFs || p.PerChannel == 0 || (p.GOFs-1)/p.PerChannel >= MaxChannels {
			return nil, ErrForeign
		}
	}
	p.Symbols = rest
	if !p.Valid() || p.Count > 0 && (p.Layer >= p.Count || p.Index >= p.indices() || len(rest) != p.Shape(p.Layer).Size()) {
		return nil, ErrForeign
	}
	return p, nil
}

// indices returns how many a packet's layer has.
func (p *Packet) indices() int {
	if p.GOFs > 0 {
		return p.Shape(p.Layer).Distinct()
	}
	return p.Sent(p.Layer, Tiers)
}

// Valid reports whether a GOF is within the limits of the format.
func (g *GOF) Valid() bool {
	total := 0
	for _, size := range g.Sizes[:g.Count] {
		if total += size; size < 1 || size > fountain.MaxBytes(g.Room) {
			return false
		}
	}
	return total <= MaxBytes && g.Room <= MaxSize && g.sane()
}

// sane checks the fields that both versions have.
func (g *GOF) sane() bool { return g.Loss <= MaxLoss && g.Duration > 0 && g.Duration <= MaxDuration }

// Period returns the duration of a frame.
func (g *GOF) Period() time.Duration { return g.Duration / time.Duration(g.Frames) }
