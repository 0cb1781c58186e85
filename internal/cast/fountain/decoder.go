package fountain

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/raptor10"
)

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
