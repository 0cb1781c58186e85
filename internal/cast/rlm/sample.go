package rlm

import (
	"math"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// A Sample is what a receiver has measured of one GOF. Bytes include all headers.
type Sample struct {
	Tally
	Bytes   float64 // that arrived
	Seconds float64 // the GOF's duration
	Queued  float64 // how many seconds longer its last packets took than its first
	Offers  []Offer // by layer
}

// An Offer is what a layer costs, in bytes.
type Offer struct {
	Need    float64 // what must arrive
	Packets float64 // in Need
	Tiers   [wire.Tiers]float64
}

// A Tally counts packets.
type Tally struct{ Sent, Lost float64 }

// Loss returns the share that was lost.
func (t Tally) Loss() float64 { return t.Lost / max(t.Sent, t.Lost+1) }

func (t Tally) plus(u Tally) Tally { return Tally{t.Sent + u.Sent, t.Lost + u.Lost} }

// deviation returns the standard deviation of the share lost of n packets.
func (t Tally) deviation(n float64) float64 { return math.Sqrt(t.Loss() * (1 - t.Loss()) / max(n, 1)) }

// exceeds reports whether t lost more than u by more than chance explains: three
// standard deviations in a test of two proportions, and three points.
func (t Tally) exceeds(u Tally) bool {
	if t.Sent == 0 || u.Sent == 0 {
		return false
	}
	return t.Loss()-u.Loss() > max(3*t.plus(u).deviation(1/(1/t.Sent+1/u.Sent)), 0.03)
}

// goodput returns the bytes that arrived in a second.
func (s Sample) goodput() float64 { return s.Bytes / (s.Seconds + s.Queued) }

// meanOffers returns what each layer cost in a second, and its packets in a GOF.
// The samples must have the same layers.
func meanOffers(samples []Sample) []Offer {
	seconds := 0.0
	for _, s := range samples {
		seconds += s.Seconds
	}
	mean := make([]Offer, len(samples[0].Offers))
	for _, s := range samples {
		for l, o := range s.Offers {
			mean[l].Need += o.Need / seconds
			mean[l].Packets += o.Packets / float64(len(samples))
			for t, bytes := range o.Tiers {
				mean[l].Tiers[t] += bytes / seconds
			}
		}
	}
	return mean
}
