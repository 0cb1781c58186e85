// Package nsq is the nested scalar quantizer (Xu, section II.C.1), split into
// embedded bit planes.
//
// A value's index is sent most significant bit first, without the bits above
// [Quantizer.Planes]. What has arrived therefore names a [Coset]: cells that
// repeat along the line. The decoder takes the one nearest its side information.
package nsq

import (
	"fmt"
	"math/bits"
)

// Limits of a quantizer. Values are 16-bit, so more planes would say nothing.
const (
	MaxPlanes = 15
	MaxStep   = 1 << 14
)

// offset is added to every index. Its bits alternate, so that zero lies a third
// of the way into its cell in every plane. A cell edge at zero would cost a
// whole bit for each of the many coefficients that are nearly zero.
const offset = 0x5555

// A Quantizer is uniform, but for a wider cell around zero.
type Quantizer struct {
	step, zero int32
	planes     int
	reciprocal uint64
}

// New returns the quantizer with the given finest step, whose zero cell
// reaches deadZone to each side, and whose nesting ratio is 2^planes.
func New(step, deadZone, planes int) (Quantizer, error) {
	if step < 1 || step > MaxStep || deadZone < 1 || deadZone > MaxStep || planes < 0 || planes > MaxPlanes {
		return Quantizer{}, fmt.Errorf("nsq: step %d, dead zone %d and %d planes: the first two must be 1 to %d, and planes 0 to %d",
			step, deadZone, planes, MaxStep, MaxPlanes)
	}
	return Quantizer{int32(step), int32(deadZone), planes, 1<<32/uint64(step) + 1}, nil
}

// Planes returns the number of bit planes. Plane 0 is the finest.
func (q *Quantizer) Planes() int { return q.planes }

func (q *Quantizer) index(x int16) int32 {
	sign := int32(x) >> 31
	magnitude := max((int32(x)^sign)-q.zero+q.step, 0) // of x + 1/2, so that both sides are alike
	return (int32(uint64(magnitude)*q.reciprocal>>32) ^ sign) - sign + offset
}

// edge returns the least value with the given index.
func (q *Quantizer) edge(index int32) int32 {
	k := index - offset
	return k*q.step - q.zero + (-k>>31)&(2*q.zero-q.step)
}

// Bit returns x's bit in a plane.
func (q *Quantizer) Bit(x int16, plane int) uint8 { return uint8(q.index(x) >> (plane & 31) & 1) }

// A Coset is the bits of an index that are known so far, after a leading 1.
type Coset uint16

// Unknown is the coset of which no bit is known.
const Unknown Coset = 1

// Known returns the number of known bits.
func (c Coset) Known() int { return bits.Len16(uint16(c)) - 1 }

// Refine returns c with the bit of the next plane added.
func (c Coset) Refine(bit uint8) Coset { return c<<1 | Coset(bit) }

// Coset returns the coset of x once the planes down to the given one are known.
func (q *Quantizer) Coset(x int16, plane int) Coset {
	lead := int32(1) << (max(q.planes-plane, 0) & 31)
	return Coset(lead | q.index(x)>>(plane&31)&(lead-1))
}

// A Cell is the values from Low up to, but not including, High. The next
// plane's bit is 0 under Split and 1 from there on.
type Cell struct{ Low, Split, High int32 }

// Cell returns the cell of c whose middle is nearest to guess, counting in
// steps. It is the right one if guess is within a quarter of the nesting period
// of the value; once all planes are known, within nearly half of it.
func (q *Quantizer) Cell(c Coset, guess int16) Cell {
	plane := (q.planes - c.Known()) & 31
	width, period := int32(1)<<plane, int32(1)<<(q.planes&31)
	from := q.index(guess) - (period+width)/2 + 1
	first := from + (int32(c)<<plane-from)&(period-1)
	return Cell{q.edge(first), q.edge(first + width/2), q.edge(first + width)}
}
