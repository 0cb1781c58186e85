// Package soft does the soft decisions of package sideinfo, LLRs and conditional
// means, for many coefficients at a time and with the same results.
package soft

import (
	"math"
	"math/bits"

	"github.com/wz-codec/wz/internal/coding/density"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/sys/cpu"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
	"github.com/wz-codec/wz/slepianwolf"
)

// Densities holds the fields of a sideinfo.Density for each of some coefficients.
type Densities struct{ Mean, Scale, Shape []int16 }

// At returns one of them.
func (d *Densities) At(i int) sideinfo.Density {
	return sideinfo.Density{Mean: d.Mean[i], Scale: d.Scale[i], Shape: d.Shape[i]}
}

// Slice returns those from start up to end.
func (d *Densities) Slice(start, end int) Densities {
	return Densities{d.Mean[start:end], d.Scale[start:end], d.Shape[start:end]}
}

// A Quantizer is an nsq.Quantizer, with its parameters as the kernels take them.
type Quantizer struct {
	nsq.Quantizer
	parameters [8]int32
}

const dueParameter = 6

// NewQuantizer is nsq.New.
func NewQuantizer(step, deadZone, planes int) (Quantizer, error) {
	q, err := nsq.New(step, deadZone, planes)
	if err != nil {
		return Quantizer{}, err
	}
	reciprocal := int32(math.Float32bits(1 / float32(step)))
	return Quantizer{q, [8]int32{int32(step), int32(deadZone), int32(planes), 1 << planes, int32(2*deadZone - step), reciprocal}}, nil
}

// logs holds fixed.Log2 of each mantissa that it tells apart.
var logs = func() (t [512]int32) {
	for i := range t {
		t[i] = int32(fixed.Log2(int64(len(t)+i)) % fixed.One)
	}
	return t
}()

const (
	lanes   = 8
	longest = 1024 // that a kernel takes at a time
)

// marks has a bit for each item that a kernel has left to the portable form.
type marks [longest / lanes]uint8

// each covers n items with a kernel, which takes whole vectors, and with one, which takes any item. It may do an item twice.
func each(n int, kernel func(at, count int) marks, one func(i int)) {
	if n < lanes || !cpu.HasAVX2() {
		for i := range n {
			one(i)
		}
		return
	}
	for at := 0; at < n; {
		at = min(at, n-lanes)
		count := min(n-at, longest) &^ (lanes - 1)
		redo := kernel(at, count)
		for _, left := range redo[:count/lanes] {
			for ; left != 0; left &= left - 1 {
				one(at + bits.TrailingZeros8(left))
			}
			at += lanes
		}
	}
}

// channelLLR converts an LLR from the bits of package sideinfo to the nats of package slepianwolf.
func channelLLR(llr int) slepianwolf.LLR {
	const toNats = slepianwolf.LLRScale << 28 / fixed.Log2E
	return slepianwolf.LLR(max(-slepianwolf.MaxLLR, min(slepianwolf.MaxLLR, (llr>>6*toNats+1<<21)>>22)))
}

// LLRs gives the LLR of each coefficient's next bit, or zero if its coset has other than due bits.
func (d *Densities) LLRs(dst []slepianwolf.LLR, q *Quantizer, cosets []nsq.Coset, due int) {
	n := len(d.Mean)
	dst, cosets, _, _ = dst[:n], cosets[:n], d.Scale[:n], d.Shape[:n]
	parameters := q.parameters
	parameters[dueParameter] = int32(due)
	each(n, func(at, count int) (redo marks) {
		llrsAVX2(&dst[at], &redo[0], &d.Mean[at], &d.Scale[at], &d.Shape[at], (*uint16)(&cosets[at]),
			&density.Tables[0].Mass[0], &density.InverseScales[0], &logs[0], &parameters, count)
		return redo
	}, func(i int) {
		if dst[i] = 0; cosets[i].Known() == due {
			dst[i] = channelLLR(d.At(i).LLR(&q.Quantizer, cosets[i]))
		}
	})
}

// Reconstruct gives the conditional mean of each coefficient in its coset, and the coset's ideal
// length in sideinfo.BitUnit. means may not be d.Mean.
func (d *Densities) Reconstruct(means []int16, lengths []int32, q *Quantizer, cosets []nsq.Coset) {
	n := len(d.Mean)
	means, lengths, cosets, _, _ = means[:n], lengths[:n], cosets[:n], d.Scale[:n], d.Shape[:n]
	each(n, func(at, count int) (redo marks) {
		reconstructAVX2(&means[at], &lengths[at], &density.Scales[0], &redo[0], &d.Mean[at], &d.Scale[at], &d.Shape[at], (*uint16)(&cosets[at]),
			&density.Tables[0].Mass[0], &density.InverseScales[0], &logs[0], &q.parameters, count)
		return redo
	}, func(i int) {
		mean, length := d.At(i).Reconstruct(&q.Quantizer, cosets[i])
		means[i], lengths[i] = mean, int32(length)
	})
}
