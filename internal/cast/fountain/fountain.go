// Package fountain turns a block of bytes into any number of packets, of which
// almost any set that is slightly larger than the block gives it back. The code is
// the systematic Raptor code of RFC 5053.
package fountain

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

const (
	// grain is the most symbols in a packet, and the number of spare symbols with
	// which the code all but never fails. So one spare packet is usually enough.
	grain = 16
	// distinctIDs leaves out the IDs whose symbols are those of the first.
	distinctIDs = raptor10.IDs - 15
)

// A Shape says how a block is cut into packets.
type Shape struct {
	Bytes   int // in the block
	Source  int // packets that hold the block as it is
	symbols int // in a packet
	width   int // of a symbol
}

// MaxBytes returns the size of the largest block whose packets have so much room.
func MaxBytes(room int) int { return room / grain * grain * raptor10.MaxSymbols }

// NewShape cuts 1 to MaxBytes(room) bytes into packets of equal size, at most room.
func NewShape(bytes, room int) Shape {
	s := Shape{Bytes: bytes, Source: fixed.CeilDiv(bytes, room/grain*grain), symbols: grain}
	for s.Source*s.symbols > raptor10.MaxSymbols {
		s.symbols /= 2
	}
	s.width = fixed.CeilDiv(bytes, s.Source*s.symbols)
	return s
}

// Size returns the bytes in each packet.
func (s Shape) Size() int { return s.symbols * s.width }

// Needed returns how many packets must arrive, if any of the source is lost. It
// is Xu's a = ⌈K(1+ε)/Q⌉.
func (s Shape) Needed() int { return s.Source + grain/s.symbols }

// Sent returns how many packets to send if so many in a hundred, at most 50, are
// lost at random. That is √7 standard deviations more than the
// mean number that it takes for Needed to arrive.
func (s Shape) Sent(lost int) int {
	if lost == 0 {
		return s.Source
	}
	a := s.Needed()
	return fixed.CeilDiv(100*a+fixed.Root(int64(700*a*lost)), 100-lost)
}

// Number names packet i of the n that are sent on one lap of a loop. Each lap has
// repair packets that no earlier one had, until the code has no more.
func (s Shape) Number(i, n, lap int) int {
	if i < s.Source {
		return i
	}
	repair := int64(lap)*int64(n-s.Source) + int64(i-s.Source)
	return s.Source + int(repair%int64(s.Distinct()-s.Source))
}

// Distinct returns how many different packets the code has.
func (s Shape) Distinct() int { return distinctIDs / s.symbols }

// An Encoder makes the packets of one block.
type Encoder struct {
	shape Shape
	code  *raptor10.Encoder
}

// NewEncoder returns an Encoder for a block of the given shape.
func NewEncoder(s Shape, block []byte) (*Encoder, error) {
	padded := make([]byte, s.Source*s.Size())
	copy(padded, block)
	code, err := raptor10.NewEncoder(slices.Collect(slices.Chunk(padded, s.width)))
	return &Encoder{s, code}, err
}

// Packet returns the packet with a Number.
func (e *Encoder) Packet(number int) []byte {
	b := make([]byte, 0, e.shape.Size())
	for i := range e.shape.symbols {
		b = append(b, e.code.Symbol(number*e.shape.symbols+i)...)
	}
	return b
}

// attempts bounds the work and memory that one block can demand.
const attempts = 3

// A Decoder collects the packets of one block.
type Decoder struct {
	shape   Shape
	ids     []int
	symbols [][]byte
	direct  int      // source packets among them
	source  [][]byte // once the block is whole
}

// NewDecoder returns a Decoder for a block of the given shape.
func NewDecoder(s Shape) *Decoder { return &Decoder{shape: s} }

// Whole reports whether the block is known.
func (d *Decoder) Whole() bool { return d.source != nil }

// Add keeps a packet, which must have the shape's Size and a new Number.
func (d *Decoder) Add(number int, packet []byte) {
	s := d.shape
	if d.Whole() || len(d.ids) >= (s.Needed()+attempts-1)*s.symbols {
		return
	}
	for i, symbol := range slices.Collect(slices.Chunk(packet, s.width)) {
		d.ids, d.symbols = append(d.ids, number*s.symbols+i), append(d.symbols, symbol)
	}
	if number < s.Source {
		d.direct++
	}
	if d.direct == s.Source || len(d.ids) >= s.Needed()*s.symbols {
		if source, whole := d.solve(); whole {
			d.source, d.ids, d.symbols = source, nil, nil
		}
	}
}

func (d *Decoder) solve() ([][]byte, bool) {
	return raptor10.Decode(d.shape.Source*d.shape.symbols, d.ids, d.symbols)
}

// Result returns the parts of the block that are known, joined in order, and how
// many of those bytes come before the first gap.
func (d *Decoder) Result() (known []byte, prefix int) {
	source := d.source
	if source == nil {
		source, _ = d.solve()
	}
	gap := slices.IndexFunc(source, func(symbol []byte) bool { return symbol == nil })
	if known = slices.Concat(source...); gap < 0 {
		return known[:d.shape.Bytes], d.shape.Bytes
	}
	return known, min(gap*d.shape.width, d.shape.Bytes)
}
