package wyner

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/wz-codec/wz/codes"
)

// A unit is a run of records. Each starts with a varint, whose low two bits are its kind:
//
//	kind  rest of varint  then
//	0     M               seed (1 byte), check (3), body: what is left of a bit plane
//	1     M               N (varint), seed, check, body: the bit plane's next N bits
//	2     length          the plan, which starts the first unit of the GOF or, in forward order, of each frame
//
// The body is the syndrome, or for a rateless code the number of symbols (varint).
const (
	wholeRecord = iota
	partRecord
	planRecord
	kinds = 4
)

// A record is a codeword, or the plan.
type record struct {
	kind    int
	n, m    int // source bits, and syndrome bits or precode parities
	seed    uint8
	check   uint32
	symbols int    // how many a rateless code sent
	data    []byte // the plan, the packed syndrome, or the symbols one to a byte
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum guards against other bits that fit the same parity.
func checksum(bits []uint8) uint32 { return crc32.Checksum(bits, castagnoli) >> 8 }

func (r *record) accepts(bits []uint8) bool { return checksum(bits) == r.check }

func planAsRecord(plan []byte) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(plan)*kinds+planRecord)), plan...)
}

func planSize(n int) int { return len(binary.AppendUvarint(nil, uint64(n*kinds))) + n }

func (r *record) appendTo(unit []byte, rateless bool) []byte {
	unit = binary.AppendUvarint(unit, uint64(r.m*kinds+r.kind))
	if r.kind == partRecord {
		unit = binary.AppendUvarint(unit, uint64(r.n))
	}
	unit = binary.BigEndian.AppendUint32(unit, uint32(r.seed)<<24|r.check)
	if rateless {
		return binary.AppendUvarint(unit, uint64(r.symbols))
	}
	return append(unit, r.data...)
}

// A cursor reads a unit. Once anything is missing or out of range, it has failed for good.
type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) varint(limit int) int {
	v, n := binary.Uvarint(c.rest)
	c.failed = c.failed || n <= 0 || v > uint64(limit)
	if c.failed {
		return 0
	}
	c.rest = c.rest[n:]
	return int(v)
}

func (c *cursor) bytes(n int) []byte {
	c.failed = c.failed || n > len(c.rest)
	if c.failed {
		return nil
	}
	data := c.rest[:n]
	c.rest = c.rest[n:]
	return data
}

func (c *cursor) record(rateless bool) (r record) {
	head := c.varint(codes.MaxLength * kinds)
	r.kind, r.m = head%kinds, head/kinds
	if r.kind >= planRecord {
		c.failed = c.failed || r.kind > planRecord
		r.data = c.bytes(r.m)
		return r
	}
	if r.kind == partRecord {
		r.n = c.varint(codes.MaxLength)
	}
	if b := c.bytes(4); b != nil {
		r.seed, r.check = b[0], binary.BigEndian.Uint32(b)&(1<<24-1)
	}
	if rateless {
		r.symbols = c.varint(codes.MaxLength)
	} else {
		r.data = c.bytes((r.m + 7) / 8)
	}
	return r
}

// plan reads the plan, or returns nil.
func (c *cursor) plan() []byte {
	if r := c.record(false); r.kind == planRecord {
		return r.data
	}
	return nil
}

// codeword reads a codeword of at most room bits.
func (c *cursor) codeword(room int, rateless bool) (record, bool) {
	r := c.record(rateless)
	if r.kind == wholeRecord {
		r.n = room
	}
	c.failed = c.failed || r.n < 1 || r.n > room
	return r, !c.failed
}

// Cut implements enhance.Coder. A unit is useful up to the end of any record,
// but a packet of rateless symbols only whole.
func (c *Coder) Cut(unit []byte, limit int) (n int) {
	if c.isRateless() {
		return len(unit) * index(len(unit) <= limit)
	}
	unit = unit[:max(0, min(limit, len(unit)))]
	for in := (cursor{rest: unit}); !in.failed; in.record(false) {
		n = len(unit) - len(in.rest)
	}
	return n
}
