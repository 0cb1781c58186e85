// Package packet is the wire format of one packet, and the splitting of a unit into several.
package packet

import (
	"encoding/binary"
	"errors"
	"hash/crc32"

	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A Packet is laid out as follows, big-endian:
//
//	 0               1               2               3
//	+---------------+-----+-+-------+-+-+---------------------------+
//	|   sync 0xD7   | ver |L| kind  |C|M|  size of packet, less 1   |
//	+---------------+-----+-+-------+-+-+-----------+---------------+
//	|            GOF tag            |     unit      | fragment ...  |
//	+-------------------------------+---------------+---------------+
//	|                          payload ...                          |
//	+---------------------------------------------------------------+
//	|                CRC-32C of all the bytes above                 |
//	+---------------------------------------------------------------+
//
// kind is 0 for the GOF header, 1 for the base layer, and 2 to 9 for enhancement
// layers 1 to 8. 10 is control data, 11 base parity, 12 a share or symbol that
// involves the enhancement, and 13 a symbol of the base layer alone.
// Those four, and the packets of rateless layers, have a number in place of L, C,
// M, unit and fragment. 14 is early parity, and 15 the parity of a live GOF.
// fragment is a varint that counts the unit's packets, and L marks the last.
// M means that a NAL unit goes on in the next packet, and C that it began in the
// one before. Every version keeps sync, ver, the size and the CRC in these places.
type Packet struct {
	Kind, Unit, Fragment  int
	Tag                   uint16
	Last, Continued, More bool
	Payload               []byte
}

// The kinds of packet. Those of the enhancement layers follow KindBase.
const (
	KindHeader      = 0
	KindBase        = 1
	KindLastLayer   = KindBase + gof.MaxLayers
	KindControl     = 10
	KindParity      = 11
	KindShare       = 12
	KindSymbol      = 13
	KindEarlyParity = 14
	KindWindow      = 15
)

// The fields of a packet, and their bounds.
const (
	SyncByte     = 0xD7
	Version      = 1
	MaxSize      = 1 << 14
	MaxFragment  = 1<<28 - 1
	FramingSize  = 4 // up to and including the size
	ChecksumSize = 4
	fixedFields  = 7
	Overhead     = fixedFields + 1 + ChecksumSize // with a fragment under 128

	lastFlag      = 0x10
	ContinuedFlag = 0x8000
	MoreFlag      = 0x4000
)

// Errors in reading a stream.
var (
	ErrInvalid     = errors.New("invalid stream")
	ErrUnsupported = errors.New("unsupported stream")
)

// Castagnoli is the table of the checksum.
var Castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Numbered spreads a number of 18 bits over the fields that a
// fragment needs, so that the overhead never grows.
func Numbered(kind, n int, payload []byte) Packet {
	return Packet{
		Kind: kind, Unit: n & 0xff, Fragment: n >> 8 & 0x7f,
		Last: n>>15&1 != 0, Continued: n>>16&1 != 0, More: n>>17&1 != 0, Payload: payload,
	}
}

// Number undoes Numbered.
func (p Packet) Number() int {
	return p.Unit | p.Fragment&0x7f<<8 | Flag(p.Last, 1<<15) | Flag(p.Continued, 1<<16) | Flag(p.More, 1<<17)
}

// OverheadAt returns the bytes that a packet adds to the payload of a fragment.
func OverheadAt(fragment int) int {
	n := Overhead
	for ; fragment >= 0x80; fragment >>= 7 {
		n++
	}
	return n
}

// Size returns the bytes on the wire.
func (p Packet) Size() int { return OverheadAt(p.Fragment) + len(p.Payload) }

// TotalSize returns the bytes on the wire of some packets.
func TotalSize(packets []Packet) (size int) {
	for _, p := range packets {
		size += p.Size()
	}
	return size
}

// Flag returns mask if it is set, and otherwise 0.
func Flag(set bool, mask int) int {
	if set {
		return mask
	}
	return 0
}

// AppendTo appends the packet as it is sent.
func (p Packet) AppendTo(b []byte) []byte {
	start := len(b)
	b = append(b, SyncByte, byte(Version<<5|Flag(p.Last, lastFlag)|p.Kind))
	b = binary.BigEndian.AppendUint16(b, uint16(Flag(p.Continued, ContinuedFlag)|Flag(p.More, MoreFlag)|(p.Size()-1)))
	b = binary.BigEndian.AppendUint16(b, p.Tag)
	b = binary.AppendUvarint(append(b, byte(p.Unit)), uint64(p.Fragment))
	b = append(b, p.Payload...)
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b[start:], Castagnoli))
}

// ClaimedSize returns the size of the packet that starts with these FramingSize bytes.
func ClaimedSize(b []byte) int { return int(binary.BigEndian.Uint16(b[2:]))%MaxSize + 1 }

// VersionOf returns the version of the packet that starts with these FramingSize bytes.
func VersionOf(b []byte) int { return int(b[1] >> 5) }

// Intact reports whether b is exactly one packet, of any version.
func Intact(b []byte) bool {
	body := len(b) - ChecksumSize
	return body >= FramingSize && crc32.Checksum(b[:body], Castagnoli) == binary.BigEndian.Uint32(b[body:])
}

// Parse parses an intact packet of this version. The payload aliases b.
func Parse(b []byte) (Packet, bool) {
	if len(b) < Overhead {
		return Packet{}, false
	}
	rest := b[fixedFields : len(b)-ChecksumSize]
	fragment, n := binary.Uvarint(rest)
	if n <= 0 || fragment > MaxFragment {
		return Packet{}, false
	}
	flags := binary.BigEndian.Uint16(b[2:])
	return Packet{
		Kind:      int(b[1] & 0x0f),
		Last:      b[1]&lastFlag != 0,
		Continued: flags&ContinuedFlag != 0,
		More:      flags&MoreFlag != 0,
		Tag:       binary.BigEndian.Uint16(b[4:]),
		Unit:      int(b[6]),
		Fragment:  int(fragment),
		Payload:   rest[n:],
	}, true
}
