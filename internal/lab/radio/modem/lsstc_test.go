package modem

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// A spaceTimeSignal is what the four antennas hear in two time slots, the second conjugated.
type spaceTimeSignal [2 * receiveAntennas]complex128

func (a spaceTimeSignal) dot(b spaceTimeSignal) (sum complex128) {
	for i := range a {
		sum += cmplx.Conj(a[i]) * b[i]
	}
	return sum
}

// nulling returns a less its part along b.
func (a spaceTimeSignal) nulling(b spaceTimeSignal) spaceTimeSignal {
	along := b.dot(a) / b.dot(b)
	for i := range a {
		a[i] -= along * b[i]
	}
	return a
}

// zeroForcingErrors sends QPSK through the whole channel matrix, and returns the error rate of one bit.
func zeroForcingErrors(snr float64, blocks int, r *rand.Rand) (rate float64) {
	normal := func(power float64) complex128 {
		return complex(r.NormFloat64(), r.NormFloat64()) * complex(math.Sqrt(power/2), 0)
	}
	for range blocks {
		var columns [2 * streams]spaceTimeSignal // of each symbol
		var heard spaceTimeSignal
		for a := range receiveAntennas {
			for s := range streams {
				// Four elements add in phase, each with a quarter of half of the energy.
				const amplitude = 4 / (2 * math.Sqrt2)
				h, g := amplitude*normal(1), amplitude*normal(1)
				columns[2*s][2*a], columns[2*s][2*a+1] = h, cmplx.Conj(g)
				columns[2*s+1][2*a], columns[2*s+1][2*a+1] = g, -cmplx.Conj(h)
			}
		}
		bits := RandomBits(2*len(columns), r)
		for i := range heard {
			heard[i] = normal(math.Pow(10, -snr/10))
			for k, column := range columns {
				heard[i] += column[i] * complex(level(bits[2*k]), level(bits[2*k+1]))
			}
		}
		filter := columns[0].nulling(columns[2]).nulling(columns[3])
		if real(filter.dot(heard))*level(bits[0]) < 0 {
			rate += 1 / float64(blocks)
		}
	}
	return rate
}

func TestLSSTCMatchesZeroForcingOnTheWholeMatrix(t *testing.T) {
	const n = 40_000
	for _, snr := range []float64{-12, -7} {
		r := rand.New(rand.NewPCG(5, 6))
		want, bits, got := zeroForcingErrors(snr, n, r), RandomBits(n, r), 0.0
		for i, o := range (Modem{QPSK: true, LSSTC: true, SNR: snr}).Send(bits, r) {
			got += float64(o.Bit()^bits[i]) / n
		}
		if math.Abs(got-want) > 4*math.Sqrt(2*want/n) {
			t.Errorf("at %v dB, %.4f of the bits are wrong, but %.4f through the matrix", snr, got, want)
		}
	}
}
