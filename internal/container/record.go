package container

import (
	"encoding/binary"
	"math/bits"
)

// In a packed GOF, a symbol of the base layer holds records, and then zeros. Each
// stands for a base packet:
//
//	varint   the payload's length × 8 + L × 4 + C × 2 + M
//	byte     the frame
//	varint   the fragment
//	         the payload
const recordOverhead = 5 // but for very long records or frames

func (p packet) appendRecord(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(len(p.payload)<<3|flag(p.last, 4)|flag(p.continued, 2)|flag(p.more, 1)))
	return append(binary.AppendUvarint(append(b, byte(p.unit)), uint64(p.fragment)), p.payload...)
}

// parseRecords returns the records up to the first that is not sound, and what follows them.
func parseRecords(b []byte) (packets []packet, rest []byte) {
	for {
		head, n := binary.Uvarint(b)
		if n <= 0 || head>>3 == 0 || n == len(b) {
			return packets, b
		}
		fragment, m := binary.Uvarint(b[n+1:])
		if m <= 0 || fragment > maxFragment || head>>3 > uint64(len(b)-n-1-m) {
			return packets, b
		}
		start := n + 1 + m
		end := start + int(head>>3)
		packets = append(packets, packet{
			kind: kindBase, unit: int(b[n]), fragment: int(fragment), payload: b[start:end:end],
			last: head&4 != 0, continued: head&2 != 0, more: head&1 != 0,
		})
		b = b[end:]
	}
}

func varintSize(n int) int { return (bits.Len(uint(n|1)) + 6) / 7 }

// openSymbols is how many of the latest symbols are tried for a slice to fit in.
const openSymbols = 32

// baseSymbols packs the base layer into symbols of up to width bytes. If they are to be
// sent as they are, each slice stays whole where it can, so that a loss harms few.
// Otherwise each symbol is filled.
func (g *GOF) baseSymbols(width int, verbatim bool) (symbols [][]byte) {
	for frame, nals := range g.Base {
		p := packet{unit: frame}
		for i, nal := range nals {
			for ; len(nal) > 0; p.fragment++ {
				overhead := varintSize(min(len(nal), width)<<3) + 1 + varintSize(p.fragment)
				at, least := max(len(symbols)-1, 0), 1
				if verbatim {
					at, least = max(len(symbols)-openSymbols, 0), len(nal)
				}
				for at < len(symbols) && len(symbols[at])+overhead+least > width {
					at++
				}
				if at == len(symbols) {
					symbols = append(symbols, nil)
				}
				n := min(len(nal), width-len(symbols[at])-overhead)
				p.payload, nal = nal[:n], nal[n:]
				p.continued, p.more, p.last = p.more, len(nal) > 0, len(nal) == 0 && i == len(nals)-1
				symbols[at] = p.appendRecord(symbols[at])
			}
		}
	}
	return symbols
}
