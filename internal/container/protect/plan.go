package protect

import (
	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A Plan is the protection of one GOF, from when its base layer is coded until
// its enhancement is.
type Plan struct {
	problem // its model is nil if nothing but the header is protected
	gof     *container.GOF
	total   int // the bytes that the GOF is to have
	parity  []int
}

const (
	// maxBudget keeps sums of bytes within 32 bits.
	maxBudget = 1 << 30
	// lengthBytes is about what the length of a layer adds to a header, or that of a unit to its layer.
	lengthBytes = 2
	// controlRisk is the chance of losing control data on a channel twice as bad as the worst expected.
	controlRisk = 1.0 / 256
)

// Plan protects g's header, and chooses its parity. budget is the bytes that g may have beyond its BareSize.
func (c Channel) Plan(g *container.GOF, curve Curve, budget int) *Plan {
	h := &g.Header
	c.RepeatHeader(h)
	p := &Plan{gof: g, total: g.BareSize() + min(budget, maxBudget)}
	bare := container.GOF{Header: *h, Base: g.Base}
	bare.Header.Layers = 0
	headers := h.LayerCost()
	if h.Coded() {
		headers += lengthBytes * h.Layers
	}
	p.problem = problem{channel: c, curve: curve, layers: h.Layers, baseBytes: g.BareSize()}
	p.room = max(p.total-bare.Size()-headers*(h.Repeats+1), 0)
	p.room = max(p.room-h.EarlyParityCost(p.room), 0)
	if h.ExternalBase {
		p.baseBytes = max(p.room/2, 1)
	}
	if len(c) > 0 && h.Coded() {
		p.chooseModel()
		p.parity = p.solve()
	}
	return p
}

// chooseModel describes the GOF's layout to the optimiser.
func (p *Plan) chooseModel() {
	h, l := &p.gof.Header, p.gof.Layout()
	symbols, width := l.BaseShape()
	p.base, p.joint = newBlockCode(h, symbols, width), h.Packed() && !h.Rateless
	if most := layout.MaxPackets - symbols - 1; p.room/l.Payload() > most {
		p.room = max(most, 0) * l.Payload()
	}
	switch {
	case h.Rateless:
		p.model = ratelessCode{p.base, l.Payload(), max(p.room/h.PacketSize, 2)} // at least a source packet and a spare one
	case !p.joint:
		p.model = priorityCode{p.base, h.Erasure(), l.Payload(), p.curve.embedded && h.Erasure().Systematic()}
	default:
		if p.bytes == nil { // the layers will fill the symbols
			p.base.width = p.base.code.Widest(l.Payload())
		}
		if !p.base.code.Systematic() { // so that whole symbols come as near to the budget as they can
			p.room += p.base.width / 2
		}
		p.model = p.base
	}
}

// Brief fills in what a job needs to know of the wire.
func (p *Plan) Brief(job *gof.Job) {
	h := &p.gof.Header
	job.Budget, job.WireSize = p.room, h.UnitSize
	if h.Rateless {
		l := p.gof.Layout()
		job.Rateless = gof.Rateless{Payload: l.Payload(), Tolerance: p.tolerance, ControlSize: func(bytes int) int {
			k, width := l.ControlSymbols(bytes)
			return (k + p.controlParity(k)) * (container.Overhead + width)
		}}
	}
	switch {
	case p.model == nil:
	case h.Rateless:
		job.Budget -= p.parity[0] * p.base.packetSize()
	default: // the units are joined, each but the last after its length
		job.Budget = max(fixed.Sum(p.layerBytes(p.parity))-lengthBytes*h.Layers*(h.Units()-1), 0)
		job.WireSize = func(n int) int { return n }
	}
}

// tolerance returns the fraction of the packets that a rateless layer should be able to lose.
func (p *Plan) tolerance(layer int) float64 {
	m, ok := p.model.(ratelessCode)
	if !ok {
		return 0
	}
	return float64(m.spare(p.parity, layer)) / float64(m.packets)
}

// controlParity returns the parity for k packets of control data. No layer is of
// use without them, so they outlast any channel that the layers could.
func (p *Plan) controlParity(k int) int {
	code := fec.Layer{Source: k, Parity: min(p.gof.Header.Repeats, 1)} // if the header outlasts a lost packet, so must this
	loss := min(2*p.channel.worst(), MaxLoss)
	for loss > 0 && code.Parity < maxParity(k) && fec.ReedSolomon.Recovery(code, loss) < 1-controlRisk {
		code.Parity += 1 + code.Parity/64
	}
	return min(code.Parity, maxParity(k))
}

// Finish protects the layers, which are now in the GOF. If they were coded to the
// budget, what they left of it goes to parity. If not, they get what is worth its bytes.
func (p *Plan) Finish(budgeted bool) {
	h, l := &p.gof.Header, p.gof.Layout()
	k, _ := l.ControlSymbols(len(l.Control))
	h.ControlParity = p.controlParity(k)
	if p.model == nil {
		return
	}
	if !h.Rateless {
		p.bytes = l.LayerBytes()
		p.chooseModel()
		if budgeted {
			p.refit()
		} else {
			p.parity = p.solvePriced()
		}
	}
	p.model.apply(h, p.parity, p.bytes)
	if budgeted {
		fillWithBaseParity(p.gof, p.total)
	}
}

// refit fits the planned parity to what the layers left.
func (p *Plan) refit() {
	none := make([]int, len(p.parity))
	p.model.apply(&p.gof.Header, none, p.bytes)
	overrun := p.base.packetSize() / 2 // to the nearest whole packet
	if !p.joint {
		overrun /= 4 // shares can have any size, so this is only for the rounding of their widths
	}
	p.room = p.total - p.gof.Size() + int(p.model.size(none, p.bytes)) + overrun
	p.parity = p.fit(p.parity, layout.MaxPackets)
	if p.base.code.IsIdeal() {
		p.parity, _ = climb(p.parity, fixed.Sum(p.parity)/8, p.idealQuality)
	}
}

// solvePriced solves for layers that have no budget.
func (p *problem) solvePriced() []int {
	source, loss := float64(p.model.size(make([]int, 1+p.layers), p.bytes)), p.channel.worst()
	base := float64(p.base.base) * float64(p.base.packetSize())
	p.priced, p.room = true, int(min((source+float64(base*loss))/(1-loss), maxBudget))
	return p.solve()
}

// fillWithBaseParity adds base parity until the GOF is as near to total bytes as it can be.
func fillWithBaseParity(g *container.GOF, total int) {
	h := &g.Header
	symbols, width := g.Layout().BaseShape()
	m := newBlockCode(h, symbols, width)
	more := max(total-g.Size()+m.packetSize()/2, 0) / m.packetSize()
	room := layout.MaxPackets
	if h.Packed() {
		room -= fec.Total(g.Layout().PackedLayers()).Sent()
	}
	h.BaseParity += max(min(more, room, maxParity(m.base)-h.BaseParity), 0)
}
