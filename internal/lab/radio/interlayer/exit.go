package interlayer

import (
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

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
