package wyner

import "github.com/wz-codec/wz/slepianwolf"

// Watched returns a coder whose Decode shows each codeword that it recovers, with
// the LLRs that it started from. show may be called from several threads.
func (c Coder) Watched(show func(bits []uint8, llrs []slepianwolf.LLR)) *Coder {
	c.parityCode = watched{c.parityCode, show}
	return &c
}

type watched struct {
	parityCode
	show func(bits []uint8, llrs []slepianwolf.LLR)
}

func (c watched) decode(w *record, llrs []slepianwolf.LLR, bits []uint8, soft *[]slepianwolf.LLR) bool {
	ok := c.parityCode.decode(w, llrs, bits, soft)
	if ok {
		c.show(bits, llrs)
	}
	return ok
}
