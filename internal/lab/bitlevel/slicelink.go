package bitlevel

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// overallRate is that of the code, in all of Huo's experiments.
const overallRate = 0.5

// meanChecks is the number of check bits for each bit at that rate.
const meanChecks = 1/overallRate - 1

type perPartition = [h264.DataPartitions]float64

// partitionChecks returns the check bits for each bit, when A has the given code rate and B and C
// share the rest (Huo, eq. 23). If they cannot, A's rate gives way, and the overall rate holds.
func partitionChecks(sizes perPartition, rateA float64) perPartition {
	a, rest := sizes[h264.PartitionA], sizes[h264.PartitionB]+sizes[h264.PartitionC]
	budget := meanChecks * (a + rest)
	others := 0.0
	if rest > 0 {
		others = min(max((budget-a*(1/rateA-1))/rest, 0), convolutional.MostChecks)
	}
	return perPartition{(budget - others*rest) / a, others, others}
}

// A fading says how long a fade lasts, and how fades are drawn.
type fading int

const (
	packetFading fading = iota // one fade for each packet
	symbolFading               // one for each symbol
	deepFading                 // packetFading by importance sampling, to measure rare errors
)

// draw returns a packet's gain in dB, and the weight that makes a mean over such draws unbiased.
func (f fading) draw(r *rand.Rand) (gain, weight float64) {
	if f == symbolFading {
		return 0, 1
	}
	power, weight := modem.LSSTCGain(r), 1.0
	if f == deepFading {
		// Half of the fades are made so many times deeper. Both halves have gamma densities.
		const depth = 4
		if r.IntN(2) == 0 {
			power /= depth
		}
		deepOverTrue := math.Pow(depth, modem.LSSTCDiversity) * math.Exp((1-depth)*power/modem.LSSTCPathGain)
		weight = 2 / (1 + deepOverTrue)
	}
	return 10 * math.Log10(power), weight
}

// A sliceLink sends the partitions of a slice over the link of Table IX.
type sliceLink struct {
	checks   perPartition
	separate bool // no inter-layer FEC
	fading   fading
}

// A reception is what came of a slice at one Eb/N0.
type reception struct {
	lost  sliceLoss
	wrong perPartition // bits, times the weight of the fades
}

// sweep sends a slice at each of a rising list of Eb/N0, through the same fades and
// noise. It stops once all has arrived, and takes it that less of that noise does no harm.
func (l sliceLink) sweep(s slicePackets, ebN0 []float64, seed rand.PCG) []reception {
	received := make([]reception, len(ebN0))
	for i := range received {
		again := seed
		received[i] = l.send(s, ebN0[i], rand.New(&again))
		if received[i].lost == (sliceLoss{}) {
			break
		}
	}
	return received
}

func (l sliceLink) send(s slicePackets, ebN0 float64, r *rand.Rand) (got reception) {
	var sent []interlayer.Layer
	var parts []int
	weight := 1.0
	for part, bytes := range s.Bytes {
		if bytes > 0 {
			gain, w := l.fading.draw(r)
			sent = append(sent, interlayer.Layer{Packets: [][]byte{randomPacket(bytes, r)}, Checks: l.checks[part], Gain: gain})
			parts, weight = append(parts, part), weight*w
		}
	}
	system := interlayer.System{
		Code: convolutional.RSC, Separate: l.separate, BaseOnly: true,
		Modem: modem.Modem{QPSK: true, LSSTC: l.fading == symbolFading, SNR: codedSNR(ebN0)},
	}
	for i, guesses := range system.Send(sent, passesCRC, r) {
		got.lost[parts[i]] = !passesCRC(guesses[0])
		for j, b := range sent[i].Packets[0] {
			got.wrong[parts[i]] += weight * float64(bits.OnesCount8(b^guesses[0][j]))
		}
	}
	return got
}

// codedSNR returns the energy of each bit sent, over N0, in dB.
func codedSNR(ebN0 float64) float64 { return ebN0 + 10*math.Log10(overallRate) }

// randomPacket stands in for any packet of its length: the code is linear, and
// the channel treats 0 and 1 alike. It ends in a CRC.
func randomPacket(bytes int, r *rand.Rand) []byte {
	p := make([]byte, bytes-crcBytes, bytes)
	for i := range p {
		p[i] = byte(r.Uint64())
	}
	return binary.BigEndian.AppendUint32(p, crc32.ChecksumIEEE(p))
}

func passesCRC(p []byte) bool {
	n := len(p) - crcBytes
	return crc32.ChecksumIEEE(p[:n]) == binary.BigEndian.Uint32(p[n:])
}
