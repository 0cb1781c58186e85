package interlayer

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A layer is the receiver's state for one layer: the variable nodes of its bits,
// and the check nodes of the systematic bits that were sent for it (Huo, fig. 22).
type layer struct {
	packets      []*packet
	channel      []modem.Odds // of the bits sent in place of its own
	own          []modem.Odds // what those checks say of its bits
	prior        []modem.Odds // and with them, the checks of the layers above
	extrinsic    []modem.Odds // what its code adds
	below, above []*implant   // the layers that it carries, and those that carry it
}

type packet struct {
	start, end int // in its layer's bits
	decoder    *convolutional.Decoder
	guess      []byte
	intact     bool
}

// An implant is a lower layer's bits, interleaved and added to an upper layer's.
// It has as many edges as the longer of them has bits, and the shorter is used
// over and over: edge e joins bits[e] to the check e, modulo their number.
type implant struct {
	upper    *layer
	bits     []int32
	up, down []modem.Odds // along each edge: to the check, and back
}

func newImplant(lower, upper *layer, lowerBits, upperBits int, seed rng.Source) *implant {
	edges := max(lowerBits, upperBits)
	im := &implant{upper: upper, bits: make([]int32, edges), up: unknown(edges), down: unknown(edges)}
	for from := 0; from < edges; from += lowerBits {
		order := make([]int32, lowerBits)
		seed.Perm(order)
		copy(im.bits[from:], order)
	}
	lower.above, upper.below = append(lower.above, im), append(upper.below, im)
	return im
}

func unknown(n int) []modem.Odds { return slices.Repeat([]modem.Odds{1}, n) }

func (l *layer) start(channel []modem.Odds) {
	l.channel, l.own, l.prior, l.extrinsic = channel, unknown(len(channel)), unknown(len(channel)), unknown(len(channel))
}

func (l *layer) failing() bool {
	return slices.ContainsFunc(l.packets, func(p *packet) bool { return !p.intact })
}

// hear sets the prior of l's bits from all their checks.
func (l *layer) hear() {
	copy(l.own, l.channel)
	for _, im := range l.below {
		fold(l.own, im.up)
	}
	copy(l.prior, l.own)
	for _, im := range l.above {
		if im.upper.decoded() {
			im.answer()
		}
		for e, bit := range im.bits {
			l.prior[bit] = (l.prior[bit] * im.down[e]).Clamp()
		}
	}
}

// decoded reports whether l has been through its decoder. Until then it knows
// nothing of its own bits, so its checks say nothing of the layers below.
func (l *layer) decoded() bool { return l.packets[0].guess != nil }

// fold adds the bits on an implant's edges to their checks.
func fold(checks, edges []modem.Odds) {
	for from := 0; from < len(edges); from += len(checks) {
		for i, o := range edges[from:min(from+len(checks), len(edges))] {
			checks[i] = checks[i].XOR(o)
		}
	}
}

// answer sets what each check says of the lower bits in it, from all else in it.
func (im *implant) answer() {
	l := im.upper
	rest := slices.Clone(l.channel)
	for i := range rest {
		rest[i] = rest[i].XOR(l.belief(i, l.own[i]))
	}
	for _, other := range l.below {
		if other != im {
			fold(rest, other.up)
		}
	}
	for i, before := range rest {
		last := i
		for e := i; e < len(im.up); e += len(rest) {
			im.down[e], before, last = before, before.XOR(im.up[e]), e
		}
		for e, after := last-len(rest), im.up[last]; e >= 0; e -= len(rest) {
			im.down[e], after = im.down[e].XOR(after), after.XOR(im.up[e])
		}
	}
}

// belief returns all that is believed of a bit, but for one message to it.
func (l *layer) belief(i int, but modem.Odds) modem.Odds {
	if o := l.extrinsic[i]; o == modem.Sure || o == 1/modem.Sure {
		return o
	}
	return (l.prior[i] / but * l.extrinsic[i]).Clamp()
}

// tell passes what is believed of l's bits to the checks of the layers above.
func (l *layer) tell() {
	for _, im := range l.above {
		for e, bit := range im.bits {
			im.up[e] = l.belief(int(bit), im.down[e])
		}
	}
}

// decode tries each packet that has not passed its CRC. The bits of one that
// passes are certain from then on (Huo, eq. 12).
func (l *layer) decode(intact func([]byte) bool) {
	for _, p := range l.packets {
		if p.intact {
			continue
		}
		prior, extrinsic := l.prior[p.start:p.end], l.extrinsic[p.start:p.end]
		p.guess = make([]byte, len(prior)/8)
		p.intact = p.decoder.Decode(prior, extrinsic, func() bool {
			for i, o := range prior {
				p.guess[i/8] = p.guess[i/8]<<1 | (o * extrinsic[i]).Bit()
			}
			return intact(p.guess)
		})
		if p.intact {
			for i, bit := range appendBits(nil, p.guess) {
				extrinsic[i] = modem.Known(bit)
			}
		}
	}
}
