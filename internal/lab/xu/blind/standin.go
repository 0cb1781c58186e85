package blind

import (
	"bytes"
	"errors"
	"math/bits"
)

// sliceSyntax is what the parameter sets say of a slice header (H.264, clause 7.3.3).
type sliceSyntax struct {
	frameNumBits      int
	deblockingControl bool
}

// parseSliceSyntax reads the SPS and PPS of one of wz's base encoders.
func parseSliceSyntax(params [][]byte) (s sliceSyntax, _ error) {
	const spsType, ppsType, orderByFrameNum = 7, 8, 2
	for _, nal := range params {
		switch r := newBitReader(nal); nal[0] & 31 {
		case spsType:
			r.u(24) // profile, constraints and level
			r.ue()  // its ID
			s.frameNumBits = r.ue() + 4
			if r.ue() != orderByFrameNum {
				return s, errors.New("simple concealment needs pic_order_cnt_type 2; use the built-in base encoder")
			}
		case ppsType:
			r.skipCodes(2) // IDs
			r.u(2)         // entropy coding, field order
			r.skipCodes(3) // slice groups, references
			r.u(3)         // weighted prediction
			r.skipCodes(3) // QPs
			s.deblockingControl = r.u(1) == 1
		}
	}
	return s, nil
}

// The values of slice_type.
const (
	sliceP = 0
	sliceI = 2
)

// skipped returns a P slice in the place of a lost one, which skips every macroblock
// before end. A slice predicts no motion from another, so all its vectors are zero.
func (s sliceSyntax) skipped(lost []byte, end int) []byte {
	w, first := s.header(lost, sliceP)
	w.ue(end - first) // mb_skip_run
	return w.nal(lost[0])
}

// grey returns an I slice in the place of a lost one. Its macroblocks have DC
// prediction and no residual, and so are as grey as the first, which has no neighbours.
func (s sliceSyntax) grey(lost []byte, end int) []byte {
	const intra16x16DC = 3
	w, first := s.header(lost, sliceI)
	for range end - first {
		w.ue(intra16x16DC)
		w.u(3, 0b111) // DC prediction of chroma, the same QP, and no DC coefficients
	}
	return w.nal(lost[0])
}

// header starts a slice at the same frame and macroblock as another, and returns that macroblock.
func (s sliceSyntax) header(other []byte, sliceType int) (w *bitWriter, first int) {
	const idrType = 5
	r, w := newBitReader(other), &bitWriter{}
	first = r.ue()
	r.ue() // its type
	w.ue(first)
	w.ue(sliceType)
	w.ue(r.ue()) // the PPS
	w.u(s.frameNumBits, r.u(s.frameNumBits))
	if sliceType == sliceP {
		w.u(2, 0) // the usual number and order of references
	}
	if other[0]&31 == idrType {
		w.ue(r.ue()) // idr_pic_id
		w.u(1, 0)    // no_output_of_prior_pics_flag
	}
	w.u(1, 0) // the usual marking
	w.ue(0)   // and QP
	if s.deblockingControl {
		w.ue(1) // no deblocking
	}
	return w, first
}

// A bitReader reads the payload of a NAL unit, and ones after its end.
type bitReader struct {
	data []byte
	at   int
}

func newBitReader(nal []byte) *bitReader {
	return &bitReader{data: bytes.ReplaceAll(nal[1:], []byte{0, 0, 3}, []byte{0, 0})}
}

func (r *bitReader) u(n int) (v int) {
	for range n {
		bit := 1
		if r.at/8 < len(r.data) {
			bit = int(r.data[r.at/8] >> (7 - r.at%8) & 1)
		}
		v, r.at = v<<1|bit, r.at+1
	}
	return v
}

// ue reads an Exp-Golomb code (clause 9.1).
func (r *bitReader) ue() int {
	zeros := 0
	for r.u(1) == 0 {
		zeros++
	}
	return 1<<zeros - 1 + r.u(zeros)
}

func (r *bitReader) skipCodes(n int) {
	for range n {
		r.ue()
	}
}

type bitWriter struct {
	data []byte
	at   int
}

func (w *bitWriter) u(n, v int) {
	for i := n - 1; i >= 0; i-- {
		if w.at%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.at/8] |= byte(v>>i&1) << (7 - w.at%8)
		w.at++
	}
}

func (w *bitWriter) ue(v int) { w.u(2*bits.Len(uint(v+1))-1, v+1) }

// nal ends the payload, and returns it after a header, with emulation prevention (clause 7.4.1).
func (w *bitWriter) nal(header byte) []byte {
	w.u(1, 1)
	out := []byte{header}
	for _, b := range w.data {
		if b <= 3 && bytes.HasSuffix(out, []byte{0, 0}) {
			out = append(out, 3)
		}
		out = append(out, b)
	}
	return out
}
