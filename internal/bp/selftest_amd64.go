//go:build !purego

package bp

import (
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/rng"
)

// matchesPortable reports whether a kernel gives the portable one's results on
// simple graphs, with rows light and heavy and LLRs weak and strong.
func matchesPortable(k kernel) bool {
	for seed := range 4 {
		if !slices.Equal(exercise(k, seed), exercise(updatePortable, seed)) {
			return false
		}
	}
	return true
}

// exercise runs a kernel on a random graph, and returns all that it computed.
func exercise(k kernel, seed int) []int16 {
	const columns = 24
	random := rng.Source(seed)
	g := codes.Graph{Z: 2 * lanes << (seed % 2), Columns: columns}
	for _, degree := range []int{1, 2, 3, 7, columns} {
		var row []codes.Edge
		for j := range degree {
			row = append(row, codes.Edge{Column: int32(j * (columns / degree)), Shift: int32(random.IntN(g.Z))})
		}
		g.Rows = append(g.Rows, row)
	}
	var d Decoder
	d.Reset(&g)
	fill := func(llrs []int16, limit int) {
		for i := range llrs {
			llrs[i] = int16(random.IntN(2*limit+1) - limit)
		}
	}
	for j := range columns {
		fill(d.Column(j), 32<<seed)
	}
	fill(d.checks, 300)
	d.startWith(k)
	d.Iterate()
	d.Iterate()
	out := []int16{int16(d.Confidence())}
	for j := range columns {
		out = append(out, d.Column(j)...)
	}
	return out
}
