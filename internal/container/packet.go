package container

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A packet is laid out as follows, big-endian:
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
// M, unit and fragment. Kinds 14 and 15 are skipped.
// fragment is a varint that counts the unit's packets, and L marks the last.
// M means that a NAL unit goes on in the next packet, and C that it began in the
// one before. Every version keeps sync, ver, the size and the CRC in these places.
type packet struct {
	kind, unit, fragment  int
	tag                   uint16
	last, continued, more bool
	payload               []byte
}

// Version is the version of the container.
const Version = 1

// Bounds on the size of a packet, overhead included.
const (
	MinPacketSize = 64
	MaxPacketSize = 1 << 14
)

// Overhead is the bytes that a packet adds to its payload. From fragment 128 of
// a unit it is one more, and so on as the varint grows.
const Overhead = fixedFields + 1 + checksumSize

const (
	syncByte     = 0xD7
	framingSize  = 4 // up to and including the size
	fixedFields  = 7
	checksumSize = 4
	maxFragment  = 1<<28 - 1

	kindHeader    = 0
	kindBase      = 1
	lastLayerKind = kindBase + gof.MaxLayers
	kindControl   = 10
	kindParity    = 11
	kindShare     = 12
	kindSymbol    = 13

	lastFlag      = 0x10
	continuedFlag = 0x8000
	moreFlag      = 0x4000
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (p packet) slot() Slot { return Slot{Layer: p.kind - kindBase, Index: p.unit} }

// numberedPacket spreads a number under MaxPackets over the fields that a
// fragment needs, so that the overhead never grows.
func numberedPacket(kind, n int, payload []byte) packet {
	return packet{
		kind: kind, unit: n & 0xff, fragment: n >> 8 & 0x7f,
		last: n>>15&1 != 0, continued: n>>16&1 != 0, more: n>>17&1 != 0, payload: payload,
	}
}

func (p packet) number() int {
	return p.unit | p.fragment&0x7f<<8 | flag(p.last, 1<<15) | flag(p.continued, 1<<16) | flag(p.more, 1<<17)
}

func overhead(fragment int) int {
	n := Overhead
	for ; fragment >= 0x80; fragment >>= 7 {
		n++
	}
	return n
}

func (p packet) size() int { return overhead(p.fragment) + len(p.payload) }

func flag(set bool, mask int) int {
	if set {
		return mask
	}
	return 0
}

func (p packet) appendTo(b []byte) []byte {
	start := len(b)
	b = append(b, syncByte, byte(Version<<5|flag(p.last, lastFlag)|p.kind))
	b = binary.BigEndian.AppendUint16(b, uint16(flag(p.continued, continuedFlag)|flag(p.more, moreFlag)|(p.size()-1)))
	b = binary.BigEndian.AppendUint16(b, p.tag)
	b = binary.AppendUvarint(append(b, byte(p.unit)), uint64(p.fragment))
	b = append(b, p.payload...)
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

// claimedSize returns the size of the packet that starts with these framingSize bytes.
func claimedSize(b []byte) int { return int(binary.BigEndian.Uint16(b[2:]))%MaxPacketSize + 1 }

func versionOf(b []byte) int { return int(b[1] >> 5) }

// intact reports whether b is exactly one packet, of any version.
func intact(b []byte) bool {
	body := len(b) - checksumSize
	return body >= framingSize && crc32.Checksum(b[:body], castagnoli) == binary.BigEndian.Uint32(b[body:])
}

// parsePacket parses an intact packet of this version. The payload aliases b.
func parsePacket(b []byte) (packet, bool) {
	if len(b) < Overhead {
		return packet{}, false
	}
	rest := b[fixedFields : len(b)-checksumSize]
	fragment, n := binary.Uvarint(rest)
	if n <= 0 || fragment > maxFragment {
		return packet{}, false
	}
	flags := binary.BigEndian.Uint16(b[2:])
	return packet{
		kind:      int(b[1] & 0x0f),
		last:      b[1]&lastFlag != 0,
		continued: flags&continuedFlag != 0,
		more:      flags&moreFlag != 0,
		tag:       binary.BigEndian.Uint16(b[4:]),
		unit:      int(b[6]),
		fragment:  int(fragment),
		payload:   rest[n:],
	}, true
}

// HasSignature reports whether a file that starts with these bytes starts as a
// .wz stream does.
func HasSignature(start []byte) bool { return len(start) > 0 && start[0] == syncByte }
