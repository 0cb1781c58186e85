package arith

// A Mark is a point in a message. It lets an encoder find how far a decoder
// gets in a message that has been cut, without decoding it.
type Mark struct {
	written   int
	low, used uint32
}

// Mark returns the point after the bits coded so far.
func (e *Encoder) Mark() Mark { return Mark{len(e.out), uint32(e.low), uint32(e.used)} }

// Reached reports whether the first n bytes of the finished message determine
// every bit before the mark. They do if all their continuations lie in its range.
func (m Mark) Reached(message []byte, n int) bool {
	if n < m.written {
		return false
	}
	var code, slack uint32 // as a Decoder has them
	for i := m.written; i < m.written+4; i++ {
		code, slack = code<<8, slack<<8
		if i < len(message) {
			code |= uint32(message[i])
		}
		if i >= n {
			slack |= 0xff
		}
	}
	offset, lost := code-m.low, code&slack // a carry out of low cancels, modulo 2^32
	return offset >= lost && uint64(offset-lost)+uint64(slack) < fullRange-uint64(m.used)
}
