package slepianwolf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
)

// An Incremental is a rate-adaptive code, for a decoder that can ask for more until
// it decodes. It is an LDPC-accumulate (LDPCA) code, after Varodayan, Aaron and Girod (2006).
//
// A graph has about as many checks as there are bits, in rows, and its syndrome is accumulated
// down the rows. Two accumulated rows give the parity of all the rows between them, as one row
// of heavier checks. Each increment is one more accumulated row, and so splits such a row in two.
//
// Increments are of equal length: 64 bits for up to 8192 source bits, and about N/128 up to
// 131,072. After the rows they go on with the bits themselves, so all of them together always decode.
// One graph has to serve every rate, so it takes more bits than a [Code] of the right length.
type Incremental struct {
	N    int   // source bits, from 1 to codes.MaxLength
	Seed uint8 // chooses among the graphs of this size
}

// incrementalProfile is a compromise: low rates want fewer variables of degree 2, and high rates more.
var incrementalProfile = profiles.Profile{Lambda: []profiles.Term{
	{Degree: 2, Share: 1200}, {Degree: 3, Share: 3000}, {Degree: 8, Share: 2100}, {Degree: 16, Share: 3700},
}}

// useIncremental returns the code's graph, and the rows that are sent in the order of sending.
func (c *Coder) useIncremental(code Incremental) (graph *codes.Graph, order []int, err error) {
	c.code, c.hasSoft = Code{}, false
	if graph, err = c.builder.Build(code.N, code.N, incrementalProfile, uint64(code.Seed)); err != nil {
		return nil, nil, fmt.Errorf("slepianwolf: %w", err)
	}
	c.order.Reset(graph, code.Seed)
	// The last whole row comes first, and then the middle of each gap, the widest first.
	rows := code.N / graph.Z
	if rows > 0 {
		order = append(order, rows-1)
	}
	for gaps := [][2]int{{-1, rows - 1}}; len(gaps) > 0; gaps = gaps[1:] {
		if above, below := gaps[0][0], gaps[0][1]; below-above > 1 {
			middle := (above + below + 1) / 2
			order, gaps = append(order, middle), append(gaps, [2]int{above, middle}, [2]int{middle, below})
		}
	}
	return graph, order, nil
}

// Increments returns every increment of the bits, packed, in the order in which they are to be sent.
func (c *Coder) Increments(code Incremental, bits []uint8) ([][]byte, error) {
	if err := cmp.Or(checkLength("bits", len(bits), code.N), checkBits(bits)); err != nil {
		return nil, err
	}
	graph, order, err := c.useIncremental(code)
	if err != nil {
		return nil, err
	}
	c.engine.Reset(graph)
	c.order.LoadBits(&c.engine, bits)
	c.engine.Encode()
	accumulated := make([]uint8, len(order)*graph.Z)
	for i := range accumulated {
		accumulated[i] = signBit(c.engine.Checks()[i])
		if i >= graph.Z {
			accumulated[i] ^= accumulated[i-graph.Z]
		}
	}
	var increments [][]byte
	pack := func(part []uint8) {
		packed := make([]byte, graph.Z/8)
		for i, bit := range part {
			packed[i/8] |= bit << (7 - i%8)
		}
		increments = append(increments, packed)
	}
	for _, row := range order {
		pack(accumulated[row*graph.Z:][:graph.Z])
	}
	for part := range slices.Chunk(bits, graph.Z) {
		pack(part)
	}
	return increments, nil
}

// DecodeIncrements recovers the bits from their LLRs and the first few increments, and
// writes them to out. If it returns ErrNotDecoded, ask for another and call it again.
//
// Too few increments often fit other bits, so opt.Accept must be set: compare with
// the [Checksum] of the source, say, which is sent once.
func (c *Coder) DecodeIncrements(code Incremental, llrs []LLR, increments [][]byte, out []uint8, opt Options) error {
	if opt.Accept == nil || opt.MaxIterations < 0 {
		return errors.New("slepianwolf: increments need an Accept function, and a limit of 0 or more iterations")
	}
	if err := cmp.Or(checkLength("LLRs", len(llrs), code.N), checkLength("output bits", len(out), code.N)); err != nil {
		return err
	}
	graph, order, err := c.useIncremental(code)
	if err != nil {
		return err
	}
	if most := len(order) + graph.Columns; len(increments) > most {
		return fmt.Errorf("slepianwolf: %d increments, but the code has only %d", len(increments), most)
	}
	for _, increment := range increments {
		if err := checkLength("bytes in an increment", len(increment), graph.Z/8); err != nil {
			return err
		}
	}
	rows := min(len(increments), len(order))
	c.soft = append(c.soft[:0], llrs...)
	plain := slices.Concat(increments[rows:]...)
	for i := range min(8*len(plain), code.N) {
		c.soft[i] = MaxLLR * (1 - 2*LLR(bitAt(plain, i)))
	}
	c.startMerged(graph, order[:rows], increments, c.soft)
	matched := c.iterate(opt)
	c.order.StoreBits(out, &c.engine)
	if !matched || !opt.Accept(out) {
		return ErrNotDecoded
	}
	return nil
}

// startMerged loads the engine with a row of checks for each accumulated row that has arrived.
func (c *Coder) startMerged(graph *codes.Graph, arrived []int, increments [][]byte, llrs []LLR) {
	merged := codes.Graph{Z: graph.Z, Columns: graph.Columns}
	var checks []int16
	above, before := -1, make([]byte, graph.Z/8)
	for _, row := range slices.Sorted(slices.Values(arrived)) {
		merged.Rows = append(merged.Rows, mergeRows(graph.Rows[above+1:row+1]))
		accumulated := increments[slices.Index(arrived, row)]
		for i := range graph.Z {
			checks = append(checks, bp.Certain*(1-2*int16(bitAt(before, i)^bitAt(accumulated, i))))
		}
		above, before = row, accumulated
	}
	c.engine.Reset(&merged)
	c.order.LoadLLRs(&c.engine, llrs)
	copy(c.engine.Checks(), checks)
	c.engine.Start()
}

// mergeRows returns the sum of rows, in which equal edges cancel.
func mergeRows(rows [][]codes.Edge) (sum []codes.Edge) {
	edges := slices.Concat(rows...)
	slices.SortFunc(edges, func(a, b codes.Edge) int {
		return cmp.Or(cmp.Compare(a.Column, b.Column), cmp.Compare(a.Shift, b.Shift))
	})
	for _, edge := range edges {
		if last := len(sum) - 1; last >= 0 && sum[last] == edge {
			sum = sum[:last]
		} else {
			sum = append(sum, edge)
		}
	}
	return sum
}
