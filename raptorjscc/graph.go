package raptorjscc

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/bp"
	"github.com/wz-codec/wz/internal/interleave"
	"github.com/wz-codec/wz/internal/rng"
)

// maxDegree is the most edges that the engine allows a variable.
const maxDegree = 128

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
	order   interleave.Order
	// The order of sending is shuffled, so that periodic erasures fall at random.
	sent  []int32 // for each of the first symbols, its parity bit
	lanes []int32 // for each symbol of an LT row, its check

	engine  bp.Decoder
	rows    [][]codes.Edge
	edges   []codes.Edge // the memory of the rows
	degrees []int32      // of each column
	ltRows  []int32      // the LT rows that are in the graph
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
	g.sent, g.lanes = resize(g.sent, firstRepair), resize(g.lanes, precode.Z)
	random := code.random(shuffleStream, 0)
	random.Perm(g.sent)
	random.Perm(g.lanes)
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
	for i, row := range g.ltRows {
		for k, symbol := range g.rowOf(ltSymbols, int(row)) {
			checks[(len(g.precode.Rows)+i)*z+int(g.lanes[k])] = llrOf[symbol]
		}
	}
	g.engine.Start()
}

func (g *jointGraph) rowOf(ltSymbols []uint8, row int) []uint8 {
	rest := ltSymbols[row*g.precode.Z:]
	return rest[:min(len(rest), g.precode.Z)]
}

// connect lays the engine out for the precode and for the LT rows of which
// something arrived, as many as it has room for.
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
	for row := 0; row*g.precode.Z < len(ltSymbols); row++ {
		if !anyArrived(g.rowOf(ltSymbols, row)) {
			continue
		}
		first := len(g.edges)
		g.edges = g.appendLTRow(g.edges, row)
		if g.addRow(first) {
			g.ltRows = append(g.ltRows, int32(row))
		}
	}
	g.engine.Reset(&codes.Graph{Z: g.precode.Z, Columns: g.columns(), Rows: g.rows})
}

// addRow makes a row of the edges from first on, unless that would overload a
// column, which no row of a precode does.
func (g *jointGraph) addRow(first int) bool {
	row, fits := g.edges[first:], true
	for _, e := range row {
		g.degrees[e.Column]++
		fits = fits && g.degrees[e.Column] <= maxDegree
	}
	if fits {
		g.rows = append(g.rows, row)
		return true
	}
	for _, e := range row {
		g.degrees[e.Column]--
	}
	g.edges = g.edges[:first]
	return false
}

func anyArrived(symbols []uint8) bool {
	return slices.ContainsFunc(symbols, func(s uint8) bool { return s != Erased })
}
