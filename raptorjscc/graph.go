package raptorjscc

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/coding/bp"
	"github.com/wz-codec/wz/internal/coding/rng"
)

const (
	maxDegree = 128 // the most edges that the engine allows a variable
	absent    = -1  // the number of a row that is left out of the graph
)

// A jointGraph is the paper's Fig. 18 (b), lifted by Z. Its columns are the source
// bits and then the parity bits, a column for each row of the precode. Its rows are
// the precode's and then the LT stage's.
//
// There are Z accumulators side by side, each running down the rows: check i says
// that its source bits sum to parity bit i plus parity bit i-Z.
type jointGraph struct {
	code    Code
	builder codes.Builder
	precode codes.Graph // on the source bits alone; it has no rows unless the code accumulates
	order   bp.Order
	// The order of sending is shuffled, so that periodic erasures fall at random.
	sent   []int32 // for each of the first symbols, its parity bit
	places []int32 // for each symbol of an LT block, its check

	engine  bp.Decoder
	rows    [][]codes.Edge
	edges   []codes.Edge // the memory of the rows
	degrees []int32      // of each column
	ltRows  []int32      // for each LT row, its row in the graph, or absent
}

// The streams of random numbers that a code draws on.
const (
	shuffleStream = iota
	repairStream
	ltStream
	trialStream
)

// random returns the generator for the i-th item of a stream.
func (c Code) random(stream uint8, i int) rng.Source {
	key := rng.Source(uint64(stream)<<8 | uint64(c.Seed))
	key = rng.Source(key.Uint64() + uint64(i))
	return rng.Source(key.Uint64())
}

func (g *jointGraph) reset(code Code) error {
	if code == g.code {
		return nil
	}
	const leastLift = 64
	precode := &codes.Graph{Z: leastLift, Columns: (code.N + leastLift - 1) / leastLift}
	if code.accumulates() {
		profile, err := families[code.Design].Nearest(code.N, code.M)
		if err == nil {
			precode, err = g.builder.Build(code.N, code.M, profile, uint64(code.Seed))
		}
		if err != nil {
			return fmt.Errorf("raptorjscc: %w", err)
		}
	}
	g.code, g.precode = code, *precode
	g.order.Reset(precode, code.Seed)
	firstRepair, _ := code.stages()
	g.sent, g.places = resize(g.sent, firstRepair), resize(g.places, blockRows*precode.Z)
	random := code.random(shuffleStream, 0)
	random.Perm(g.sent)
	random.Perm(g.places)
	return nil
}

func (g *jointGraph) columns() int { return g.precode.Columns + len(g.precode.Rows) }

// llrOf is the engine's LLR for each value of a symbol.
var llrOf = [...]int16{0: bp.Certain, 1: -bp.Certain, Erased: 0}

// loadParity sets the priors of the parity columns. Spare places hold known zeros.
func (g *jointGraph) loadParity(parity []uint8) {
	for r := range g.precode.Rows {
		column := g.engine.Column(g.precode.Columns + r)
		for k := range column {
			column[k] = bp.Certain
			if i := r*len(column) + k; i < len(parity) {
				column[k] = llrOf[parity[i]]
			}
		}
	}
}

// start loads the engine with all that the decoder knows.
func (g *jointGraph) start(llrs []LLR, parity, ltSymbols []uint8) {
	g.connect(ltSymbols)
	g.order.LoadLLRs(&g.engine, llrs)
	g.loadParity(parity)
	z, checks := g.precode.Z, g.engine.Checks()
	clear(checks)
	if g.code.accumulates() {
		for i := range parity {
			checks[i] = bp.Certain
		}
	}
	for j, symbol := range ltSymbols {
		if row, k := g.locate(j); g.ltRows[row] != absent {
			checks[int(g.ltRows[row])*z+k] = llrOf[symbol]
		}
	}
	g.engine.Start()
}

// connect lays the engine out for the precode and for the LT blocks of which
// something arrived, as many of their rows as it has room for.
func (g *jointGraph) connect(ltSymbols []uint8) {
	g.rows, g.edges, g.ltRows = g.rows[:0], g.edges[:0], g.ltRows[:0]
	g.degrees = resize(g.degrees, g.columns())
	clear(g.degrees)
	for r, row := range g.precode.Rows {
		first, parity := len(g.edges), int32(g.precode.Columns+r)
		g.edges = append(append(g.edges, row...), codes.Edge{Column: parity})
		if r > 0 {
			g.edges = append(g.edges, codes.Edge{Column: parity - 1})
		}
		g.addRow(first)
	}
	for block := range slices.Chunk(ltSymbols, len(g.places)) {
		arrived := anyArrived(block)
		for range blockRows {
			row, first := int32(absent), len(g.edges)
			if arrived {
				g.edges = g.appendLTRow(g.edges, len(g.ltRows))
				row = g.addRow(first)
			}
			g.ltRows = append(g.ltRows, row)
		}
	}
	g.engine.Reset(&codes.Graph{Z: g.precode.Z, Columns: g.columns(), Rows: g.rows})
}

// addRow makes a row of the edges from first on, and returns its number. It returns
// absent if that would overload a column, which no row of a precode does.
func (g *jointGraph) addRow(first int) int32 {
	row, fits := g.edges[first:], true
	for _, e := range row {
		g.degrees[e.Column]++
		fits = fits && g.degrees[e.Column] <= maxDegree
	}
	if fits {
		g.rows = append(g.rows, row)
		return int32(len(g.rows) - 1)
	}
	for _, e := range row {
		g.degrees[e.Column]--
	}
	g.edges = g.edges[:first]
	return absent
}

func anyArrived(symbols []uint8) bool {
	return slices.ContainsFunc(symbols, func(s uint8) bool { return s != Erased })
}
