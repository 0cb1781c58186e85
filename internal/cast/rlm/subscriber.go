package rlm

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/cast/wire"
)

const (
	window   = 4    // GOFs over which the cost of layers is averaged
	memory   = 0.9  // the weight of earlier GOFs in the estimate of loss
	fill     = 0.98 // the share of the bandwidth that repair may fill
	headroom = 0.95 // the share within which a layer that was left is taken back
	proof    = 1.1  // how much more than the next layer needs an experiment asks for
	steps    = 3    // experiments in which a new receiver reaches every group
	// leaveLatency is how long a network goes on sending a group that was left:
	// two queries a second apart, by the defaults of IGMP and MLD.
	leaveLatency = 2.0

	// GOFs between failed experiments, doubling; and before a layer is taken back.
	minPatience, maxPatience = 16, 256
	holdDown                 = 8
)

// A Plan is a choice of groups for one GOF, and the estimates behind it.
type Plan struct {
	Layers     int                // the enhancement layers to play
	Tiers      [wire.MaxCount]int // how many of each layer's groups to join
	Experiment bool               // some groups are joined only to measure the link

	Loss float64 // at random, without congestion
	// Bandwidth is the link's limit in bytes a second, or 0 if none has been met.
	Bandwidth float64
}

// Has reports whether a group is one to join.
func (p *Plan) Has(g wire.Group) bool { return g.Tier < p.Tiers[g.Layer] }

// A Subscriber chooses groups, GOF by GOF.
type Subscriber struct {
	plan   Plan
	limit  float64 // the user's, in bytes a second
	load   float64 // of the plan
	recent []Sample

	noise   Tally   // of GOFs with no congestion
	ceiling float64 // B(1−p): what arrived when the link was last tried
	open    bool    // the link has carried all that is wanted
	full    bool    // the link has been congested at some time
	dropped bool    // a layer has been left at some time
	suspect *Sample // the last GOF, if it seemed congested

	settling       float64 // seconds until groups that were left have stopped
	verify         bool    // the next GOF after that shows whether there was congestion
	wait, patience int     // GOFs until the next experiment, and after its failure
	hold           int     // GOFs until a layer may be added
}

// NewSubscriber returns a Subscriber that starts with the base layer. A limit, in
// bytes a second, is taken for the bandwidth until the link shows less. 0 is none.
func NewSubscriber(limit float64) *Subscriber {
	s := &Subscriber{limit: limit, open: limit > 0, plan: Plan{Experiment: true}}
	if limit == 0 {
		s.limit = math.Inf(1)
	}
	s.plan.Tiers[0] = wire.Tiers
	return s
}

// Plan returns the present plan.
func (s *Subscriber) Plan() Plan { return s.plan }

// Observe takes the measure of a GOF that was received by the present plan, and
// makes the next.
func (s *Subscriber) Observe(m Sample) {
	if len(s.recent) > 0 && len(s.recent[0].Offers) != len(m.Offers) {
		s.recent = nil
	}
	s.recent = append(s.recent[max(len(s.recent)-window+1, 0):], m)
	s.wait, s.hold = max(s.wait-1, 0), max(s.hold-1, 0)
	passed := s.estimate(m)
	s.choose(meanOffers(s.recent), passed)
}

// estimate updates loss and bandwidth. It reports whether an experiment passed.
func (s *Subscriber) estimate(m Sample) bool {
	congested, suspect := m.exceeds(s.noise) || m.Queued > m.Seconds/4, s.suspect
	s.suspect = nil
	switch {
	case s.settling > 0:
		s.settling -= m.Seconds
	case s.verify:
		// The load is now one that the link carries, so whatever is lost is noise.
		// If there is more of it, that was what looked like congestion.
		if m.exceeds(s.noise) {
			s.noise, s.wait, s.hold = Tally{}, 0, 0
		} else if s.noise.exceeds(m.Tally) {
			s.noise = Tally{}
		}
		s.verify, s.noise = false, s.noise.plus(m.Tally)
	case congested && s.plan.Experiment:
		s.backOff(m.goodput())
	case congested && suspect != nil:
		s.backOff(max(m.goodput(), suspect.goodput()))
	case congested: // One bad GOF may be a burst.
		s.suspect = &m
	case s.plan.Experiment:
		// Slight congestion passes for chance, so it must not raise the estimate.
		if s.noise.Sent == 0 || m.Loss() <= s.noise.Loss() {
			s.noise = s.noise.plus(m.Tally)
		}
		s.ceiling = max(s.ceiling, m.goodput())
		return true
	default:
		if suspect != nil {
			s.noise = s.noise.plus(suspect.Tally)
		}
		s.noise = Tally{s.noise.Sent * memory, s.noise.Lost * memory}.plus(m.Tally)
	}
	return false
}

// backOff takes note of what a full link delivered.
func (s *Subscriber) backOff(goodput float64) {
	if s.full && math.Abs(goodput-s.ceiling) < s.ceiling/5 {
		s.ceiling, s.patience = (s.ceiling+goodput)/2, min(2*s.patience, maxPatience)
	} else {
		s.ceiling, s.patience = goodput, minPatience
	}
	s.open, s.full, s.verify, s.wait, s.settling = false, true, true, s.patience, leaveLatency
}

func (s *Subscriber) choose(offers []Offer, passed bool) {
	need, top := make([]float64, len(offers)), len(offers)-1
	for l, o := range offers {
		need[l] = o.Need
	}
	p := Plan{Loss: s.noise.Loss()}
	bandwidth := min(s.ceiling/(1-p.Loss), s.limit)
	// A sender with too little repair offers no load that could satisfy the rule.
	carried := Layers(need, p.Loss, bandwidth) == top || slices.Min(s.plan.Tiers[:top+1]) == wire.Tiers
	if s.open = s.open || passed && carried; s.open {
		bandwidth = s.limit
	}
	if (s.full && !s.open) || (bandwidth == s.limit && !math.IsInf(s.limit, 1)) {
		p.Bandwidth = bandwidth
	}
	p.Layers = s.layers(need, p.Loss, bandwidth)

	b := newBasket(&p, offers)
	b.protect(fill * bandwidth)
	if p.Experiment = !s.open && s.wait == 0 && s.settling <= 0 && !s.verify && Layers(need, p.Loss, s.limit) > p.Layers; p.Experiment {
		b.pad(s.target(offers, &p), s.limit)
	}
	s.plan, s.load = p, b.load
}

// layers applies Xu's rule. Once a layer has been left, it is taken back only
// after a time, and with room to spare.
func (s *Subscriber) layers(need []float64, loss, bandwidth float64) int {
	l, before := max(Layers(need, loss, bandwidth), 0), min(s.plan.Layers, len(need)-1)
	switch {
	case l < before:
		s.dropped, s.hold, s.wait = true, holdDown, max(s.wait, holdDown)
	case s.hold > 0:
		l = before
	case s.dropped:
		l = max(Layers(need, loss, headroom*bandwidth), before)
	}
	return l
}

// target returns the load of an experiment. It is enough to prove the next layer;
// and until the link has once been full, a multiple of the load before.
func (s *Subscriber) target(offers []Offer, p *Plan) float64 {
	var next, base, all float64
	for l, o := range offers {
		if l <= p.Layers+1 {
			next += proof * o.Need / (1 - p.Loss)
		}
		for _, bytes := range o.Tiers {
			all += bytes
		}
		if l == 0 {
			base = all
		}
	}
	if s.full {
		return next
	}
	return max(next, max(s.load, base)*max(2, math.Pow(all/base, 1.0/steps)))
}
