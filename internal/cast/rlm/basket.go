package rlm

import (
	"math"

	"github.com/wz-codec/wz/internal/cast/wire"
)

// negligible is the loss under which no layer but the base takes repair packets.
const negligible = 1e-4

// A basket fills in a plan's groups, and sums their load.
type basket struct {
	*Plan
	offers []Offer
	load   float64
}

// newBasket starts with the source of each layer that is played.
func newBasket(p *Plan, offers []Offer) *basket {
	b := &basket{Plan: p, offers: offers}
	for l := range p.Layers + 1 {
		b.add(l, math.Inf(1))
	}
	return b
}

// add joins a layer's next group, if it has one, and the load stays within most.
func (b *basket) add(l int, most float64) bool {
	if b.Tiers[l] == wire.Tiers || b.load+b.offers[l].Tiers[b.Tiers[l]] > most {
		return false
	}
	b.load += b.offers[l].Tiers[b.Tiers[l]]
	b.Tiers[l]++
	return true
}

// protect adds repair in rounds. Xu's rule allows each layer only the mean number
// of packets that it takes, with which it would fail every other time; so what
// the rule leaves over buys a margin, first for the base layer.
func (b *basket) protect(most float64) {
	if b.Loss > negligible {
		for _, round := range []struct {
			top        int
			deviations float64
		}{{0, 1.5}, {b.Layers, 0.5}, {b.Layers, 1.5}, {b.Layers, 3}} {
			for l := range round.top + 1 {
				for b.short(l, round.deviations) && b.add(l, most) {
					continue
				}
			}
		}
	}
	b.add(0, most) // The base layer is ready for more loss than there has been.
}

// short reports whether a layer's groups give less than a margin of so many standard deviations.
func (b *basket) short(l int, deviations float64) bool {
	o, have := b.offers[l], 0.0
	for _, bytes := range o.Tiers[:b.Tiers[l]] {
		have += bytes
	}
	return have*(1-b.Loss) < o.Need*(1+deviations*math.Sqrt(b.Loss/o.Packets))
}

// pad raises the load to enough, for an experiment. Repair for the layers that
// are played comes first, because it shields them if the link is full.
func (b *basket) pad(enough, most float64) {
	for tier := range wire.Tiers {
		for l := range b.Layers + 1 {
			if b.load < enough && b.Tiers[l] == tier {
				b.add(l, most)
			}
		}
	}
	for l := b.Layers + 1; l < len(b.offers); l++ {
		for b.load < enough && b.add(l, most) {
			continue
		}
	}
}
