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
	"slices"

	"github.com/wz-codec/wz/internal/container"
)

// MaxLoss is the worst packet loss that a stream can be protected for.
const MaxLoss = 0.5

// A Channel lists the rates of independent packet loss that a GOF may meet. An empty one loses nothing.
type Channel []LossRate

// A LossRate is a fraction of packets lost, and the chance of meeting it. A Channel's weights sum to 1.
type LossRate struct{ Loss, Weight float64 }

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
		return Channel{{low, 1}}
	}
	for i := range lossPoints {
		c = append(c, LossRate{low + (high-low)*float64(2*i+1)/(2*lossPoints), 1.0 / lossPoints})
	}
	return c
}

func (c Channel) losses() (losses []float64) {
	for _, rate := range c {
		losses = append(losses, rate.Loss)
	}
	return losses
}

func (c Channel) worst() float64 { return slices.Max(append(c.losses(), 0)) }

// repeatHeader gives a header its copies: more if it takes more packets.
func (c Channel) repeatHeader(h *container.Header) {
	if len(c) > 0 {
		h.Repeats = headerCopies - 1 + bits.Len(uint((h.Size()-1)/h.PacketSize))
	}
}
