// Package fec has erasure codes over symbols of equal size. It knows nothing of
// video or of the packet format.
package fec

// A Code turns k source symbols into n, of which any large enough set gives the
// source back. n is from k to MaxSymbols(k), and symbols are not empty.
type Code interface {
	// Encode returns n symbols. They may share memory with the source.
	Encode(source [][]byte, n int) [][]byte
	// Decode takes all n symbols, with nil for those lost. It returns the k source
	// symbols, with nil for those that it cannot tell.
	Decode(received [][]byte, k int) [][]byte
	// Recovery returns, for each k from 0 to n, the chance of recovering all k
	// symbols if each of the n is lost independently. It is the same on every CPU.
	Recovery(n int, loss float64) []float64
}

// The codes.
var (
	// ReedSolomon is systematic: its first k symbols are the source.
	ReedSolomon Code = interleaved{reedSolomon{}, 256}
	// LT is Luby's code with the robust soliton distribution.
	LT Code = interleaved{lubyTransform{}, 2048}
)

// MaxSymbols returns the most symbols that can be made from k.
func MaxSymbols(k int) int { return min(k, 1)*64 + 16*k }

// interleaved makes a code of any length from one of limited length. Symbol i
// is in block i modulo the number of blocks, so that a burst is shared by all.
type interleaved struct {
	block   Code
	longest int
}

func (c interleaved) blocks(n int) int { return (n + c.longest - 1) / c.longest }

// apply fills count symbols, each block of them from the same block of in.
func apply(in [][]byte, count, blocks int, f func(in [][]byte, count int) [][]byte) [][]byte {
	out := make([][]byte, count)
	for b := range blocks {
		var part [][]byte
		for i := b; i < len(in); i += blocks {
			part = append(part, in[i])
		}
		for i, symbol := range f(part, (count-b+blocks-1)/blocks) {
			out[b+i*blocks] = symbol
		}
	}
	return out
}

func (c interleaved) Encode(source [][]byte, n int) [][]byte {
	return apply(source, n, c.blocks(n), c.block.Encode)
}

func (c interleaved) Decode(received [][]byte, k int) [][]byte {
	return apply(received, k, c.blocks(len(received)), c.block.Decode)
}

func (c interleaved) Recovery(n int, loss float64) []float64 {
	blocks := c.blocks(n)
	if blocks <= 1 {
		return c.block.Recovery(n, loss)
	}
	short, long := c.block.Recovery(n/blocks, loss), c.block.Recovery(n/blocks+1, loss)
	chance := make([]float64, n+1)
	for k := range chance {
		// The first k%blocks blocks have one more source symbol, and the first n%blocks one more symbol.
		each, fuller, longer := k/blocks, k%blocks, n%blocks
		chance[k] = power(long[each+1], min(fuller, longer)) * power(short[each], blocks-max(fuller, longer))
		if fuller > longer {
			chance[k] *= power(short[each+1], fuller-longer)
		} else {
			chance[k] *= power(long[each], longer-fuller)
		}
	}
	return chance
}

func present(symbols [][]byte) int {
	n := 0
	for _, s := range symbols {
		if s != nil {
			n++
		}
	}
	return n
}
