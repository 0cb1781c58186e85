package stereo

import (
	"context"
	"math"
)

// An Allocation is a GOF, and the parity packets that each of its layers should have.
type Allocation struct {
	*Coded
	Parity   [NumLayers]int
	Expected float64 // the weighted distortion, by the model of loss
}

// Allocate codes the GOF to fit so many bytes with its parity. With a nil
// channel there is no parity, and the bytes all go to the layers (eq. 3.8).
func (j Job) Allocate(ctx context.Context, c *Channel, bytes int) (*Allocation, error) {
	source := float64(bytes)
	if c != nil {
		const usualMargin = 0.9 // parity is about a tenth more than the loss alone calls for
		source *= usualMargin * (1 - c.High)
	}
	m, err := j.FirstPass(ctx, int(source))
	if err != nil {
		return nil, err
	}
	return m.allocate(ctx, c, bytes)
}

// allocate needs a first pass near the rate that it will choose.
func (m *Model) allocate(ctx context.Context, c *Channel, bytes int) (best *Allocation, err error) {
	const tolerance = 0.01
	qp := m.optimum(c, float64(bytes))
	target := float64(bytes) * (1 - tolerance)
	if c != nil {
		target = min(target, m.ladder.rate(qp).sum())
	}
	qp[Intra] = math.Round(qp[Intra])
	// The QPs give their rates only roughly, so aim again until the sum is right.
	for try := range 8 {
		a := &Allocation{}
		if a.Coded, err = m.Encode(ctx, qp); err != nil {
			return nil, err
		}
		size := a.Rate.sum()
		a.protect(c, m.Whole, bytes)
		if best == nil || a.Expected < best.Expected {
			best = a
		}
		if math.Abs(size/target-1) < tolerance || try >= 3 && best.Rate.sum() <= float64(bytes) {
			break
		}
		step := min(max(halvingQP*math.Log2(size/target), -6), 6)
		qp = Triple{a.QP[Intra] + math.Trunc(step), a.QP[Left] + step, a.QP[Right] + step}
	}
	return best, nil
}

// overrun is the distortion that stands for each fraction of the budget that is exceeded.
const overrun = 1e9

// protect gives what is left of the bytes to parity.
func (a *Allocation) protect(c *Channel, whole Triple, bytes int) {
	d, left := a.Distortion, bytes-int(a.Rate.sum())
	if c != nil {
		a.Parity = c.Divide(a.Shapes, whole, left)
		for l, s := range a.Shapes {
			d[l] += whole[l] * c.lostFraction(float64(s.Packets), float64(a.Parity[l]))
		}
	}
	a.Expected = d.Weighted() + overrun*float64(max(-left, 0))/float64(max(bytes, 1))
}

// optimum solves eq. 3.26. The layers' rates are given by their QPs, which keeps
// them near the samples, and the parity by its fractions of the bytes that are left.
func (m *Model) optimum(c *Channel, bytes float64) Triple {
	// The curves hold a little past their samples. A step in the search is about as telling for parity as for a QP.
	const maxOffset, logitUnit = 7, 0.2
	qpOf := func(x []float64) (qp Triple) {
		for l, centre := range m.centre.QP {
			qp[l] = min(max(centre+min(max(x[l], -maxOffset), maxOffset), minQP), maxQP)
		}
		return qp
	}
	total := func(x []float64) float64 {
		rate := m.ladder.rate(qpOf(x))
		d, left := m.Curves.At(rate), bytes-rate.sum()
		if c != nil {
			fractions := Triple{rate[Intra] * math.Exp(logitUnit*x[3]), rate[Left], rate[Right] * math.Exp(logitUnit*x[4])}
			for l, s := range m.centre.Shapes {
				if s.Packets > 0 {
					k := rate[l] * float64(s.Packets) / float64(s.Bytes)
					parity := max(left, 0) * fractions[l] / fractions.sum() / float64(s.ParitySize)
					d[l] += m.Whole[l] * c.lostFraction(k, min(parity, maxParity*k+minParity))
				}
			}
		}
		return d.Weighted() + overrun*max(-left, 0)/bytes
	}
	from := []float64{1, 1, 1, 2, 0}
	if c == nil {
		from = from[:NumLayers]
	}
	return qpOf(minimise(total, from, 1.5))
}
