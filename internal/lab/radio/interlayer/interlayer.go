// Package interlayer is bit-level inter-layer FEC (Huo et al., sections V and VI).
// Each packet has its own systematic code, and each layer's systematic bits are
// sent with the bits of all layers below added in. That costs no rate, and lets
// the parity of an upper layer mend a lower one.
package interlayer

import (
	"math"
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A System is a transmitter, a channel and a receiver.
type System struct {
	Code     convolutional.Code
	Modem    modem.Modem
	Separate bool // nothing is added in: ordinary unequal protection
	BaseOnly bool // only the base layer is added in, because the others do not depend on each other. Tables ignore it
}

// A Layer is packets to be sent together.
type Layer struct {
	Packets [][]byte
	Checks  float64 // check bits for each bit: 1/rate - 1, up to convolutional.MostChecks
	Gain    float64 // in dB, of a fade that lasts for all of the layer
}

// iterations is the most rounds of decoding, each through all layers.
const iterations = 3

// Send returns the receiver's best guess at each packet of each layer, the base
// layer first. intact checks a packet's CRC; the receiver stops work on those that pass.
func (s System) Send(layers []Layer, intact func([]byte) bool, r *rand.Rand) [][][]byte {
	received, _ := s.transmit(layers, r)
	for range iterations {
		stuck := false // on a layer that those above can help
		for _, l := range received {
			if l.failing() {
				l.hear()
				l.decode(intact)
				l.tell()
			}
			stuck = stuck || l.failing() && len(l.above) > 0
		}
		if !stuck {
			break
		}
	}
	guesses := make([][][]byte, len(layers))
	for i, l := range received {
		for _, p := range l.packets {
			guesses[i] = append(guesses[i], p.guess)
		}
	}
	return guesses
}

// transmit returns the receiver before it has decoded anything, and each layer's bits.
func (s System) transmit(layers []Layer, r *rand.Rand) (received []*layer, bits [][]uint8) {
	for _, sent := range layers {
		l, own, checks := &layer{}, []uint8(nil), 0
		link := s.Modem
		link.SNR += sent.Gain
		for _, data := range sent.Packets {
			start := len(own)
			own = appendBits(own, data)
			n, more := len(own)-start, int(math.Round(float64(len(own))*sent.Checks))-checks
			block := s.Code.Block(n, min(more, convolutional.MostChecks*n))
			decoder := block.NewDecoder(n, link.Send(block.Encode(own[start:]), r))
			l.packets, checks = append(l.packets, &packet{start: start, end: len(own), decoder: decoder}), checks+more
		}
		mixed := append([]uint8(nil), own...)
		for i, lower := range received {
			if s.Separate || s.BaseOnly && i > 0 || len(own) == 0 || len(bits[i]) == 0 {
				continue
			}
			im := newImplant(lower, l, len(bits[i]), len(own), rng.Source(len(received)<<8|i))
			for e, bit := range im.bits {
				mixed[e%len(own)] ^= bits[i][bit]
			}
		}
		l.start(link.Send(mixed, r))
		received, bits = append(received, l), append(bits, own)
	}
	return received, bits
}

func appendBits(bits []uint8, data []byte) []uint8 {
	for _, b := range data {
		for shift := 7; shift >= 0; shift-- {
			bits = append(bits, b>>shift&1)
		}
	}
	return bits
}

// Transfer returns one point of an EXIT curve (Huo, section VI): the information
// that a constituent decoder of the base layer puts out, given Gaussian beliefs
// of the stated information from the other. What it learns of the systematic bits,
// from the channel and after one exchange with the layers above, is not counted
// as put out. Only the packets' bytes are used: none is checked.
func (s System) Transfer(layers []Layer, constituent int, given float64, r *rand.Rand) float64 {
	received, bits := s.transmit(layers, r)
	base, variance := received[0], modem.Variance(given)
	other, both, out := unknown(len(bits[0])), unknown(len(bits[0])), unknown(len(bits[0]))
	for i, bit := range bits[0] {
		other[i] = modem.Gaussian(bit, variance, r)
	}
	pass := func() {
		base.hear()
		convolutional.Multiply(both, base.prior, other)
		for _, p := range base.packets {
			p.decoder.Constituent(constituent, both[p.start:p.end], out[p.start:p.end])
		}
	}
	if pass(); len(base.above) > 0 {
		convolutional.Multiply(base.extrinsic, out, other)
		base.tell()
		for _, l := range received[1:] {
			l.hear()
			l.decode(func([]byte) bool { return false })
			l.tell()
		}
		pass()
	}
	return modem.Information(bits[0], out)
}
