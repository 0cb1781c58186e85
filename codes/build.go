package codes

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/rng"
)

const (
	liftStep   = 64   // Z is a multiple of the widest vector
	maxLift    = 1024 // beyond this, rows are added instead
	targetRows = 48   // enough for the heaviest column to meet each row once at most
	shiftTries = 12   // shifts drawn for an edge before a 4-cycle is put up with
)

// A Builder builds graphs, reusing its memory. The zero value is ready to use.
type Builder struct {
	graph   Graph
	random  rng.Source
	deck    []int32 // the full rows; the first undealt of them have not been dealt this round
	undealt int
	column  []socket // the edges of the column in hand
	paths   pathSet
}

// A socket is an edge as its column sees it.
type socket struct {
	row, shift int32
}

// Build returns a graph with at least n variables and m checks, in which the
// variables' degrees follow p. The graph is valid until the next call.
//
// The caller fixes the spare variables at zero and ignores the spare checks,
// which are the end of the last row. The edges of such a partial row come on
// top of the profile, so that no variable falls short of its degree.
func (b *Builder) Build(n, m int, p profiles.Profile, seed uint64) (*Graph, error) {
	if m < 1 || m > n || n > MaxLength {
		return nil, fmt.Errorf("codes: %d checks on %d variables, need 1 <= m <= n <= %d", m, n, MaxLength)
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	g := &b.graph
	g.Z = min(liftStep*ceilDiv(m, liftStep*targetRows), maxLift)
	g.Columns = ceilDiv(n, g.Z)
	g.Rows = resize(g.Rows, ceilDiv(m, g.Z))
	for i := range g.Rows {
		g.Rows[i] = g.Rows[i][:0]
	}
	full := max(m/g.Z, 1)
	b.random = rng.Source(seed)
	b.deck, b.undealt = resize(b.deck, full), 0
	for i := range b.deck {
		b.deck[i] = int32(i)
	}

	// Heavy columns only swamp a handful of checks.
	columns := columnsByDegree(p, g.Columns, max(full*g.Z/16, 3))
	edges, pairs := 0, 0
	for degree, count := range columns {
		edges += degree * count
		pairs += degree * (degree + 1) / 2 * count
	}
	b.paths.reset(len(g.Rows), g.Z, pairs)
	extra := 0
	if len(g.Rows) > full {
		extra = min(edges/full, g.Columns)
	}

	// Light columns go first: they have the most to lose from short cycles.
	column, owed := int32(0), 0
	for degree, count := range columns {
		for range count {
			b.column = b.column[:0]
			for range degree {
				b.connect(column, b.deal())
			}
			if owed += extra; owed >= g.Columns {
				owed -= g.Columns
				b.connect(column, int32(full))
			}
			column++
		}
	}
	return g, nil
}

// columnsByDegree shares out the columns. A degree's share of them is
// (λᵢ/i) / Σ(λⱼ/j).
func columnsByDegree(p profiles.Profile, columns, maxDegree int) (count [profiles.MaxDegree + 1]int) {
	weight := func(t profiles.Term) int64 { return int64(t.Share) << 16 / int64(t.Degree) }
	var total, sum int64
	for _, t := range p.Lambda {
		total += weight(t)
	}
	given := 0
	for _, t := range p.Lambda {
		sum += weight(t)
		upTo := int((sum*int64(columns) + total/2) / total)
		count[min(t.Degree, maxDegree)] += upTo - given
		given = upTo
	}
	return count
}

// deal draws a row for the column in hand. Every row is drawn once in each
// round, so that all rows get the same mix of light and heavy columns.
func (b *Builder) deal() int32 {
	if b.undealt == 0 {
		b.undealt = len(b.deck)
	}
	i := b.random.IntN(b.undealt)
	// Only a column that began in the last round can draw a row twice.
	if dealt := len(b.deck) - b.undealt; dealt < len(b.column) && len(b.column) < len(b.deck) {
		for slices.ContainsFunc(b.column, func(s socket) bool { return s.row == b.deck[i] }) {
			i = (i + 1) % b.undealt
		}
	}
	b.undealt--
	b.deck[i], b.deck[b.undealt] = b.deck[b.undealt], b.deck[i]
	return b.deck[b.undealt]
}

// connect joins the column in hand to a row, by a shift that closes no 4-cycle
// if it can find one.
func (b *Builder) connect(column, row int32) {
	s := socket{row: row}
	careful := b.paths.hasRoom()
	for try := 0; ; try++ {
		s.shift = int32(b.random.IntN(b.graph.Z))
		// Two equal edges would cancel.
		if len(b.column) >= len(b.deck) && slices.Contains(b.column, s) {
			continue
		}
		if !careful || try >= shiftTries || !b.paths.closesCycle(b.column, s) {
			break
		}
	}
	if careful {
		b.paths.add(b.column, s)
	}
	b.column = append(b.column, s)
	b.graph.Rows[row] = append(b.graph.Rows[row], Edge{Column: column, Shift: s.shift})
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// resize returns s with length n, keeping what its memory holds.
func resize[S ~[]E, E int32 | uint64 | []Edge](s S, n int) S {
	return slices.Grow(s[:0], n)[:n]
}
