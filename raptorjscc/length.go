package raptorjscc

import (
	"cmp"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A share is a share of the symbols, out of whole.
type share int64

const (
	whole   share = 1 << 16
	maxLoss       = whole * 3 / 4
)

// shareOf rounds a loss up. Scaling by a power of 2 is exact on every machine.
func shareOf(loss float64) (share, error) {
	if most := float64(maxLoss) / float64(whole); !(0 <= loss && loss <= most) {
		return 0, fmt.Errorf("raptorjscc: a loss of %v, need 0 to %v", loss, most)
	}
	return share(math.Ceil(loss * float64(whole))), nil
}

// of returns this share of n, rounded up.
func (s share) of(n int) int { return int((share(n)*s + whole - 1) / whole) }

// toSend returns how many symbols leave n when this share is erased.
func (s share) toSend(n int) int { return int((share(n)*whole + whole - s - 1) / (whole - s)) }

// Length estimates the count that Fit would return for n bits with the given
// ideal length, as slepianwolf.IdealBits measures it. It decodes nothing.
func (c *Coder) Length(design Design, n, idealBits int, loss float64) (int, error) {
	erased, err := shareOf(loss)
	if err := cmp.Or(err, Code{N: n, Design: design}.check(), checkIdeal(idealBits), checkIdeal(c.MinIdealBits)); err != nil {
		return 0, err
	}
	code := Code{N: n, M: c.firstLength(design, n, idealBits), Design: design}
	return code.count(erased), nil
}

func checkIdeal(bits int) error {
	if bits < 0 {
		return fmt.Errorf("raptorjscc: an ideal length of %d bits, need 0 or more", bits)
	}
	return nil
}

// firstLength returns the parity bits that are likely to do. Its constants are
// fitted to video planes.
func (c *Coder) firstLength(design Design, n, idealBits int) int {
	ideal := int64(min(max(idealBits, c.MinIdealBits), n))
	spread := int64(fixed.Root(ideal))
	// Codes come closer to the ideal at high rates.
	slack := ideal * (int64(n) - ideal) / int64(n)
	var m int64
	switch {
	case ideal == 0:
	case design == Paper:
		m = ideal*6/5 + 4*spread + 32
	case c.MinIdealBits > idealBits:
		// No trial can pick a lucky graph for LLRs that the encoder does not have.
		m = ideal + ideal/32 + slack/10 + 3*spread + 8
	default:
		m = ideal + slack/10 + spread*7/8
	}
	return int(min(m, int64(n)))
}

// count returns how many symbols to send, if the precode is long enough.
func (c Code) count(loss share) int {
	if _, firstLT := c.stages(); firstLT > 0 || c.M == 0 {
		return repairedLength(c.M, loss)
	}
	overhead := c.M / 9
	if c.M > c.N/4 {
		overhead = c.M * 3 / 8 // the paper's heaviest precode is slow to start decoding
	}
	return loss.toSend(c.M + overhead + 3*fixed.Root(int64(c.M)))
}
