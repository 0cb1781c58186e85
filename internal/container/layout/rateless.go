package layout

import (
	"cmp"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// rateless sends each unit of an enhancement layer as one packet, with no parity: the coder has
// put in the redundancy. No layer can be read without the control data, which has Reed-Solomon parity.
type rateless struct{ *GOF }

// ControlSymbols returns how many packets hold so much control data, and the payload of each.
func (g *GOF) ControlSymbols(bytes int) (count, width int) {
	count = fixed.CeilDiv(bytes, g.Payload())
	return count, fixed.CeilDiv(bytes, max(count, 1))
}

func (g rateless) control() (code fec.Layer, width int) {
	k, width := g.ControlSymbols(g.source.control)
	return fec.Layer{Source: k, Parity: g.ControlParity}, width
}

func (g rateless) measure() {
	g.source.control = len(g.Control)
	for _, units := range g.Units {
		g.source.layers = append(g.source.layers, len(units))
	}
	code, _ := g.control()
	g.ControlParity = min(code.Parity, parityRoom(code.Source))
}

func (g rateless) fields(visit visitor) {
	visit.list(&g.source.layers, g.Layers)
	visit(&g.source.control)
	visit(&g.ControlParity)
}

func (g rateless) check() error {
	code, _ := g.control()
	return cmp.Or(checkCounts(g.source.layers...), checkCode(code))
}

func (g rateless) controlPackets() []packet.Packet {
	code, width := g.control()
	if code.Source == 0 {
		return nil
	}
	return numbered(packet.KindControl, fec.ReedSolomon.Encode(cut(g.Control, code.Source, width), code))
}

func (g rateless) controlSize() int {
	code, width := g.control()
	return code.Sent() * (packet.Overhead + width)
}

func (g rateless) encode() [][]packet.Packet {
	groups := [][]packet.Packet{g.controlPackets()}
	for l, units := range g.Units {
		groups = append(groups, numbered(packet.KindBase+1+l, units))
	}
	return groups
}

func (g rateless) addSizes(sizes []int) {
	sizes[1] += g.controlSize()
	for l, units := range g.Units {
		sizes[1+l] += packet.TotalSize(numbered(packet.KindBase+1+l, units))
	}
}

func (g rateless) receive(r *Receiver) func() {
	for l, count := range g.source.layers {
		g.Units[l] = r.expect(count, anySize, packet.KindBase+1+l)
	}
	return g.receiveControl(r)
}

func (g rateless) receiveControl(r *Receiver) (repair func()) {
	code, width := g.control()
	received := r.expect(code.Sent(), ofSize(width), packet.KindControl)
	return func() {
		source := fec.ReedSolomon.Decode(received, code)
		if absent(source) > 0 {
			r.Incomplete += g.Layers
			return
		}
		g.Control = slices.Concat(source...)[:g.source.control]
		r.Repaired += absent(received)
	}
}
