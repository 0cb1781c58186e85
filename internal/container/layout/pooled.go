package layout

import (
	"cmp"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// pooled is the rateless layout with every layer in every packet: packet i holds unit i of each.
// A short layer in packets of its own might by chance lose half of them. Here it loses the same
// fraction as the whole GOF, so it needs fewer spare symbols.
type pooled struct{ rateless }

// pool returns the number of units in each layer that has any, and their size by layer. It
// reports whether the layers can be pooled: they must have as many, of one size, and miss the same ones.
func (g *GOF) pool() (count int, widths []int, ok bool) {
	var like [][]byte
	ok = g.Rateless
	for _, units := range g.Units {
		if like == nil && len(units) > 0 {
			like = units
		}
		width := 0
		for _, unit := range units {
			width = max(width, len(unit))
		}
		ok = ok && (len(units) == 0 || width > 0 && slices.EqualFunc(units, like, func(unit, other []byte) bool {
			return len(unit) == packet.Flag(len(other) > 0, width)
		}))
		widths = append(widths, width)
	}
	return len(like), widths, ok && len(like) > 0 && fixed.Sum(widths) <= g.Payload()
}

func (g pooled) measure() {
	g.rateless.measure()
	g.Shares, g.source.layers, _ = g.pool()
}

func (g pooled) fields(visit visitor) {
	g.rateless.fields(visit)
	visit(&g.Shares)
}

func (g pooled) check() error {
	return cmp.Or(g.rateless.check(), checkCounts(g.Shares), require(fixed.Sum(g.source.layers) <= g.Payload()))
}

func (g pooled) shares() [][]byte {
	shares := make([][]byte, g.Shares)
	for _, units := range g.Units {
		for i, unit := range units {
			shares[i] = append(shares[i], unit...)
		}
	}
	return shares
}

func (g pooled) encode() [][]packet.Packet {
	return [][]packet.Packet{g.controlPackets(), numbered(packet.KindShare, g.shares())}
}

func (g pooled) addSizes(sizes []int) {
	sizes[1] += g.controlSize()
	addShareSizes(sizes, g.Shares-absent(g.shares()), g.source.layers)
}

func (g pooled) receive(r *Receiver) func() {
	shares := r.expect(g.Shares, ofSize(fixed.Sum(g.source.layers)), packet.KindShare)
	repairControl := g.receiveControl(r)
	return func() {
		repairControl()
		at := 0
		for l, width := range g.source.layers {
			g.Units[l] = make([][]byte, packet.Flag(width > 0, g.Shares))
			for i, share := range shares[:len(g.Units[l])] {
				if share != nil {
					g.Units[l][i] = share[at : at+width : at+width]
				}
			}
			at += width
		}
	}
}
