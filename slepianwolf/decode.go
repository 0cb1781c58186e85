package slepianwolf

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/wz-codec/wz/internal/coding/bp"
)

const defaultIterations = 100

// Options adjust decoding. The zero value gives the defaults.
type Options struct {
	// Accept, if set, is the last word on bits that match the syndrome: a
	// checksum, say. Other words have the same syndrome, so without it a
	// syndrome that is too short can decode to wrong bits.
	Accept func(bits []uint8) bool
	// MaxIterations limits belief propagation. 0 means 100.
	MaxIterations int
}

// Decode recovers the bits from their LLRs and their syndrome under code, and
// writes them to out. If it returns ErrNotDecoded, out holds its best guess.
//
// A nil error means only that out has this syndrome, and many words do. If the
// syndrome is too short for the LLRs, Decode can return nil with wrong bits, most
// often for short codes. To rule that out, use [Coder.DecodeChecked] or set
// Options.Accept.
func (c *Coder) Decode(code Code, llrs []LLR, syndrome []byte, out []uint8, opt Options) error {
	c.hasSoft = false
	if opt.MaxIterations < 0 {
		return fmt.Errorf("slepianwolf: a limit of %d iterations, need 0 or more", opt.MaxIterations)
	}
	if err := cmp.Or(checkLength("LLRs", len(llrs), code.N), checkLength("output bits", len(out), code.N)); err != nil {
		return err
	}
	if err := c.use(code); err != nil {
		return err
	}
	if err := checkLength("syndrome bytes", len(syndrome), code.SyndromeBytes()); err != nil {
		return err
	}
	c.hasSoft = true
	matched := true
	if code.hasGraph() {
		c.start(llrs, syndrome)
		matched = c.iterate(opt)
		c.order.StoreBits(out, &c.engine)
	} else {
		c.decodeWithoutGraph(llrs, syndrome, out)
	}
	if !matched || opt.Accept != nil && !opt.Accept(out) {
		return ErrNotDecoded
	}
	return nil
}

// iterate runs belief propagation, and reports whether it met every check.
func (c *Coder) iterate(opt Options) bool {
	for left := cmp.Or(opt.MaxIterations, defaultIterations); !c.engine.Satisfied(); left-- {
		if left == 0 {
			return false
		}
		c.engine.Iterate()
	}
	return true
}

// start loads the engine. The checks past the syndrome's end are erased.
func (c *Coder) start(llrs []LLR, syndrome []byte) {
	c.order.LoadLLRs(&c.engine, llrs)
	checks := c.engine.Checks()
	for i := range c.code.M {
		checks[i] = bp.Certain * (1 - 2*int16(bitAt(syndrome, i)))
	}
	clear(checks[c.code.M:])
	c.engine.Start()
}

func (c *Coder) decodeWithoutGraph(llrs []LLR, syndrome []byte, out []uint8) {
	c.soft = append(c.soft[:0], llrs...)
	for i := range c.code.M {
		c.soft[i] = MaxLLR * (1 - 2*LLR(bitAt(syndrome, i)))
	}
	for i, llr := range c.soft {
		out[i] = signBit(int16(llr))
	}
}

// Soft writes the LLRs that decoding ended with. It must directly follow a
// Decode that returned nil or ErrNotDecoded.
func (c *Coder) Soft(llrs []LLR) error {
	if !c.hasSoft {
		return errors.New("slepianwolf: Soft must follow Decode")
	}
	if err := checkLength("LLRs", len(llrs), c.code.N); err != nil {
		return err
	}
	if c.code.hasGraph() {
		c.order.StoreLLRs(llrs, &c.engine)
	} else {
		copy(llrs, c.soft)
	}
	return nil
}
