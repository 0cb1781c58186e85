package bitlevel

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A partitionStake is what hangs on the packets of one partition.
type partitionStake struct {
	Packets int
	Bits    float64 // of them all
	Cost    float64 // the sum of the rise in squared error that the loss of each causes, over the error-free one
}

type partitionStakes = [h264.DataPartitions]partitionStake

// stakes measures each partition's cost, by losing it in a few slices at a time.
func (v partitionedVideo) stakes(source []*h264.Picture) (stakes partitionStakes, _ error) {
	const apart = 16 // slices, so that the costs of those that are lost together nearly add
	for part, bits := range v.bits() {
		stake := &stakes[part]
		stake.Bits = bits
		for first := range min(apart, len(v.Slices)) {
			lost := make([]sliceLoss, len(v.Slices))
			for i := first; i < len(lost); i += apart {
				if lost[i][part] = v.Slices[i].Bytes[part] > 0; lost[i][part] {
					stake.Packets++
				}
			}
			psnr, err := v.play(source, lost)
			if err != nil {
				return stakes, err
			}
			stake.Cost += max(math.Pow(10, (v.Clean-psnr)/10)-1, 0)
		}
	}
	return stakes, nil
}

// packetFailure returns the chance that a packet is lost under packetFading: the union bound, averaged over the fades.
func packetFailure(ebN0 float64) func(bits int, checks float64) float64 {
	const deepest, highest, step = -10, 18, 0.5 // gains, in dB
	gains := distuv.Gamma{Alpha: modem.LSSTCDiversity, Beta: 1 / modem.LSSTCPathGain}
	var bounds []unionBound
	var chances []float64
	for gain := float64(deepest); gain < highest; gain += step {
		bounds = append(bounds, newUnionBound(modem.Modem{QPSK: true, SNR: codedSNR(ebN0) + gain + step/2}))
		chances = append(chances, gains.CDF(math.Pow(10, (gain+step)/10))-gains.CDF(math.Pow(10, gain/10)))
	}
	return func(bits int, checks float64) (p float64) {
		for i, bound := range bounds {
			p += chances[i] * bound.failure(bits, checks)
		}
		return p
	}
}

// optimalChecks is Opt-UEP: the check bits for each bit that give the least expected
// squared error at an Eb/N0, with no inter-layer FEC. The overall rate holds.
func optimalChecks(stakes partitionStakes, ebN0 float64) (best perPartition) {
	const steps = convolutional.MostChecks * spectraPerCheck
	failure, least := packetFailure(ebN0), math.Inf(1)
	// The largest partition takes what the other two leave.
	largest := slices.IndexFunc(stakes[:], func(s partitionStake) bool { return s.Bits == max(stakes[0].Bits, stakes[1].Bits, stakes[2].Bits) })
	a, b := (largest+1)%len(stakes), (largest+2)%len(stakes)
	for i := range steps + 1 {
		for j := range steps + 1 {
			var checks perPartition
			checks[a], checks[b] = float64(i)/spectraPerCheck, float64(j)/spectraPerCheck
			spare := (meanChecks-checks[a])*stakes[a].Bits + (meanChecks-checks[b])*stakes[b].Bits
			checks[largest] = meanChecks + spare/stakes[largest].Bits
			if checks[largest] < 0 || checks[largest] > convolutional.MostChecks {
				continue
			}
			expected := 0.0
			for part, s := range stakes {
				expected += s.Cost * failure(int(s.Bits)/max(s.Packets, 1), checks[part])
			}
			if expected < least {
				best, least = checks, expected
			}
		}
	}
	return best
}
