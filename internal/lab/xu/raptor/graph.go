package raptor

import (
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// maxDegree is the most edges that the engine allows a variable.
const maxDegree = 128

// ltShares is the distribution of Shokrollahi, "Raptor codes" (2006), that the paper uses.
var ltShares = [...]float64{1: .007969, 2: .493570, 3: .166220, 4: .072646, 5: .082558, 8: .056058, 9: .037229, 19: .055590, 65: .025023, 66: .003135}

// ltDegree returns the degree of a row of LT symbols. Rows are few, so they step
// through the distribution by the golden ratio, which samples it evenly.
func ltDegree(row int) int {
	left := float64(uint32(row)*0x9e3779b9) / (1 << 32)
	for degree, share := range ltShares {
		if left -= share; left < 0 {
			return degree
		}
	}
	return len(ltShares) - 1
}

// jointGraph returns the paper's figure 18 (b), lifted as the precode is. Its columns are the
// source bits and then the parity bits, and its rows the precode's and then so many of LT symbols.
func jointGraph(precode *codes.Graph, bias float64, ltRows int, seed uint64) *codes.Graph {
	g := &codes.Graph{Z: precode.Z, Columns: precode.Columns + len(precode.Rows)}
	degrees := make([]int, g.Columns)
	for r, sources := range precode.Rows {
		row := append(slices.Clone(sources), codes.Edge{Column: int32(precode.Columns + r)})
		if r > 0 { // the accumulator
			row = append(row, codes.Edge{Column: int32(precode.Columns + r - 1)})
		}
		for _, e := range row {
			degrees[e.Column]++
		}
		g.Rows = append(g.Rows, row)
	}
	const scale = 1 << 20
	random := rng.Source(^seed)
	for r := range ltRows {
		var row []codes.Edge
		for range ltDegree(r) {
			column := random.IntN(precode.Columns)
			if float64(random.IntN(scale)) < bias*scale {
				column = precode.Columns + random.IntN(len(precode.Rows))
			}
			e := codes.Edge{Column: int32(column), Shift: int32(random.IntN(g.Z))}
			if degrees[column] < maxDegree && !slices.Contains(row, e) { // two equal edges would cancel
				row = append(row, e)
				degrees[column]++
			}
		}
		if row == nil { // Its columns are full, so later symbols are of no use.
			break
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// decodesJointly reports whether so many LT symbols are enough. All are drawn alike, so the first stand for any.
func (p *Plane) decodesJointly(c Code, symbols int, seed uint64) (bool, error) {
	precode, err := p.builder.Build(len(p.llrs), c.Parity, c.Profile, seed)
	if err != nil {
		return false, err
	}
	z, rows := precode.Z, len(precode.Rows)
	g := jointGraph(precode, c.Bias, (symbols+z-1)/z, seed)
	p.load(g, precode)
	spare := p.engine.Column(g.Columns - 1)[c.Parity-(rows-1)*z:]
	fillKnown(spare)
	ltChecks := p.engine.Checks()[rows*z:]
	fillKnown(p.engine.Checks()[:c.Parity])
	fillKnown(ltChecks[:min(symbols, len(ltChecks))])
	return p.converges(), nil
}
