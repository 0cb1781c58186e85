// Package raptor10 is the systematic Raptor code of RFC 5053, for one source
// block. Section numbers are the RFC's.
package raptor10

import (
	"fmt"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
)

// Limits on a block.
const (
	MinSymbols = 4 // of source
	MaxSymbols = 8192
	IDs        = 1 << 16 // the last 15 give the same symbols as the first
)

// An Encoder makes the symbols of one block. It is safe for concurrent use.
type Encoder struct {
	graph        Graph
	intermediate *solve.Solution
}

// NewEncoder returns an Encoder for source symbols of equal size.
func NewEncoder(source [][]byte) (*Encoder, error) {
	k := len(source)
	if k < MinSymbols || k > MaxSymbols {
		return nil, fmt.Errorf("a Raptor block of %d symbols: it must have %d to %d; change the symbol size", k, MinSymbols, MaxSymbols)
	}
	ids := make([]int, k)
	for i, symbol := range source {
		ids[i] = i
		if len(symbol) != len(source[0]) || len(symbol) == 0 {
			return nil, fmt.Errorf("symbol %d of a Raptor block has %d bytes: pad them all to one size, of at least 1", i, len(symbol))
		}
	}
	g := NewGraph(k)
	return &Encoder{g, g.solve(ids, source, len(source[0]))}, nil
}

// Symbol returns the symbol of an ID from 0 to IDs-1. The first are the source.
func (e *Encoder) Symbol(id int) []byte { return e.intermediate.Sum(e.graph.Symbol(id)) }

// Decode returns the k source symbols, with nil for those that are not determined,
// and whether it has them all. symbols[i] has the ID ids[i], and may be returned
// as it is. It ignores a symbol that is shorter than the longest, or whose ID is
// repeated or out of range. With under k/2 symbols it solves nothing. It returns
// nil if k is out of range.
func Decode(k int, ids []int, symbols [][]byte) (source [][]byte, complete bool) {
	if k < MinSymbols || k > MaxSymbols {
		return nil, false
	}
	ids, symbols, width := usable(ids, symbols)
	source, missing := make([][]byte, k), k
	for i, id := range ids {
		if id < k {
			source[id] = symbols[i]
			missing--
		}
	}
	if missing == 0 || len(ids) < k/2 {
		return source, missing == 0
	}
	g := NewGraph(k)
	solution := g.solve(ids, symbols, width)
	for id := range source {
		if source[id] == nil {
			source[id] = solution.Sum(g.Symbol(id))
		}
	}
	return source, solution.Complete()
}

func usable(ids []int, symbols [][]byte) (keptIDs []int, kept [][]byte, width int) {
	symbols = symbols[:min(len(ids), len(symbols))]
	for _, symbol := range symbols {
		width = max(width, len(symbol))
	}
	seen := make(map[int]bool, len(symbols))
	for i, symbol := range symbols {
		if id := ids[i]; width > 0 && len(symbol) == width && id >= 0 && id < IDs && !seen[id] {
			seen[id], keptIDs, kept = true, append(keptIDs, id), append(kept, symbol)
		}
	}
	return keptIDs, kept, width
}
