package modem

import "math/rand/v2"

// The layered steered space-time code (LSSTC) of Huo's Table IX has four arrays at
// the sender, and four antennas at the receiver. Each pair of arrays sends one
// stream under Alamouti's code, and each array steers its beam at the receiver.
const (
	streams          = 2
	arraysPerStream  = 2
	elementsPerArray = 4
	receiveAntennas  = 4
)

// LSSTCDiversity is the number of independent Rayleigh paths that a symbol keeps,
// once the receiver has nulled the other stream by zero forcing.
const LSSTCDiversity = arraysPerStream * (receiveAntennas - (streams - 1))

// LSSTCPathGain is the mean power gain of each: that of the beam, on one array's share of the energy.
const LSSTCPathGain = float64(elementsPerArray) / arraysPerStream

// LSSTCGain draws the power gain of one fade. After zero forcing, a stream is
// exactly an AWGN channel with this gain, which is the sum of its paths'.
func LSSTCGain(r *rand.Rand) float64 {
	sum := 0.0
	for range LSSTCDiversity {
		sum += r.ExpFloat64()
	}
	return LSSTCPathGain * sum
}
