package cast

import (
	"slices"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/cast/wire"
)

// An arrival is what has come of one GOF.
type arrival struct {
	wire.GOF
	plan   rlm.Plan
	steady rlm.Plan // the groups that were already joined when the GOF began
	blocks []*fountain.Decoder
	seen   [][]bool // by layer and index

	bytes    int
	first    time.Time
	firstAt  uint32  // the sender's time of the first packet
	delays   []int32 // of each packet, in ticks more than the first's
	deadline time.Time
	closed   bool // it has been handed on, and its packets are only counted
}

func newArrival(p *wire.Packet, plan, steady rlm.Plan, now time.Time) *arrival {
	a := &arrival{GOF: p.GOF, plan: plan, steady: steady, first: now, firstAt: p.Time}
	for l := range a.Count {
		a.seen = append(a.seen, make([]bool, a.Sent(l, wire.Tiers)))
		if l <= plan.Layers {
			a.blocks = append(a.blocks, fountain.NewDecoder(a.Shape(l)))
		}
	}
	return a
}

// add takes a packet of so many bytes on the wire, unless it has been seen, or
// describes the GOF differently.
func (a *arrival) add(p *wire.Packet, bytes int, now time.Time) bool {
	if p.GOF != a.GOF || a.seen[p.Layer][p.Index] {
		return false
	}
	a.seen[p.Layer][p.Index] = true
	a.bytes += bytes
	a.delays = append(a.delays, int32(ticks(now.Sub(a.first))-(p.Time-a.firstAt)))
	if p.Layer < len(a.blocks) {
		a.blocks[p.Layer].Add(p.Fountain(), p.Symbols)
	}
	return true
}

func (a *arrival) whole() bool {
	return !slices.ContainsFunc(a.blocks, func(d *fountain.Decoder) bool { return !d.Whole() })
}

// sample measures the GOF for a receiver that wants at most so many enhancement
// layers. overhead is the bytes on the wire that each packet adds to its symbols.
func (a *arrival) sample(layers, overhead int) rlm.Sample {
	s := rlm.Sample{Bytes: float64(a.bytes), Seconds: a.Duration.Seconds()}
	for l, seen := range a.seen[:min(a.Count, 1+layers)] {
		size := a.Shape(l).Size() + overhead
		needed := min(a.Shape(l).Needed(), len(seen))
		offer := rlm.Offer{Need: float64(needed * size), Packets: float64(needed)}
		for tier := range wire.Tiers {
			group, seen := wire.Group{Layer: l, Tier: tier}, seen[a.Sent(l, tier):a.Sent(l, tier+1)]
			offer.Tiers[tier] = float64(len(seen) * size)
			if !a.steady.Has(group) { // A join takes time, so count from after its first packet.
				first := slices.Index(seen, true)
				if first < 0 {
					continue
				}
				seen = seen[first+1:]
			}
			for _, arrived := range seen {
				if a.plan.Has(group) {
					s.Sent++
					if !arrived {
						s.Lost++
					}
				}
			}
		}
		s.Offers = append(s.Offers, offer)
	}
	// The least of several delays is the network's, and not that of a busy CPU.
	if n := len(a.delays) / 8; n > 0 {
		growth := float64(slices.Min(a.delays[len(a.delays)-n:])) - float64(slices.Min(a.delays[:n]))
		s.Queued = max(growth, 0) / wire.Ticks * 8 / 7
	}
	return s
}
