// Package raptorjscc compresses bits for a decoder that can already guess them,
// over a channel that erases some of what is sent.
//
// The code is the Raptor code of Xu, "Layered Wyner-Ziv video coding" (2007),
// chapter IV. An irregular repeat-accumulate (IRA) precode makes parity bits from
// the source bits, and an LT stage makes symbols from both, without end. The
// decoder takes whichever symbols arrive, and its own LLRs, which the symbols do
// not depend on. It succeeds when the symbols that arrive somewhat outnumber the
// ideal length of the bits under those LLRs.
//
// Bits and symbols are held one to a byte, as 0 or 1. All results are exact
// integer arithmetic, and are the same on every machine.
package raptorjscc

import (
	"errors"
	"fmt"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/slepianwolf"
)

// An LLR is ln(P(0)/P(1)) in units of 1/slepianwolf.LLRScale.
type LLR = slepianwolf.LLR

// Erased stands for a symbol that did not arrive.
const Erased = 2

// ErrNotDecoded means that the symbols and the LLRs did not yield the bits.
var ErrNotDecoded = errors.New("raptorjscc: the symbols did not decode")

// A Design says which precode is used, and which symbols are sent.
type Design uint8

const (
	// Default sends the M parity bits themselves first. About 3M repair symbols
	// follow, each the sum of many parity bits, and each making up for any one
	// erased symbol. LT symbols come last.
	Default Design = iota
	// Paper sends LT symbols alone, from the paper's precodes.
	Paper
	// Joint sends the same sequence as Default, from a precode that decodes well with
	// parity bits missing. So M can be all that is sent: every symbol that arrives then lowers
	// the rate of the code, whether it makes up for an erasure or for poor LLRs.
	Joint
)

// families holds the profiles of each design's precode.
var families = [...]profiles.Family{Default: profiles.Video, Paper: profiles.PaperIRA, Joint: profiles.Punctured}

// A Code fixes a sequence of symbols. The decoder needs the same one as the encoder.
type Code struct {
	N int // source bits, from 1 to codes.MaxLength
	// M is the precode's parity bits, from 0 to N. With N, they are the source bits
	// themselves, and all designs send them as Default does.
	M      int
	Design Design
	Seed   uint8 // chooses among the codes of this size
}

func (c Code) check() error {
	switch {
	case int(c.Design) >= len(families):
		return fmt.Errorf("raptorjscc: unknown design %d", c.Design)
	case c.N < 1 || c.N > codes.MaxLength:
		return fmt.Errorf("raptorjscc: %d source bits, need 1 to %d", c.N, codes.MaxLength)
	case c.M < 0 || c.M > c.N:
		return fmt.Errorf("raptorjscc: %d parity bits, need 0 to %d", c.M, c.N)
	}
	return nil
}

// precode returns the code whose syndrome, accumulated, is the parity bits.
func (c Code) precode() slepianwolf.Code {
	return slepianwolf.Code{N: c.N, M: c.M, Family: families[c.Design], Seed: c.Seed}
}

// accumulates reports whether there are parity bits apart from the source bits.
func (c Code) accumulates() bool { return 0 < c.M && c.M < c.N }

// stages returns the places of the first repair symbol and the first LT symbol.
func (c Code) stages() (firstRepair, firstLT int) {
	if c.Design == Paper && c.M < c.N {
		return 0, 0
	}
	return c.M, repairedLength(c.M, maxLoss)
}

// A Coder encodes and decodes, one codeword at a time, reusing its memory. The
// zero value is ready to use. It is not safe for concurrent use.
type Coder struct {
	// MinIdealBits makes Fit and Length allow for a decoder whose LLRs are worse
	// than the encoder's: bad enough to give the bits this ideal length. Fit
	// cannot try those LLRs, so decoding from them is likely, and not sure.
	MinIdealBits int

	precoder slepianwolf.Coder
	graph    jointGraph
	repairer repairer
	parity   []uint8 // in the order of the precode's checks; Erased where unknown
	syndrome []byte
	priors   []LLR
	soft     softSource

	trialSymbols, trialBits []uint8
}

// use checks code and lays the coder out for it.
func (c *Coder) use(code Code) error {
	c.soft = nowhere
	if err := code.check(); err != nil {
		return err
	}
	c.parity = resize(c.parity, code.M)
	return c.graph.reset(code)
}

func checkLength(what string, have, need int) error {
	if have != need {
		return fmt.Errorf("raptorjscc: %d %s, need %d", have, what, need)
	}
	return nil
}

// resize returns s with length n and any contents.
func resize[E uint8 | int32 | uint64 | pivot](s []E, n int) []E {
	if cap(s) < n {
		return make([]E, n, n+n/4)
	}
	return s[:n]
}
