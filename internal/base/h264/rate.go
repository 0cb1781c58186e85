package h264

import (
	"math/big"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// A rateControl chooses a QP for each frame, so that a GOF uses its budget. It
// models a frame's bits as its complexity over the quantizer step, and encodes a
// frame again when the model was far out.
type rateControl struct {
	budget, left int64 // bits for the GOF, and those not yet spent
	done         int   // frames

	// Frames share the budget by weight, which is what they would cost at one QP.
	weights    []int64 // nil if there was no first pass
	weightLeft int64

	qp         int   // for the next frame, until its complexity is known
	complexity int64 // of recent P frames, at unitWeight
}

const (
	unitWeight  = 256            // of an average frame, or with no first pass of any P frame
	intraWeight = 6 * unitWeight // with no first pass
	maxAttempts = 4
	maxQPChange = 2 // finer from one P frame to the next; twice that coarser
)

func newRateControl(o *Options, spent int64) *rateControl {
	bits := big.NewInt(int64(o.Rate))
	bits.Mul(bits, big.NewInt(int64(o.Frames))).Mul(bits, big.NewInt(int64(o.FrameRate.Den)))
	bits.Quo(bits, big.NewInt(int64(o.FrameRate.Num)))
	budget := int64(1 << 36) // more than any GOF can use, and safe to multiply
	if bits.Cmp(big.NewInt(budget)) < 0 {
		budget = bits.Int64()
	}
	r := &rateControl{budget: budget, left: budget - spent, weightLeft: intraWeight + unitWeight*int64(o.Frames-1)}
	// Ordinary video takes about a bit a sample for an I frame at QP 25.
	r.qp = qpFor(int64(o.Width*o.Height)*step(25), r.target())
	return r
}

// nalBits counts NAL units as they are in a byte stream.
func nalBits(nals [][]byte) (bits int64) {
	for _, nal := range nals {
		bits += 8 * int64(len(nal)+4)
	}
	return bits
}

func step(qp int) int64 { return int64(dsp.Quantizers[qp].Scale[0]) }

// qpFor returns the QP at which a complexity comes nearest to so many bits.
func qpFor(complexity, bits int64) (qp int) {
	for qp < dsp.MaxQP && 2*complexity > bits*(step(qp)+step(qp+1)) {
		qp++
	}
	return qp
}

// weight returns that of the next frame.
func (r *rateControl) weight() int64 {
	switch {
	case r.weights != nil:
		return r.weights[r.done]
	case r.done == 0:
		return intraWeight
	}
	return unitWeight
}

// target returns the next frame's share of what is left.
func (r *rateControl) target() int64 { return r.left * r.weight() / max(r.weightLeft, r.weight()) }

// firstPass encodes the GOF at a fixed QP, to weigh its frames.
func (r *rateControl) firstPass(pictures []*Picture, o Options) error {
	o.Rate, o.QP = 0, min(r.qp+intraQPOffset, dsp.MaxQP)
	_, frames, err := EncodeGOF(pictures, o)
	if err != nil {
		return err
	}
	var total int64
	for _, f := range frames {
		total += nalBits(f.NALs)
	}
	r.weightLeft = 0
	for _, f := range frames {
		weight := 1 + nalBits(f.NALs)*unitWeight*int64(len(frames))/total
		r.weights, r.weightLeft = append(r.weights, weight), r.weightLeft+weight
	}
	r.qp = max(qpFor(total*step(o.QP), r.left)-intraQPOffset, 0)
	return nil
}

// spend has the next frame encoded, perhaps more than once. The last attempt stands.
func (r *rateControl) spend(encode func(qp int) (bits int64)) {
	target, qp := r.target(), r.qp
	if r.complexity > 0 {
		qp = clamp(qpFor(r.complexity*r.weight()/unitWeight, target), qp-maxQPChange, qp+2*maxQPChange)
	}
	// The frames that follow can make up for an error, the more so the more they have.
	slack := r.budget/50 + (r.left-target)/4
	if r.complexity == 0 && r.weights == nil { // the first I and P frames get a blind guess
		slack = min(slack, target/5)
	}
	bits := encode(qp)
	finest, coarsest := 0, dsp.MaxQP
	for attempt := 1; attempt < maxAttempts && max(bits-target, target-bits) > slack; attempt++ {
		if bits > target {
			finest = qp + 1
		} else {
			coarsest = qp - 1
		}
		if finest > coarsest {
			break
		}
		// Small frames grow much faster than the model says, so go finer with care.
		qp = clamp(max(qpFor(bits*step(qp), target), qp-6), finest, coarsest)
		bits = encode(qp)
	}
	switch complexity := bits * step(qp) * unitWeight / r.weight(); {
	case r.done == 0:
		qp = min(qp+intraQPOffset, dsp.MaxQP)
	case r.complexity == 0:
		r.complexity = complexity
	default:
		r.complexity = (2*r.complexity + complexity) / 3
	}
	r.qp = qp
	r.next(bits)
}

// next moves on from a frame that took so many bits.
func (r *rateControl) next(bits int64) {
	r.left, r.weightLeft = r.left-bits, r.weightLeft-r.weight()
	r.done++
}
