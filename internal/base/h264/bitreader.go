package h264

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// A bitReader reads the syntax elements of one NAL unit (7.2). After a bad
// element or the end of the data it goes on returning values that are in range,
// so that callers need check ok only now and then.
type bitReader struct {
	buf []byte // the payload, and then eight zero bytes
	pos int    // in bits
	end int    // the position of rbsp_stop_one_bit
	bad bool
}

func newBitReader(nal []byte) bitReader {
	buf := bytes.TrimRight(appendUnescaped(make([]byte, 0, len(nal)+8), nal[1:]), "\x00")
	end := -1
	if n := len(buf); n > 0 {
		end = 8*n - 1 - bits.TrailingZeros8(buf[n-1])
	}
	return bitReader{buf: append(buf, 0, 0, 0, 0, 0, 0, 0, 0), end: end}
}

func (r *bitReader) ok() bool { return !r.bad && r.pos <= r.end }

// more is more_rbsp_data.
func (r *bitReader) more() bool { return r.pos < r.end }

// peek returns at least 57 bits, the next one highest.
func (r *bitReader) peek() uint64 {
	at := min(r.pos>>3, len(r.buf)-8)
	return binary.BigEndian.Uint64(r.buf[at:at+8]) << (r.pos & 7)
}

// u reads an unsigned number of up to 32 bits.
func (r *bitReader) u(n int) int {
	v := r.peek() >> 1 >> ((63 - n) & 63)
	r.pos += n
	return int(v)
}

func (r *bitReader) flag() bool { return r.u(1) == 1 }

// golomb reads any Exp-Golomb code (9.1).
func (r *bitReader) golomb() uint32 {
	zeros := bits.LeadingZeros64(r.peek())
	if zeros > 31 {
		r.bad = true
		return 0
	}
	r.pos += zeros
	return uint32(r.u(zeros+1) - 1)
}

// ue reads an unsigned Exp-Golomb code that may not exceed limit.
func (r *bitReader) ue(limit int) int {
	v := r.golomb()
	if v > uint32(limit) {
		r.bad = true
		return 0
	}
	return int(v)
}

// signed reads any signed Exp-Golomb code (9.1.1).
func (r *bitReader) signed() int {
	v := r.golomb()
	size, even := int(v>>1+v&1), int(v&1)-1
	return (size ^ even) - even
}

// se reads a signed Exp-Golomb code in a range that includes zero.
func (r *bitReader) se(low, high int) int {
	v := r.signed()
	if v < low || v > high {
		r.bad = true
		return 0
	}
	return v
}
