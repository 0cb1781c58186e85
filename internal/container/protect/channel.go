// Package protect decides how much parity a GOF gets, and for which layers.
//
// There is one optimiser (optimise.go). It looks for the best expected PSNR, given a Channel,
// a Curve of quality against bytes, and a model of what the GOF's layout costs and how it
// fails (models.go). A Plan puts the question to it before the layers are coded, and again after.
//
// Its choices fix the bytes of a stream, so they must be the same on every CPU.
// It uses no transcendental function of package math, and rounds each product by
// float64() before adding it, so that no compiler fuses the two.
package protect

import (
	"math/bits"

	"github.com/wz-codec/wz/internal/container"
)

// MaxLoss is the worst packet loss that a stream can be protected for.
const MaxLoss = 0.5

// A Channel lists the rates of independent packet loss that a GOF may meet. An empty one loses nothing.
type Channel []LossRate

// A LossRate is a fraction of packets lost, and the chance of meeting it. A Channel's weights sum to 1.
type LossRate struct {
	Loss, Weight float64
	hedge        bool // it is worse than any that was planned for
}

const (
	// lossPoints is how many loss rates stand for a range.
	lossPoints = 12
	// headerCopies of one packet are all lost once in 256 times at MaxLoss.
	headerCopies = 8
)

// Uniform returns the channel whose loss is equally likely to be anything from low to high.
func Uniform(low, high float64) (c Channel) {
	switch high {
	case 0:
		return nil
	case low:
		return Channel{{Loss: low, Weight: 1}}
	}
	for i := range lossPoints {
		c = append(c, LossRate{Loss: low + (high-low)*float64(2*i+1)/(2*lossPoints), Weight: 1.0 / lossPoints})
	}
	return c
}

// hedgeWeight is the chance that a channel turns out twice as bad as planned. It is enough
// to buy the base layer the parity for that, and too little to buy it for the enhancement.
const hedgeWeight = 0.05

// Hedged returns c with a small chance of twice its mean loss, unless it plans for that already.
// A base layer that fails costs far more than the parity that would have saved it.
func (c Channel) Hedged() (hedged Channel) {
	mean := 0.0
	for _, rate := range c {
		mean += float64(rate.Loss * rate.Weight)
		hedged = append(hedged, LossRate{Loss: rate.Loss, Weight: rate.Weight * (1 - hedgeWeight)})
	}
	const significant = 1.1
	loss := min(2*mean, MaxLoss)
	if loss <= significant*c.worst() {
		return c
	}
	return append(hedged, LossRate{loss, hedgeWeight, true})
}

func (c Channel) losses() (losses []float64) {
	for _, rate := range c {
		losses = append(losses, rate.Loss)
	}
	return losses
}

// worst returns the greatest loss that was planned for.
func (c Channel) worst() (loss float64) {
	for _, rate := range c {
		if !rate.hedge {
			loss = max(loss, rate.Loss)
		}
	}
	return loss
}

// RepeatHeader gives a header its copies: more if it takes more packets.
func (c Channel) RepeatHeader(h *container.Header) {
	if len(c) > 0 {
		h.Repeats = headerCopies - 1 + bits.Len(uint((h.Size()-1)/h.PacketSize))
	}
}
