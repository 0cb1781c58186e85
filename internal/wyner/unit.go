package wyner

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/slepianwolf"
)

// A unit is a run of records. Each starts with a varint, whose low two bits are its kind:
//
//	kind  rest of varint  then
//	0     M               seed (1 byte), check (3), syndrome: what is left of a round
//	1     M               N (varint), seed, check, syndrome: the round's next N bits
//	2     length          the plan, which starts the GOF's first unit
const (
	wholeRecord = iota
	partRecord
	planRecord
	kinds = 4
)

// A record is a codeword, or the plan.
type record struct {
	kind  int
	code  slepianwolf.Code // N is 0 in a wholeRecord, and the preset gives the family
	check uint32
	data  []byte
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum guards against other bits that have the same syndrome.
func checksum(bits []uint8) uint32 { return crc32.Checksum(bits, castagnoli) >> 8 }

func (r *record) appendTo(unit []byte) []byte {
	if r.kind == planRecord {
		return append(binary.AppendUvarint(unit, uint64(len(r.data)*kinds+planRecord)), r.data...)
	}
	unit = binary.AppendUvarint(unit, uint64(r.code.M*kinds+r.kind))
	if r.kind == partRecord {
		unit = binary.AppendUvarint(unit, uint64(r.code.N))
	}
	return append(binary.BigEndian.AppendUint32(unit, uint32(r.code.Seed)<<24|r.check), r.data...)
}

// nextRecord splits off a unit's first record, if that is whole and valid.
func nextRecord(unit []byte) (r record, rest []byte, ok bool) {
	head, n := binary.Uvarint(unit)
	if n <= 0 || head/kinds > codes.MaxLength || head%kinds > planRecord {
		return r, nil, false
	}
	r.kind, unit = int(head%kinds), unit[n:]
	size := int(head / kinds)
	if r.kind == partRecord {
		length, n := binary.Uvarint(unit)
		if n <= 0 || length == 0 || length > codes.MaxLength {
			return r, nil, false
		}
		r.code.N, unit = int(length), unit[n:]
	}
	if r.kind != planRecord {
		if len(unit) < 4 {
			return r, nil, false
		}
		r.code.M, r.code.Seed, r.check = size, unit[0], binary.BigEndian.Uint32(unit)&(1<<24-1)
		size, unit = r.code.SyndromeBytes(), unit[4:]
	}
	if len(unit) < size {
		return r, nil, false
	}
	r.data = unit[:size]
	return r, unit[size:], true
}

// Cut implements enhance.Coder. A unit is useful up to the end of any record.
func (*Coder) Cut(unit []byte, limit int) int {
	unit = unit[:max(0, min(limit, len(unit)))]
	for rest := unit; ; {
		_, next, ok := nextRecord(rest)
		if !ok {
			return len(unit) - len(rest)
		}
		rest = next
	}
}
