package layout

import (
	"encoding/binary"
	"math/bits"

	"github.com/wz-codec/wz/internal/container/packet"
)

// In a packed GOF, a symbol of the base layer holds records, and then zeros. Each
// stands for a base packet:
//
//	varint   the payload's length × 8 + L × 4 + C × 2 + M
//	byte     the frame
//	varint   the fragment
//	         the payload
const recordOverhead = 5 // but for very long records or frames

func appendRecord(b []byte, p packet.Packet) []byte {
	b = binary.AppendUvarint(b, uint64(len(p.Payload)<<3|packet.Flag(p.Last, 4)|packet.Flag(p.Continued, 2)|packet.Flag(p.More, 1)))
	return append(binary.AppendUvarint(append(b, byte(p.Unit)), uint64(p.Fragment)), p.Payload...)
}

// parseRecords returns the records up to the first that is not sound, and what follows them.
func parseRecords(b []byte) (packets []packet.Packet, rest []byte) {
	for {
		head, n := binary.Uvarint(b)
		if n <= 0 || head>>3 == 0 || n == len(b) {
			return packets, b
		}
		fragment, m := binary.Uvarint(b[n+1:])
		if m <= 0 || fragment > packet.MaxFragment || head>>3 > uint64(len(b)-n-1-m) {
			return packets, b
		}
		start := n + 1 + m
		end := start + int(head>>3)
		packets = append(packets, packet.Packet{
			Kind: packet.KindBase, Unit: int(b[n]), Fragment: int(fragment), Payload: b[start:end:end],
			Last: head&4 != 0, Continued: head&2 != 0, More: head&1 != 0,
		})
		b = b[end:]
	}
}

func varintSize(n int) int { return (bits.Len(uint(n|1)) + 6) / 7 }

// openSymbols is how many of the latest symbols are tried for a slice to fit in.
const openSymbols = 32

// baseSymbols packs the base layer into symbols, without their zeros. If they are to be
// sent as they are, each slice stays whole where it can, so that a loss harms few.
// Otherwise each symbol is filled.
func (g packed) baseSymbols() (symbols [][]byte) {
	width, verbatim := g.widest(), g.Erasure().Systematic()
	for frame, nals := range g.Base {
		p := packet.Packet{Unit: frame}
		for i, nal := range nals {
			for ; len(nal) > 0; p.Fragment++ {
				overhead := varintSize(min(len(nal), width)<<3) + 1 + varintSize(p.Fragment)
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
				p.Payload, nal = nal[:n], nal[n:]
				p.Continued, p.More, p.Last = p.More, len(nal) > 0, len(nal) == 0 && i == len(nals)-1
				symbols[at] = appendRecord(symbols[at], p)
			}
		}
	}
	return symbols
}
