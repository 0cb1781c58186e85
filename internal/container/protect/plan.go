package protect

import (
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A Plan is the protection of one GOF, from when its base layer is coded until
// its enhancement is.
type Plan struct {
	policy Policy
	gof    *container.GOF
	total  int    // the bytes that the GOF is to have
	room   int    // those of them for the layers, with their parity and control data
	split  *split // nil if the layers get no protection
	joint  *joint // in its place, if they are packed with the base layer
}

// censusBytes is about what a layer's sizes add to a header, once they are known.
const censusBytes = 2

// Plan protects g's header and base layer. budget is the bytes that g may have
// beyond its BareSize. g's Scheme must be that of the policy.
func (p Policy) Plan(g *container.GOF, c Curve, budget int) *Plan {
	h := &g.Header
	p.guardHeader(h)
	plan := &Plan{policy: p, gof: g, total: g.BareSize() + min(budget, 1<<30)}
	bare := container.GOF{Header: *h, Base: g.Base}
	bare.Header.Layers = 0
	plan.room = plan.total - bare.Size() - h.LayerCost()*(h.Repeats+1)
	if h.Rateless || p.Scheme != container.NoScheme {
		plan.room -= censusBytes * h.Layers * (h.Repeats + 1)
	}
	if plan.room = max(plan.room, 0); p.High > 0 && (h.Rateless || p.Scheme != container.NoScheme) {
		plan.divide(c)
	}
	return plan
}

// divide chooses the layers' codes and the base parity in turn, each for the other.
func (p *Plan) divide(c Curve) {
	h, room := &p.gof.Header, p.room
	baseBytes := p.gof.BareSize()
	if h.ExternalBase {
		baseBytes = max(room/2, 1)
	}
	packets, size := p.gof.BaseShape()
	s := p.policy.newSplit(h, c, baseBytes)
	if h.Packed() && !h.Rateless {
		p.joint = newJoint(p.gof, s, room)
		return
	}
	s.tuneAll(p.payload(room), p.packets(room))
	for round := 0; round < 2 && packets > 0; round++ {
		trial := s.clone()
		h.BaseParity, s.safe = p.policy.bestParity(h, packets, size, room/size, func(r int, safe []float64) float64 {
			trial.safe = safe
			return trial.quality(trial.source(p.payload(room - r*size)))
		})
		p.room = room - h.BaseParity*size
		s.tuneAll(p.payload(p.room), p.packets(p.room))
	}
	p.split = s
}

// packets returns how many packets so many bytes take, within the format's limit.
func (p *Plan) packets(bytes int) int {
	return min(max(fixed.CeilDiv(bytes, p.gof.Header.PacketSize), 1), container.MaxPackets)
}

func (p *Plan) payload(bytes int) int {
	n := p.packets(bytes)
	return max(min(bytes/n, p.gof.Header.PacketSize)-container.Overhead, 0) * n
}

// Brief fills in what a job needs to know of the wire.
func (p *Plan) Brief(job *gof.Job) {
	h := &p.gof.Header
	job.Budget, job.WireSize = p.room, h.UnitSize
	bare := func(bytes int) (int, func(int) int) { // units that are joined, each after its length
		return max(bytes-2*h.Layers*(h.Units()-1), 0), func(n int) int { return n }
	}
	switch {
	case h.Rateless:
		job.Rateless = gof.Rateless{Payload: h.Payload(), Tolerance: p.tolerance, ControlSize: p.controlSize}
	case p.joint != nil:
		job.Budget, job.WireSize = bare(p.joint.source(p.joint.parity))
	case p.split != nil:
		// A layer's width in a share is rounded up, by half a byte on average.
		rounding := p.packets(p.room) * h.Layers / 2
		job.Budget, job.WireSize = bare(int(p.split.source(p.payload(p.room) - rounding)))
	}
}

func (p *Plan) tolerance(layer, packets int) float64 {
	if p.split == nil {
		return 0
	}
	s, n := p.split.clone(), min(max(packets, 2), container.MaxPackets)
	s.tune(layer, layer+1, s.table(n), p.payload(p.room))
	return float64(n-s.layers[layer].k) / float64(n)
}

func (p *Plan) controlSize(bytes int) int {
	k, width := p.gof.Header.ControlSymbols(bytes)
	return (k + p.policy.controlParity(k)) * (container.Overhead + width)
}

// Finish protects the layers, which are now in the GOF. If they were coded to the
// budget, what they left of it goes to parity. If not, they keep the planned rates.
func (p *Plan) Finish(budgeted bool) {
	h := &p.gof.Header
	switch {
	case p.joint != nil:
		p.joint.finish(p.gof, p.total, budgeted)
	case p.split == nil:
	case h.Rateless:
		k, _ := h.ControlSymbols(len(p.gof.Control))
		if h.ControlParity = p.policy.controlParity(k); budgeted {
			p.policy.fillWithParity(p.gof, p.total)
		}
	default:
		p.share(budgeted)
	}
}
