package bitlevel

import (
	"math"
	"sync"

	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// The RSC code's spectrum is counted on blocks of so many bits, at so many rates for each check bit.
const spectrumBits, spectraPerCheck = 2000, 20

var spectra = sync.OnceValue(func() (all [convolutional.MostChecks*spectraPerCheck + 1]convolutional.Spectrum) {
	for i := range all {
		all[i] = convolutional.RSC.Block(spectrumBits, i*spectrumBits/spectraPerCheck).Spectrum(spectrumBits)
	}
	return all
})

// A unionBound has the logarithm of the error events for each bit, at each rate of spectra.
type unionBound []float64

func newUnionBound(m modem.Modem) (b unionBound) {
	var pairwise convolutional.Spectrum
	for distance := range pairwise {
		pairwise[distance] = m.PairwiseError(distance)
	}
	for _, spectrum := range spectra() {
		events := 0.0
		for distance, count := range spectrum {
			events += count * pairwise[distance]
		}
		b = append(b, math.Log(events/spectrumBits))
	}
	return b
}

// events returns the error events for each bit, under so many check bits for each.
func (b unionBound) events(checks float64) float64 {
	at := checks * spectraPerCheck
	i := min(int(at), len(b)-2)
	return math.Exp(b[i] + (b[i+1]-b[i])*(at-float64(i)))
}

// failure returns the chance that a packet is lost.
func (b unionBound) failure(bits int, checks float64) float64 {
	return -math.Expm1(-b.events(checks) * float64(bits))
}

// share gives out check bits at the overall rate, a few at a time, to whichever
// stake they take the most expected loss from. It returns those for each bit of each.
func (b unionBound) share(stakes []interlayer.Stake) []float64 {
	// All start with fewest, under which the bound is loose.
	const fewest, step = 0.5, 0.01
	checks, left := make([]float64, len(stakes)), 0.0
	for i, s := range stakes {
		checks[i] = fewest
		left += (meanChecks - fewest) * float64(s.Bits)
	}
	for left >= 1 {
		best, most := -1, math.Inf(-1)
		for i, s := range stakes {
			saved := s.Cost * (b.events(checks[i]) - b.events(checks[i]+step))
			if checks[i]+step <= convolutional.MostChecks && saved > most {
				best, most = i, saved
			}
		}
		bits := float64(stakes[best].Bits)
		given := min(step*bits, left)
		checks[best] += given / bits
		left -= given
	}
	return checks
}
