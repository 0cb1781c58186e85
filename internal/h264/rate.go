package h264

import (
	"math/big"

	"github.com/wz-codec/wz/internal/h264/dsp"
)

// A rateControl chooses a QP for each frame, so that a GOF uses its budget. It
// models a frame's bits as its complexity over the quantizer step, and encodes a
// frame again when the model was far out.
type rateControl struct {
	budget, left int64 // bits for the GOF, and those not yet spent
	frames, done int

	// intraWeight is how many P frames the IDR picture costs, in sixteenths.
	intraWeight int64
	qp          int   // for the next frame, until its complexity is known
	complexity  int64 // of recent P frames
}

const (
	maxAttempts = 4
	maxQPChange = 2 // from one P frame to the next, unless the budget is at risk
)

func newRateControl(o *Options, spent int64) *rateControl {
	bits := big.NewInt(int64(o.Rate))
	bits.Mul(bits, big.NewInt(int64(o.Frames))).Mul(bits, big.NewInt(int64(o.FrameRate.Den)))
	bits.Quo(bits, big.NewInt(int64(o.FrameRate.Num)))
	budget := int64(1 << 40) // more than any GOF can use, and safe to multiply
	if bits.Cmp(big.NewInt(budget)) < 0 {
		budget = bits.Int64()
	}
	r := &rateControl{budget: budget, left: budget - spent, frames: o.Frames, intraWeight: 6 * 16}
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

// later returns how many frames come after the next.
func (r *rateControl) later() int64 { return int64(max(r.frames-r.done-1, 0)) }

// target returns the next frame's share of what is left.
func (r *rateControl) target() int64 {
	if r.done == 0 {
		return r.left * r.intraWeight / (r.intraWeight + 16*r.later())
	}
	return r.left / (1 + r.later())
}

// lookAhead encodes the first few pictures, to learn how the budget should be
// split between the IDR picture and the rest.
func (r *rateControl) lookAhead(pictures []*Picture, o Options) error {
	o.Rate, o.QP = 0, min(r.qp+intraQPOffset, dsp.MaxQP)
	_, frames, err := EncodeGOF(pictures[:min(len(pictures), 3)], o)
	if err != nil {
		return err
	}
	intra, inter := nalBits(frames[0].NALs), nalBits(frames[len(frames)-1].NALs)
	r.intraWeight = min(max(16*intra/inter, 16), 32*16)
	r.qp = qpFor(intra*step(r.qp), r.target())
	return nil
}

// spend has the next frame encoded, perhaps more than once. The last attempt stands.
func (r *rateControl) spend(encode func(qp int) (bits int64)) {
	target, qp := r.target(), r.qp
	if r.complexity > 0 {
		qp = clamp(qpFor(r.complexity, target), qp-maxQPChange, qp+maxQPChange)
	}
	// The frames that follow can make up for an error, the more so the more there are.
	slack := r.budget/50 + target*r.later()/4
	if r.done == 0 {
		slack = target / 8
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
	switch complexity := bits * step(qp); {
	case r.done == 0:
		qp = min(qp+intraQPOffset, dsp.MaxQP)
	case r.complexity == 0:
		r.complexity = complexity
	default:
		r.complexity = (2*r.complexity + complexity) / 3
	}
	r.qp, r.left, r.done = qp, r.left-bits, r.done+1
}
