package raptorjscc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/slepianwolf"
)

const defaultIterations = 100

// Options adjust decoding. The zero value gives the defaults.
type Options struct {
	// Accept, if set, is the last word on bits that match the symbols: a checksum,
	// say. Other words match them too, so without it too few symbols can decode to
	// wrong bits.
	Accept func(bits []uint8) bool
	// MaxIterations limits belief propagation. 0 means 100.
	MaxIterations int
}

// A softSource is where the LLRs that decoding ended with are.
type softSource uint8

const (
	nowhere softSource = iota
	inPrecoder
	inGraph
)

// Decode recovers the bits from their LLRs and from any number of their symbols
// under code, and writes them to out. The symbols start from the first, with Erased
// in the place of each that is missing. If it returns ErrNotDecoded, out holds its
// best guess.
func (c *Coder) Decode(code Code, llrs []LLR, symbols, out []uint8, opt Options) error {
	c.soft = nowhere
	if opt.MaxIterations < 0 {
		return fmt.Errorf("raptorjscc: a limit of %d iterations, need 0 or more", opt.MaxIterations)
	}
	if i := slices.IndexFunc(symbols, func(s uint8) bool { return s > Erased }); i >= 0 {
		return fmt.Errorf("raptorjscc: symbol %d is %d, need 0, 1 or Erased", i, symbols[i])
	}
	if err := cmp.Or(checkLength("LLRs", len(llrs), code.N), checkLength("output bits", len(out), code.N)); err != nil {
		return err
	}
	if err := c.use(code); err != nil {
		return err
	}
	firstRepair, firstLT := code.stages()
	firstRepair, firstLT = min(firstRepair, len(symbols)), min(firstLT, len(symbols))
	for i := range c.parity {
		c.parity[i] = Erased
	}
	for j, symbol := range symbols[:firstRepair] {
		c.parity[c.graph.sent[j]] = symbol
	}
	known := c.repairer.repair(code, c.parity, symbols[firstRepair:firstLT])
	ltHelps := code.M < code.N && anyArrived(symbols[firstLT:])
	if known && (code.M > 0 || !ltHelps) {
		// With every parity bit known, the precode is tried alone. It then decodes
		// exactly as it did in Fit's trial, whatever was erased.
		if err := c.decodePrecode(code, llrs, out, opt); err == nil || !ltHelps {
			return err
		}
	}
	return c.decodeJointly(code, llrs, symbols[firstLT:], out, opt)
}

func (c *Coder) decodePrecode(code Code, llrs []LLR, out []uint8, opt Options) error {
	c.difference()
	c.soft = inPrecoder
	err := c.precoder.Decode(code.precode(), llrs, c.syndrome, out, slepianwolf.Options(opt))
	if errors.Is(err, slepianwolf.ErrNotDecoded) {
		return ErrNotDecoded
	}
	return err
}

func (c *Coder) decodeJointly(code Code, llrs []LLR, ltSymbols, out []uint8, opt Options) error {
	unchecked := false
	if code.M == code.N {
		// The parity bits are the source bits, and nothing vouches for the erased ones.
		c.priors = append(c.priors[:0], llrs...)
		for i, p := range c.parity {
			if p != Erased {
				c.priors[i] = slepianwolf.MaxLLR * (1 - 2*LLR(p))
			}
		}
		llrs, unchecked = c.priors, opt.Accept == nil && !anyArrived(ltSymbols)
	}
	c.soft = inGraph
	c.graph.start(llrs, c.parity, ltSymbols)
	engine := &c.graph.engine
	matched := engine.Satisfied()
	for left := cmp.Or(opt.MaxIterations, defaultIterations); left > 0 && !matched; left-- {
		engine.Iterate()
		matched = engine.Satisfied()
	}
	c.graph.order.StoreBits(out, engine)
	if !matched || unchecked || opt.Accept != nil && !opt.Accept(out) {
		return ErrNotDecoded
	}
	return nil
}

// Soft writes the LLRs that decoding ended with. It must directly follow a Decode
// that returned nil or ErrNotDecoded.
func (c *Coder) Soft(llrs []LLR) error {
	if c.soft == nowhere {
		return errors.New("raptorjscc: Soft must follow Decode")
	}
	if err := checkLength("LLRs", len(llrs), c.graph.code.N); err != nil {
		return err
	}
	if c.soft == inPrecoder {
		return c.precoder.Soft(llrs)
	}
	c.graph.order.StoreLLRs(llrs, &c.graph.engine)
	return nil
}
