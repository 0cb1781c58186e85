package raptorjscc

import (
	"slices"

	"github.com/wz-codec/wz/codes"
)

// parityBias is the share of the LT stage's edges that go to parity bits, in
// percent: the paper's p.
const parityBias = 80

// blockRows is how many LT rows are shuffled together. The symbols of a row have
// one degree, so a burst must not erase whole rows.
const blockRows = 16

// ltDegrees is the LT distribution of Shokrollahi, "Raptor codes" (2006), for
// 65,536 symbols. Shares are in millionths.
var ltDegrees = [...]struct{ degree, share int }{
	{1, 7969}, {2, 493570}, {3, 166220}, {4, 72646}, {5, 82558},
	{8, 56058}, {9, 37229}, {19, 55590}, {65, 25023}, {66, 3135},
}

// ltDegree returns the degree of the symbols of an LT row. Rows are few, so they
// step through the distribution by the golden ratio, which samples it evenly.
func ltDegree(row int) int {
	const golden = 0x9e3779b9
	left := int(uint64(uint32(row)*golden) * 1e6 >> 32)
	i := 0
	for ; i < len(ltDegrees)-1 && left >= ltDegrees[i].share; i++ {
		left -= ltDegrees[i].share
	}
	return ltDegrees[i].degree
}

// locate returns the LT row of the j-th LT symbol, and its check in that row.
func (g *jointGraph) locate(j int) (row, k int) {
	place := int(g.places[j%len(g.places)])
	return j/len(g.places)*blockRows + place/g.precode.Z, place % g.precode.Z
}

// appendLTRow appends the edges of a row of Z LT symbols.
func (g *jointGraph) appendLTRow(edges []codes.Edge, row int) []codes.Edge {
	random, first := g.code.random(ltStream, row), len(edges)
	for range min(ltDegree(row), 2*g.columns()+1) {
		column := random.IntN(g.precode.Columns)
		if g.code.accumulates() && random.IntN(100) < parityBias {
			column = g.precode.Columns + random.IntN(len(g.precode.Rows))
		}
		e := codes.Edge{Column: int32(column), Shift: int32(random.IntN(g.precode.Z))}
		if !slices.Contains(edges[first:], e) { // two equal edges would cancel
			edges = append(edges, e)
		}
	}
	return edges
}

// appendLT appends the LT symbols from first up to end.
func (g *jointGraph) appendLT(dst, bits, parity []uint8, first, end int) []uint8 {
	z := g.precode.Z
	g.engine.Reset(&codes.Graph{Z: z, Columns: g.columns()})
	g.order.LoadBits(&g.engine, bits)
	g.loadParity(parity)
	var block [blockRows][]codes.Edge
	for j := first; j < end; j++ {
		row, k := g.locate(j)
		if j == first || j%len(g.places) == 0 {
			g.edges = g.edges[:0]
			for i := range block {
				start := len(g.edges)
				g.edges = g.appendLTRow(g.edges, row-row%blockRows+i)
				block[i] = g.edges[start:]
			}
		}
		var sum int16
		for _, e := range block[row%blockRows] {
			sum ^= g.engine.Column(int(e.Column))[(k+int(e.Shift))%z]
		}
		dst = append(dst, uint8(uint16(sum)>>15))
	}
	return dst
}
