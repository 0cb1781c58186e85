package protect

import (
	"math/bits"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container"
)

// MaxLoss is the worst packet loss that a stream can be protected for.
const MaxLoss = 0.5

// A Policy is a channel, and the means to meet it. The zero value protects nothing.
type Policy struct {
	Low, High float64 // the packet loss is uniform between these
	Scheme    container.Scheme
}

const (
	// lossPoints is how many loss rates stand for a range.
	lossPoints = 12
	// headerCopies of one packet are all lost once in 256 times at MaxLoss.
	headerCopies = 8
	// controlRisk is the chance of losing control data on a channel twice as bad as the worst expected.
	controlRisk = 1.0 / 256
)

func (p Policy) losses() []float64 {
	if p.Low == p.High {
		return []float64{p.Low}
	}
	losses := make([]float64, lossPoints)
	for i := range losses {
		losses[i] = p.Low + (p.High-p.Low)*float64(2*i+1)/(2*lossPoints)
	}
	return losses
}

// guardHeader gives a header more copies if it takes more packets.
func (p Policy) guardHeader(h *container.Header) {
	if p.High > 0 {
		h.Repeats = headerCopies - 1 + bits.Len(uint((h.Size()-1)/h.PacketSize))
	}
}

// mostParity returns the most parity packets worth having for k.
func (p Policy) mostParity(k int) int {
	if p.Scheme == container.NoScheme {
		return 0
	}
	return mostParity(k)
}

func mostParity(k int) int { return max(min(4*k+32*min(k, 1), container.MaxPackets-k), 0) }

// penalty returns the dB that a base layer loses when its protection fails.
func penalty(h *container.Header, loss float64) float64 {
	if h.Packed() && !h.Erasure().Systematic() {
		return basePenalty(loss) + opaquePenalty
	}
	return basePenalty(loss)
}

// bestParity returns the number of parity packets for k base packets of a size, up to
// limit, that has the best quality. safe is the chance of recovery at each of the losses.
func (p Policy) bestParity(h *container.Header, k, size, limit int, quality func(parity int, safe []float64) float64) (parity int, safe []float64) {
	losses, best, limit := p.losses(), 0.0, min(limit, p.mostParity(k))
	chances := func(r int) (safe []float64) {
		if h.Packed() {
			return slices.Concat(h.Erasure().Reach([]fec.Layer{{Source: k, Parity: r}}, size-container.Overhead, losses)...)
		}
		for _, loss := range losses {
			safe = append(safe, fec.ReedSolomon.Recovery(k+r, loss)[k])
		}
		return safe
	}
	if h.Packed() && !h.Erasure().IsIdeal() {
		parity = peak([][]int{{1}}, int(float64(k)*p.High/(1-p.High))+1, limit, func(r []int) (float64, float64) {
			these := chances(r[0])
			return quality(r[0], these), slices.Min(these)
		})[0]
		return parity, chances(parity)
	}
	for r := 0; r == 0 || r <= limit; r += 1 + r/64 {
		these := chances(r)
		if q := quality(r, these); r == 0 || q > best {
			parity, safe, best = r, these, q
		}
		if these[len(these)-1] > 1-1e-6 {
			break
		}
	}
	return parity, safe
}

// controlParity returns the parity for k packets of control data. No layer is of
// use without them, so they outlast any channel that the layers could.
func (p Policy) controlParity(k int) int {
	r := 0
	for r < p.mostParity(k) && fec.ReedSolomon.Recovery(k+r, min(2*p.High, MaxLoss))[k] < 1-controlRisk {
		r += 1 + r/64
	}
	return min(r, p.mostParity(k))
}
