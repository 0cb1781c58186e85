// Package modem sends bits over a noisy radio channel, and returns what the
// receiver then believes of each.
package modem

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// A Modem is a modulation on a channel whose gain the receiver knows.
type Modem struct {
	QPSK     bool    // Gray-mapped, in place of BPSK
	Rayleigh bool    // each symbol fades by itself, in place of plain AWGN
	LSSTC    bool    // each symbol has its own LSSTCGain, in place of either
	SNR      float64 // the mean energy of one bit sent, over N0, in dB
}

func level(bit uint8) float64 { return 1 - 2*float64(bit) }

// Send returns the belief in each bit. A QPSK symbol takes one from each half of
// them, so that neighbours do not fade together.
func (m Modem) Send(bits []uint8, r *rand.Rand) []Odds {
	n0 := math.Pow(10, -m.SNR/10)
	normal := func(power float64) complex128 {
		s := math.Sqrt(power / 2)
		return complex(s*r.NormFloat64(), s*r.NormFloat64())
	}
	beliefs, symbols := make([]Odds, len(bits)), len(bits)
	if m.QPSK {
		symbols = (len(bits) + 1) / 2
	}
	for i := range symbols {
		x, gain, paired := complex(level(bits[i]), 0), complex(1, 0), i+symbols < len(bits)
		if paired {
			x += complex(0, level(bits[i+symbols]))
		}
		switch {
		case m.LSSTC:
			gain = complex(math.Sqrt(LSSTCGain(r)), 0)
		case m.Rayleigh:
			gain = normal(1)
		}
		matched := (gain*x + normal(n0)) * cmplx.Conj(gain)
		beliefs[i] = fromLLR(4 * real(matched) / n0)
		if paired {
			beliefs[i+symbols] = fromLLR(4 * imag(matched) / n0)
		}
	}
	return beliefs
}

// RandomBits returns n fair bits.
func RandomBits(n int, r *rand.Rand) []uint8 {
	bits := make([]uint8, n)
	for i := range bits {
		bits[i] = uint8(r.Uint64() & 1)
	}
	return bits
}
