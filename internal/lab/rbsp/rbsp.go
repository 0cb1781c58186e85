// Package rbsp reads and writes the fields of an H.264 NAL unit (clauses 7.2 and 9.1), for experiments
// that look into the headers of streams that they made themselves. It checks nothing.
package rbsp

import (
	"bytes"
	"math/bits"
)

// A Reader reads the payload of a NAL unit, and ones after its end.
type Reader struct {
	data []byte
	at   int
}

// NewReader starts after the unit's first byte.
func NewReader(nal []byte) *Reader {
	return &Reader{data: bytes.ReplaceAll(nal[1:], []byte{0, 0, 3}, []byte{0, 0})}
}

// Bits reads a field of n bits.
func (r *Reader) Bits(n int) (v int) {
	for range n {
		bit := 1
		if r.at/8 < len(r.data) {
			bit = int(r.data[r.at/8] >> (7 - r.at%8) & 1)
		}
		v, r.at = v<<1|bit, r.at+1
	}
	return v
}

// UE reads an Exp-Golomb code.
func (r *Reader) UE() int {
	zeros := 0
	for r.Bits(1) == 0 {
		zeros++
	}
	return 1<<zeros - 1 + r.Bits(zeros)
}

// SkipUE passes over n Exp-Golomb codes.
func (r *Reader) SkipUE(n int) {
	for range n {
		r.UE()
	}
}

// A Writer builds a NAL unit. Its zero value is empty.
type Writer struct {
	data []byte
	at   int
}

// Bits writes v in n bits.
func (w *Writer) Bits(n, v int) {
	for i := n - 1; i >= 0; i-- {
		if w.at%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.at/8] |= byte(v>>i&1) << (7 - w.at%8)
		w.at++
	}
}

// UE writes an Exp-Golomb code.
func (w *Writer) UE(v int) { w.Bits(2*bits.Len(uint(v+1))-1, v+1) }

// NAL ends the payload, and returns it after a header, with emulation prevention.
func (w *Writer) NAL(header byte) []byte {
	w.Bits(1, 1)
	out := []byte{header}
	for _, b := range w.data {
		if b <= 3 && bytes.HasSuffix(out, []byte{0, 0}) {
			out = append(out, 3)
		}
		out = append(out, b)
	}
	return out
}
