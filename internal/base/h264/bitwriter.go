package h264

import "math/bits"

// A bitWriter writes one NAL unit, escaping it as it goes (7.4.1). A copy of it
// marks a point to go back to. The zero value only counts bits.
type bitWriter struct {
	count   int    // bits written, without the header and escapes
	nal     []byte // nil if only counting
	pending uint64 // the last count%8 bits are not yet in nal
}

func newBitWriter(nalType byte) bitWriter {
	const reference = 3 << 5 // nal_ref_idc
	return bitWriter{nal: append(make([]byte, 0, 256), reference|nalType)}
}

// u writes a number of up to 48 bits.
func (w *bitWriter) u(n, v int) {
	if w.nal != nil {
		w.emit(n, v)
	}
	w.count += n
}

func (w *bitWriter) emit(n, v int) {
	w.pending = w.pending<<(n&63) | uint64(v)
	for n += w.count & 7; n >= 8; n -= 8 {
		b, end := byte(w.pending>>((n-8)&63)), len(w.nal)
		if b <= 3 && w.nal[end-1] == 0 && w.nal[end-2] == 0 { // the header is never zero
			w.nal = append(w.nal, 3)
		}
		w.nal = append(w.nal, b)
	}
}

func (w *bitWriter) flag(set bool) {
	if set {
		w.u(1, 1)
	} else {
		w.u(1, 0)
	}
}

// ueBits is the length of an Exp-Golomb code (9.1).
func ueBits(v int) int { return 2*bits.Len(uint(v+1)) - 1 }

// signedCode is the code number of a signed value (9.1.1).
func signedCode(v int) int { return max(2*v-1, -2*v) }

func (w *bitWriter) ue(v int) { w.u(ueBits(v), v+1) }

func (w *bitWriter) se(v int) { w.ue(signedCode(v)) }

func (w *bitWriter) code(v *vlc, value int) {
	word := v.words[value]
	w.u(int(word.length), int(word.bits))
}

func (w *bitWriter) align() { w.u(-w.count&7, 0) }

// finish writes rbsp_trailing_bits and returns the NAL unit.
func (w *bitWriter) finish() []byte {
	w.u(1, 1)
	w.align()
	return w.nal
}
