// Package convolutional has recursive systematic convolutional (RSC) and turbo
// codes, punctured to any rate, with soft-in soft-out decoders.
package convolutional

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A Code is one convolutional code, or two in parallel. Each has a lowest rate of 1/3.
type Code struct {
	trellis      *trellis
	constituents int
}

// The codes of Huo's Table IX.
var (
	RSC   = Code{newTrellis(0b1011, 0b1101, 0b1111), 1}
	Turbo = Code{newTrellis(0b111, 0b101), 2}
)

// MostChecks is the number of check bits for each bit, with no puncturing.
const MostChecks = 2

// A Block is a code for one length and rate.
type Block struct {
	Code
	order []int32   // in which the second constituent takes the bits
	kept  [][]int32 // for each constituent, the outputs that are sent
}

// Block returns the code that adds so many check bits to n bits, the tails that
// end its trellises included. They are at most MostChecks for each.
func (c Code) Block(n, checks int) *Block {
	b, r := &Block{Code: c}, rng.Source(n)
	if c.constituents > 1 {
		b.order = make([]int32, n)
		r.Perm(b.order)
	}
	for i := range c.constituents {
		b.kept = append(b.kept, c.trellis.puncture(n, (checks+i)/c.constituents, &r))
	}
	return b
}

// puncture chooses count outputs: the tail, and then one stream of parity after
// the other, each spread evenly. Sparse ones are jittered, because a stride that
// is a multiple of the feedback's period leaves some errors unchecked.
func (t *trellis) puncture(n, count int, r *rng.Source) []int32 {
	kept, steps := make([]int32, 0, count), n+t.memory
	for i := range min(count, t.memory) {
		kept = append(kept, int32(i))
	}
	for k := range t.outputs {
		share := min(count-len(kept), steps)
		for i := range share {
			at := (i+1)*steps/share - 1
			if 2*share < steps-2*t.memory {
				at -= r.IntN(at + 1 - i*steps/share)
			}
			kept = append(kept, int32(t.memory+k*steps+at))
		}
	}
	return kept
}

// Encode returns the check bits, which are sent beside the bits themselves.
func (b *Block) Encode(bits []uint8) (checks []uint8) {
	for i, kept := range b.kept {
		if i == 1 {
			bits = gather(bits, b.order)
		}
		checks = append(checks, gather(b.trellis.encode(bits), kept)...)
	}
	return checks
}

func gather[T uint8 | modem.Odds](from []T, places []int32) []T {
	out := make([]T, len(places))
	for i, p := range places {
		out[i] = from[p]
	}
	return out
}

// A Decoder holds what is believed of one block's check bits, and what a turbo
// code's constituents have told each other.
type Decoder struct {
	*Block
	checks [][]modem.Odds // of each constituent, with odds of 1 where punctured
	lower  []modem.Odds   // the second constituent's latest output
}

// NewDecoder returns a decoder of n bits, given beliefs in their check bits.
func (b *Block) NewDecoder(n int, checks []modem.Odds) *Decoder {
	d := &Decoder{Block: b}
	for _, kept := range b.kept {
		all := slices.Repeat([]modem.Odds{1}, b.trellis.size(n))
		for i, p := range kept {
			all[p] = checks[i]
		}
		d.checks, checks = append(d.checks, all), checks[len(kept):]
	}
	if b.constituents > 1 {
		d.lower = slices.Repeat([]modem.Odds{1}, n)
	}
	return d
}

// Constituent decodes constituent i alone: 0, or 1 for a turbo code's lower one.
// It writes what the prior belief in each bit is to be multiplied by.
func (d *Decoder) Constituent(i int, prior, extrinsic []modem.Odds) {
	if i == 0 {
		d.trellis.decode(prior, d.checks[0], extrinsic)
		return
	}
	permuted := gather(prior, d.order)
	d.trellis.decode(permuted, d.checks[1], permuted)
	for j, p := range d.order {
		extrinsic[p] = permuted[j]
	}
}

// turboIterations is the most that one call of Decode makes.
const turboIterations = 6

// Decode writes what the prior belief in each bit is to be multiplied by, and
// returns whether done then accepts the result. That is exact for an RSC code.
// A turbo code iterates until done does, and a later call carries on from there.
func (d *Decoder) Decode(prior, extrinsic []modem.Odds, done func() bool) bool {
	if d.constituents == 1 {
		d.Constituent(0, prior, extrinsic)
		return done()
	}
	both := make([]modem.Odds, len(prior))
	for range turboIterations {
		Multiply(both, prior, d.lower)
		d.Constituent(0, both, extrinsic)
		Multiply(both, prior, extrinsic)
		d.Constituent(1, both, d.lower)
		if Multiply(extrinsic, extrinsic, d.lower); done() {
			return true
		}
	}
	return false
}

// Multiply joins independent beliefs in the same bits.
func Multiply(out, a, b []modem.Odds) {
	for i := range out {
		out[i] = (a[i] * b[i]).Clamp()
	}
}
