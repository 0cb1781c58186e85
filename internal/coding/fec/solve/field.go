package solve

import (
	"bytes"
	"crypto/subtle"

	"github.com/klauspost/reedsolomon"
)

// field is GF(256), modulo x⁸ + x⁴ + x³ + x² + 1.
var field reedsolomon.LowLevel

const (
	// vector is the bytes that field multiplies at once. It takes any remainder a byte at a time.
	vector = 32
	// longSlice is the length from which field's wider XOR makes up for its slower start.
	longSlice = 256
)

// AddScaled adds factor times src to the start of dst.
func AddScaled(dst, src []byte, factor byte) {
	switch {
	case factor == 1 && len(src) < longSlice:
		subtle.XORBytes(dst, dst, src)
	case factor != 0 && len(src) > 0:
		field.GalMulSliceXor(factor, src, dst)
	}
}

func divide(b []byte, divisor byte) {
	if divisor != 1 {
		field.GalMulSlice(reedsolomon.Inv(divisor), b, b)
	}
}

func nonzero(b byte) bool { return b != 0 }

func isZero(b []byte) bool { return bytes.Count(b, []byte{0}) == len(b) }

// A table has a vector for each unknown.
type table struct {
	bytes []byte
	width int
}

func newTable(unknowns, width int) table { return table{make([]byte, unknowns*width), width} }

func (t table) row(u int32) []byte {
	start := int(u) * t.width
	return t.bytes[start : start+t.width : start+t.width]
}

// addTerms adds the left side of an equation to dst.
func (t table) addTerms(dst []byte, e Equation) {
	if t.width == 0 {
		return
	}
	for i, u := range e.Terms {
		AddScaled(dst, t.row(u), e.factor(i))
	}
}
