package blind

import (
	"errors"

	"github.com/wz-codec/wz/internal/lab/rbsp"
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
		switch r := rbsp.NewReader(nal); nal[0] & 31 {
		case spsType:
			r.Bits(24) // profile, constraints and level
			r.UE()     // its ID
			s.frameNumBits = r.UE() + 4
			if r.UE() != orderByFrameNum {
				return s, errors.New("simple concealment needs pic_order_cnt_type 2; use the built-in base encoder")
			}
		case ppsType:
			r.SkipUE(2) // IDs
			r.Bits(2)   // entropy coding, field order
			r.SkipUE(3) // slice groups, references
			r.Bits(3)   // weighted prediction
			r.SkipUE(3) // QPs
			s.deblockingControl = r.Bits(1) == 1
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
	w.UE(end - first) // mb_skip_run
	return w.NAL(lost[0])
}

// grey returns an I slice in the place of a lost one. Its macroblocks have DC
// prediction and no residual, and so are as grey as the first, which has no neighbours.
func (s sliceSyntax) grey(lost []byte, end int) []byte {
	const intra16x16DC = 3
	w, first := s.header(lost, sliceI)
	for range end - first {
		w.UE(intra16x16DC)
		w.Bits(3, 0b111) // DC prediction of chroma, the same QP, and no DC coefficients
	}
	return w.NAL(lost[0])
}

// header starts a slice at the same frame and macroblock as another, and returns that macroblock.
func (s sliceSyntax) header(other []byte, sliceType int) (w *rbsp.Writer, first int) {
	const idrType = 5
	r, w := rbsp.NewReader(other), &rbsp.Writer{}
	first = r.UE()
	r.UE() // its type
	w.UE(first)
	w.UE(sliceType)
	w.UE(r.UE()) // the PPS
	w.Bits(s.frameNumBits, r.Bits(s.frameNumBits))
	if sliceType == sliceP {
		w.Bits(2, 0) // the usual number and order of references
	}
	if other[0]&31 == idrType {
		w.UE(r.UE()) // idr_pic_id
		w.Bits(1, 0) // no_output_of_prior_pics_flag
	}
	w.Bits(1, 0) // the usual marking
	w.UE(0)      // and QP
	if s.deblockingControl {
		w.UE(1) // no deblocking
	}
	return w, first
}
