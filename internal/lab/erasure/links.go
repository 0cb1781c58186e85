package erasure

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/lab"
)

// Huo's channels (section IV-F).
const (
	linkLoss     = 0.05
	burstSeconds = 0.1
)

// A fate says which of a layer's n packets one transmission loses, in rising order.
type fate func(n int) []int

// independent returns the fate of up to so many packets on the packet erasure channel.
func independent(random *rand.Rand, most int) fate {
	var lost []int
	for i := range most {
		if random.Float64() < linkLoss {
			lost = append(lost, i)
		}
	}
	return func(n int) []int {
		end, _ := slices.BinarySearch(lost, n)
		return lost[:end]
	}
}

// bursty returns the fate of packets that are spread evenly over a block of so many
// seconds, on a Gilbert-Elliott channel whose bad state loses them all.
func bursty(random *rand.Rand, seconds float64) fate {
	var bursts [][2]float64 // in blocks
	for at, bad := 0.0, random.Float64() < linkLoss; at < 1; bad = !bad {
		length := random.ExpFloat64() * burstSeconds / seconds
		if bad {
			bursts = append(bursts, [2]float64{at, min(at+length, 1)})
		} else {
			length *= (1 - linkLoss) / linkLoss
		}
		at += length
	}
	return func(n int) (lost []int) {
		for _, b := range bursts {
			for i := int(math.Round(b[0] * float64(n))); i < int(math.Round(b[1]*float64(n))); i++ {
				lost = append(lost, i)
			}
		}
		return lost
	}
}

// A service is two layers, their channel, and how often each must decode.
type service struct {
	k         int     // source packets in a block
	baseShare float64 // of them
	seconds   float64 // of a block; 0 on the packet erasure channel
	multicast bool    // each layer has its own link, and some receivers take only the base layer
	aware     bool
	target    float64 // for both layers; the base layer's is baseTarget
}

const (
	baseTarget = 0.99
	mostSent   = 8 // times the source
)

func (v service) fates(s lab.Setup) (fates [][2]fate) {
	for i := range s.Trials {
		random := rand.New(dice(s, i))
		switch {
		case v.seconds == 0:
			fates = append(fates, [2]fate{independent(random, mostSent*v.k), independent(random, mostSent*v.k)})
		case v.multicast:
			fates = append(fates, [2]fate{bursty(random, v.seconds), bursty(random, v.seconds)})
		default:
			link := bursty(random, v.seconds)
			fates = append(fates, [2]fate{link, link})
		}
	}
	return fates
}

// allocate finds the least parity with which an ideal code meets the targets. Of
// the ways to share it, it takes that with the fewest failures.
func (v service) allocate(fates [][2]fate) []fec.Layer {
	base := int(v.baseShare * float64(v.k))
	layers := []fec.Layer{{Source: base}, {Source: v.k - base}}
	var spare [2][][]int // what arrives beyond the source, by layer, parity and trial
	for total := 0; total <= (mostSent-1)*v.k; total++ {
		for l := range spare {
			counts := make([]int, len(fates))
			for i, f := range fates {
				counts[i] = total - len(f[l](layers[l].Source+total))
			}
			spare[l] = append(spare[l], counts)
		}
		fewest := math.Inf(1)
		for own := range total + 1 {
			if failures := v.failures(spare[0][own], spare[1][total-own]); failures < fewest {
				fewest, layers[0].Parity, layers[1].Parity = failures, own, total-own
			}
		}
		if !math.IsInf(fewest, 1) {
			return layers
		}
	}
	return nil
}

// failures counts those of both receivers, or returns infinity if they miss a target.
func (v service) failures(base, enhancement []int) float64 {
	var ofBase, ofBoth float64
	trials := float64(len(base))
	for i, b := range base {
		both := enhancement[i] >= 0 && (b >= 0 || v.aware && b+enhancement[i] >= 0)
		ofBase, ofBoth = ofBase+count(b < 0 && (v.multicast || !both)), ofBoth+count(!both)
		if trials-ofBase < baseTarget*trials || trials-ofBoth < v.target*trials {
			return math.Inf(1)
		}
	}
	return ofBase + ofBoth
}

// carry returns how often a real code gives the base layer, and both.
func (v service) carry(s lab.Setup, layers []fec.Layer, fates [][2]fate) (chances [2]float64) {
	spec := "re-rs"
	if !v.aware {
		spec += ":aware=no"
	}
	g := code(spec).Graph(s.Seed, layers...)
	for _, f := range fates {
		var arrived [2][]int32
		for l, layer := range layers {
			lost := f[l](layer.Sent())
			for i := range layer.Sent() {
				if !slices.Contains(lost, i) {
					arrived[l] = append(arrived[l], int32(l*layers[0].Sent()+i))
				}
			}
		}
		whole := fec.Whole(g.Known(slices.Concat(arrived[:]...)), layers)
		if chances[1] += count(whole == 2) / float64(len(fates)); v.multicast {
			whole = fec.Whole(g.Known(arrived[0]), layers)
		}
		chances[0] += count(whole > 0) / float64(len(fates))
	}
	return chances
}
