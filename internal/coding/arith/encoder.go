package arith

import "math/bits"

// An Encoder writes one message. The zero value is ready to use.
type Encoder struct {
	out  []byte
	low  uint64
	used uint64 // fullRange minus the width of the range
}

// Encode codes a bit whose probability is known.
func (e *Encoder) Encode(p Prob, bit bool) {
	width := fullRange - e.used
	if s := split(width, p); bit {
		width = s
	} else {
		e.low += s
		width -= s
	}
	for ; width < minRange; width <<= 8 {
		e.shift()
	}
	e.used = fullRange - width
}

// shift moves the top byte of low, and any carry, to the output.
func (e *Encoder) shift() {
	for i, carry := len(e.out)-1, e.low >= fullRange; carry; i-- {
		e.out[i]++
		carry = e.out[i] == 0
	}
	e.out = append(e.out, byte(e.low>>24))
	e.low = e.low << 8 % fullRange
}

// Bit codes a bit in a context.
func (e *Encoder) Bit(c *Context, bit bool) {
	e.Encode(c.Prob(), bit)
	c.Update(bit)
}

// Bits codes the low n bits of v, at one bit each.
func (e *Encoder) Bits(v, n int) {
	for n--; n >= 0; n-- {
		e.Encode(half, v>>n&1 != 0)
	}
}

// Uint codes v, which is at least 0 and under 2^30.
func (e *Encoder) Uint(m *Number, v int) {
	n := bits.Len(uint(v+1)) - 1
	for i := range min(n+1, maxLength) {
		e.Bit(&m.longer[i], i < n)
	}
	e.Bits(v+1, n)
}

// Int codes v, whose magnitude is under 2^30.
func (e *Encoder) Int(m *Number, v int) {
	e.Uint(m, max(v, -v))
	if v != 0 {
		e.Encode(half, v < 0)
	}
}

// Finish ends the message with the fewest bytes that determine all its bits,
// and returns it. The Encoder must not be used again.
func (e *Encoder) Finish() []byte {
	end := e.low + fullRange - e.used
	for n, cell := 0, uint64(fullRange); ; n, cell = n+1, cell>>8 {
		if start := (e.low + cell - 1) &^ (cell - 1); start+cell <= end {
			e.low = start
			for range n {
				e.shift()
			}
			return e.out
		}
	}
}
