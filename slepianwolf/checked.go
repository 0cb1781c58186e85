package slepianwolf

import "hash/crc32"

// Checksum returns what DecodeChecked needs to tell these bits from others with
// the same syndrome. It is the CRC-32C of the slice, with its one bit to a byte.
func Checksum(bits []uint8) uint32 {
	return crc32.Checksum(bits, crc32.MakeTable(crc32.Castagnoli))
}

// DecodeChecked is Decode for a sender that adds the Checksum of its bits to the
// syndrome. It returns ErrNotDecoded unless out has that checksum, which wrong bits
// do about once in 2³² times. Options.Accept, if set, must agree as well.
func (c *Coder) DecodeChecked(code Code, llrs []LLR, syndrome []byte, checksum uint32, out []uint8, opt Options) error {
	accept := opt.Accept
	opt.Accept = func(bits []uint8) bool {
		return Checksum(bits) == checksum && (accept == nil || accept(bits))
	}
	return c.Decode(code, llrs, syndrome, out, opt)
}
