package modem

import "math"

// PairwiseError returns the chance that the receiver prefers a given wrong word,
// which differs from the one sent in so many bits. It integrates Craig's form of
// the Q function, over which independent fades multiply.
func (m Modem) PairwiseError(distance int) (p float64) {
	const points = 32
	snr, d := math.Pow(10, m.SNR/10), float64(distance)
	for i := range points {
		sin := math.Sin((float64(i) + 0.5) * math.Pi / 2 / points)
		switch x := snr / (sin * sin); {
		case m.LSSTC:
			p += math.Pow(1+LSSTCPathGain*x, -LSSTCDiversity*d)
		case m.Rayleigh:
			p += math.Pow(1+x, -d)
		default:
			p += math.Exp(-x * d)
		}
	}
	return p / (2 * points)
}
