package interlayer

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// Tables describe a System's demodulator and decoder at its SNR (Huo, section
// V.D.1). Each entry is simulated when it is first needed, from a fixed seed.
// They are not safe for concurrent use.
//
// A belief's strength is the variance of the Gaussian LLR with the same
// information, so strengths add at a variable node (eq. 10).
type Tables struct {
	system  System
	length  int     // bits in a simulated packet
	channel float64 // the strength of a demodulated bit: T_b
	entries map[[2]int]entry
}

// An entry is what the decoder makes of one prior at one rate.
type entry struct {
	information float64 // in its output: T_e
	logHazard   float64 // ln(-ln(1 - T_p) / length), which is nearly linear in both axes
}

// The axes: the prior's strength over the channel's, and check bits for each bit.
var (
	priorAxis = []float64{0, .3, .55, .8, 1, 1.3, 1.7, 2.2, 3, 4.5, 7}
	checkAxis = []float64{0, .06, .12, .2, .33, .5, .67, .83, 1, 1.25, 1.5, 2}
)

// entryBits is the number of bits simulated for each entry.
const entryBits = 48_000

// NewTables returns the tables for packets of about so many bits.
func NewTables(s System, length int) *Tables {
	r := rand.New(rand.NewPCG(0, 0))
	bits := modem.RandomBits(entryBits, r)
	return &Tables{
		system: s, length: min(max(length, 200), 4000), entries: map[[2]int]entry{},
		channel: max(modem.Variance(modem.Information(bits, s.Modem.Send(bits, r))), 1e-6),
	}
}

// dual swaps strength with uncertainty, which is what adds at a check node.
func dual(strength float64) float64 { return modem.Variance(1 - modem.J(strength)) }

// lookUp interpolates between the four nearest entries.
func (t *Tables) lookUp(prior, checks float64) (e entry) {
	locate := func(axis []float64, v float64) (int, float64) {
		i := min(max(sort.SearchFloat64s(axis, v), 1), len(axis)-1) - 1
		return i, min((v-axis[i])/(axis[i+1]-axis[i]), 1)
	}
	i, u := locate(priorAxis, prior/t.channel)
	j, v := locate(checkAxis, checks)
	for corner, weight := range [4]float64{(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v} {
		if weight < 1e-6 {
			continue
		}
		key := [2]int{i + corner/2, j + corner%2}
		known, ok := t.entries[key]
		if !ok {
			known = t.simulate(priorAxis[key[0]]*t.channel, checkAxis[key[1]])
			t.entries[key] = known
		}
		e.information += weight * known.information
		e.logHazard += weight * known.logHazard
	}
	return e
}

// prior returns beliefs of a strength, shaped as the receiver's are: the channel's,
// helped by other layers or blurred by them. Gaussian ones would hide the deep fades.
func (t *Tables) prior(bits []uint8, strength float64, r *rand.Rand) []modem.Odds {
	beliefs, blur := t.system.Modem.Send(bits, r), dual(dual(strength)-dual(t.channel))
	for i, o := range beliefs {
		if strength >= t.channel {
			beliefs[i] = (o * modem.Gaussian(bits[i], strength-t.channel, r)).Clamp()
		} else {
			beliefs[i] = o.XOR(modem.Gaussian(0, blur, r))
		}
	}
	return beliefs
}

func (t *Tables) simulate(strength, checks float64) (e entry) {
	n, packets := t.length, entryBits/t.length
	block, extrinsic, failures := t.system.Code.Block(n, int(checks*float64(n))), make([]modem.Odds, n), 0.0
	for p := range packets {
		r := rand.New(rand.NewPCG(1, uint64(p))) // the same for every entry, which keeps the tables smooth
		bits := modem.RandomBits(n, r)
		prior, worst := t.prior(bits, strength, r), 0.0
		right := block.NewDecoder(n, t.system.Modem.Send(block.Encode(bits), r)).Decode(prior, extrinsic, func() bool {
			worst = 0
			for i, o := range prior {
				if o *= extrinsic[i]; o.Bit() != bits[i] {
					return false
				}
				worst = max(worst, o.ErrorProbability())
			}
			return true
		})
		// Errors too rare to be seen show in the uncertainty of the weakest bit.
		const unseen = 0.02
		if !right {
			failures++
		} else if worst < unseen {
			failures += worst
		}
		e.information += modem.Information(bits, extrinsic) / float64(packets)
	}
	hazard := -math.Log1p(-failures/(float64(packets)+0.01)) / float64(n)
	e.logHazard = math.Log(max(hazard, 1e-15))
	return e
}
