package protect

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
)

// share sets the priority encoding of layers whose lengths are known.
func (p *Plan) share(budgeted bool) {
	h, s := &p.gof.Header, p.split
	lengths, source, planned := make([]int, h.Layers), 0, 0.0
	for i, l := range s.layers {
		lengths[i] = len(p.gof.Joined(i))
		source += lengths[i]
		planned += float64(lengths[i]) * float64(l.n) / float64(l.k)
	}
	room := p.room
	if !budgeted {
		room = int(planned) + fixed.CeilDiv(int(planned), h.Payload())*container.Overhead
	}
	if room/weakestRate > source+h.PacketSize {
		room = weakestRate * (source + h.PacketSize)
	}
	n := p.packets(room)
	for n < container.MaxPackets && fixed.Sum(widthsAt(lengths, n)) > h.Payload() {
		n++
	}
	f := fitting{s, s.table(n), lengths, widthsAt(lengths, n), float64(source)}
	f.spend(min(room/n, h.PacketSize) - container.Overhead)
	f.climb()
	h.Shares, h.Sources = n, make([]int, h.Layers)
	for l := range h.Sources {
		h.Sources[l] = f.sourceSymbols(l)
	}
	if budgeted {
		p.policy.fillWithParity(p.gof, p.total)
	}
}

// widthsAt returns the bytes of each layer in a share, if there is no parity.
func widthsAt(lengths []int, shares int) []int {
	widths := make([]int, len(lengths))
	for l, length := range lengths {
		widths[l] = fixed.CeilDiv(length, shares)
	}
	return widths
}

// A fitting divides the bytes of a share among the layers. A wider layer has
// fewer source symbols, and so more parity.
type fitting struct {
	*split
	table           table
	lengths, widths []int
	bytes           float64
}

func (f *fitting) sourceSymbols(l int) int {
	return max(fixed.CeilDiv(f.lengths[l], max(f.widths[l], 1)), f.table.leastSource())
}

func (f *fitting) score() float64 {
	for l := range f.layers {
		f.set(l, f.table, f.sourceSymbols(l))
	}
	return f.quality(f.bytes)
}

// spend widens the layers to a total, always the one that is furthest from its planned rate.
func (f *fitting) spend(total int) {
	for range total - fixed.Sum(f.widths) {
		neediest, most := 0, 0.0
		for l, planned := range f.layers {
			need := float64(f.lengths[l]) / float64(max(f.widths[l], 1)) * float64(planned.n) / float64(planned.k)
			if need > most {
				neediest, most = l, need
			}
		}
		f.widths[neediest]++
	}
}

// climb moves bytes from one layer to another while that helps. A move is the
// least that takes a source symbol from the layer that gains.
func (f *fitting) climb() {
	least, best := widthsAt(f.lengths, f.table.length()), f.score()
	for improved := true; improved; {
		improved = false
		for to := range f.widths {
			for from := range f.widths {
				k := f.sourceSymbols(to)
				if from == to || k <= f.table.leastSource() {
					continue
				}
				move, before := fixed.CeilDiv(f.lengths[to], k-1)-f.widths[to], slices.Clone(f.widths)
				f.widths[to] += move
				f.widths[from] -= move
				if f.widths[from] < least[from] {
					f.widths = before
				} else if q := f.score(); q > best {
					best, improved = q, true
				} else {
					f.widths = before
				}
			}
		}
	}
}
