// Package slepianwolf compresses bits for a decoder that can already guess them.
//
// The encoder sends the syndrome of the bits under an LDPC code. The decoder
// recovers them from the syndrome and from its own LLRs, ln(P(0)/P(1)), which
// the syndrome does not depend on. It succeeds when the syndrome is somewhat
// longer than the ideal length of the bits under those LLRs. A shorter one can
// decode to wrong bits, which [Coder.DecodeChecked] detects.
//
// Bits are held one to a byte, as 0 or 1. Syndromes are packed, first bit in
// the most significant place. All results are exact integer arithmetic, and are
// the same on every machine.
package slepianwolf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
)

// An LLR is ln(P(0)/P(1)) in units of 1/LLRScale: positive means bit 0.
type LLR = int8

const (
	// LLRScale is the number of LLR units in a nat.
	LLRScale = 8
	// MaxLLR is the largest magnitude of an LLR.
	MaxLLR = 127
)

// ErrNotDecoded means that the syndrome and the LLRs did not yield the bits.
var ErrNotDecoded = errors.New("slepianwolf: the syndrome did not decode")

// A Code fixes a graph. The decoder needs the same one as the encoder.
type Code struct {
	N      int // source bits, from 1 to codes.MaxLength
	M      int // syndrome bits, from 0 to N; with N, the syndrome is the bits themselves
	Family profiles.Family
	Seed   uint8 // chooses among the graphs of this size
}

// SyndromeBytes returns the length of the packed syndrome.
func (c Code) SyndromeBytes() int { return (c.M + 7) / 8 }

// hasGraph reports whether c lies between sending nothing and sending the bits.
func (c Code) hasGraph() bool { return 0 < c.M && c.M < c.N }

// A Coder encodes and decodes, one codeword at a time, reusing its memory. The
// zero value is ready to use. It is not safe for concurrent use.
type Coder struct {
	// TrialIterations is how many iterations, at most 100, a syndrome from
	// Shortest or Quick may need. Fewer decode faster, and cost length. 0 chooses
	// by the rate, from 18 for the lowest to 40.
	TrialIterations int

	code     Code // what the rest is laid out for
	builder  codes.Builder
	order    bp.Order
	engine   bp.Decoder
	hasSoft  bool    // the engine holds the posteriors of a Decode
	soft     []LLR   // the soft output of a code with no graph
	bits     []uint8 // the output of a trial decode
	syndrome []byte  // its input
}

// use checks code and lays the coder out for it.
func (c *Coder) use(code Code) error {
	c.hasSoft = false
	if code == c.code && code.N > 0 {
		return nil
	}
	if code.N > codes.MaxLength {
		return fmt.Errorf("slepianwolf: %d bits, need at most %d", code.N, codes.MaxLength)
	}
	profile, err := code.Family.Nearest(code.N, code.M)
	if err != nil {
		return fmt.Errorf("slepianwolf: %w", err)
	}
	if code.hasGraph() {
		graph, err := c.builder.Build(code.N, code.M, profile, uint64(code.Seed))
		if err != nil {
			return fmt.Errorf("slepianwolf: %w", err)
		}
		c.engine.Reset(graph)
		c.order.Reset(graph, code.Seed)
	}
	c.code = code
	return nil
}

// Syndrome appends the syndrome of bits under code to dst.
func (c *Coder) Syndrome(dst []byte, code Code, bits []uint8) ([]byte, error) {
	if err := cmp.Or(checkLength("bits", len(bits), code.N), checkBits(bits)); err != nil {
		return dst, err
	}
	if err := c.use(code); err != nil {
		return dst, err
	}
	return c.appendSyndrome(dst, bits), nil
}

func (c *Coder) appendSyndrome(dst []byte, bits []uint8) []byte {
	first := len(dst)
	dst = append(dst, make([]byte, c.code.SyndromeBytes())...)
	syndrome := dst[first:]
	if !c.code.hasGraph() {
		for i, b := range bits[:c.code.M] {
			syndrome[i/8] |= b << (7 - i%8)
		}
		return dst
	}
	c.order.LoadBits(&c.engine, bits)
	c.engine.Encode()
	for i, parity := range c.engine.Checks()[:c.code.M] {
		syndrome[i/8] |= signBit(parity) << (7 - i%8)
	}
	return dst
}

func signBit(llr int16) uint8 { return uint8(uint16(llr) >> 15) }

func bitAt(packed []byte, i int) uint8 { return packed[i/8] >> (7 - i%8) & 1 }

func checkLength(what string, have, need int) error {
	if have != need {
		return fmt.Errorf("slepianwolf: %d %s, need %d", have, what, need)
	}
	return nil
}

func checkBits(bits []uint8) error {
	if bytes.Count(bits, []byte{0})+bytes.Count(bits, []byte{1}) == len(bits) { // far quicker than a loop
		return nil
	}
	return errors.New("slepianwolf: a bit is neither 0 nor 1")
}
