package codes

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/coding/rng"
)

const (
	liftStep   = 64   // Z is a multiple of the widest vector
	maxLift    = 1024 // beyond this, rows are added instead
	targetRows = 128  // with fewer, the base matrix is too coarse a sample of the profile
	shiftTries = 12   // shifts drawn for an edge before a short cycle is put up with
	maxDefeats = 100  // edges that this may happen to, before the graph counts as too small to help

	// partialWeight is the weight of a partial row beside a full one, out of
	// profiles.One. Its edges are extra, and a light row repays them best.
	partialWeight = 4500
)

// A Builder builds graphs, reusing its memory. The zero value is ready to use.
type Builder struct {
	graph      Graph
	random     rng.Source
	lead, rest deck
	column     []socket // the edges of the column in hand
	degree     int      // the edges that it will have, a partial row's apart
	defeats    int
	paths      pathSet
	chains     chains
}

// A socket is an edge as its column sees it.
type socket struct {
	row, shift int32
}

// A class is the columns of one degree.
type class struct {
	columns, degree int
	lead            int // the share of its edges in the lead rows, out of profiles.One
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
	g.Z = min(liftStep*fixed.CeilDiv(m, liftStep*targetRows), maxLift)
	g.Columns = fixed.CeilDiv(n, g.Z)
	g.Rows = resize(g.Rows, fixed.CeilDiv(m, g.Z))
	for i := range g.Rows {
		g.Rows[i] = g.Rows[i][:0]
	}
	full := max(m/g.Z, 1)
	lead := min(int((int64(full)*int64(p.Lead)+profiles.One/2)/profiles.One), full-1)
	b.lead.reset(0, lead)
	b.rest.reset(lead, full)
	b.random, b.defeats = rng.Source(seed), 0

	var room [profiles.MaxDegree]class
	classes := b.appendClasses(room[:0], p)
	var paths int64
	for _, c := range classes {
		paths += int64(c.degree*(c.degree+1)/2) * int64(c.columns)
	}
	b.paths.reset(len(g.Rows), g.Z, paths)
	b.chains.reset(len(g.Rows), g.Z)
	b.connectAll(classes)
	return g, nil
}

// appendClasses shares out the columns. A degree's share of them is
// (λᵢ/i) / Σ(λⱼ/j).
func (b *Builder) appendClasses(classes []class, p profiles.Profile) []class {
	weight := func(t profiles.Term) int64 { return int64(t.Share) << 16 / int64(t.Degree) }
	var total, sum int64
	for _, t := range p.Lambda {
		total += weight(t)
	}
	lead := len(b.lead.rows)
	full, given := lead+len(b.rest.rows), 0
	for _, t := range p.Lambda {
		sum += weight(t)
		c := class{
			columns: int((sum*int64(b.graph.Columns)+total/2)/total) - given,
			// Heavy columns only swamp a handful of checks.
			degree: min(t.Degree, max(full*b.graph.Z/16, 3)),
		}
		if lead > 0 {
			// Lead rows keep their weight, whichever way their number was rounded.
			c.lead = int(min(int64(t.Lead)*int64(lead)*profiles.One/(int64(full)*int64(p.Lead)), profiles.One))
		}
		if c.degree == 1 {
			// Two such columns in a row would be codewords of weight 2.
			c.columns, c.lead = min(c.columns, lead), profiles.One
		}
		given += c.columns
		classes = append(classes, c)
	}
	return classes
}

// connectAll gives every column its edges. Light columns go first, as they have
// the most to lose from short cycles.
func (b *Builder) connectAll(classes []class) {
	full := len(b.lead.rows) + len(b.rest.rows)
	var column int32
	var leadOwed, partialOwed int64
	for _, c := range classes {
		for range c.columns {
			b.column, b.degree = b.column[:0], c.degree
			leadOwed += int64(c.degree * c.lead)
			for ; leadOwed >= profiles.One; leadOwed -= profiles.One {
				b.connect(column, b.lead.deal(&b.random, b.column))
			}
			for first := len(b.column); len(b.column) < c.degree; {
				b.connect(column, b.rest.deal(&b.random, b.column[first:]))
			}
			partialOwed += int64(c.degree * partialWeight)
			if edge := int64(full) * profiles.One; len(b.graph.Rows) > full && partialOwed >= edge {
				partialOwed %= edge
				b.connect(column, int32(full))
			}
			column++
		}
	}
}

// connect joins the column in hand to a row, by a shift that closes no short
// cycle if it can find one.
func (b *Builder) connect(column, row int32) {
	s := socket{row: row}
	careful := b.defeats < maxDefeats
	linking := careful && b.degree == 2 && len(b.column) == 1
	if linking {
		b.chains.search(b.column[0].row)
	}
	edges := b.graph.Rows[row]
	repeat := len(edges) > 0 && edges[len(edges)-1].Column == column
	for try := 0; ; try++ {
		s.shift = int32(b.random.IntN(b.graph.Z))
		if repeat && slices.Contains(b.column, s) {
			continue // two equal edges would cancel
		}
		if linking && try < shiftTries/2 && b.chains.closesCycle(b.column[0], s) {
			continue
		}
		if !careful || !b.paths.closesCycle(b.column, s) {
			break
		}
		if try >= shiftTries {
			b.defeats++
			break
		}
	}
	if careful {
		b.paths.add(b.column, s)
	}
	if linking {
		b.chains.add(column, b.column[0], s)
	}
	b.column = append(b.column, s)
	b.graph.Rows[row] = append(edges, Edge{Column: column, Shift: s.shift})
}

// resize returns s with length n, keeping what its memory holds.
func resize[S ~[]E, E uint64 | []Edge | []link](s S, n int) S {
	return slices.Grow(s[:0], n)[:n]
}
