// Package solve is the decoder of every graph code: it solves sparse linear
// equations over GF(256), and so over GF(2), whose unknowns are symbols.
package solve

import (
	"slices"
	"sync"
)

// An Equation says what a sum of unknowns comes to.
type Equation struct {
	Terms   []int32 // distinct unknowns
	Factors []byte  // one for each term, none of them 0; nil if all are 1
	Sum     []byte  // nil stands for zeros
}

func (e *Equation) factor(i int) byte {
	if e.Factors == nil {
		return 1
	}
	return e.Factors[i]
}

// A Method says how hard to try.
type Method int

// The methods.
const (
	// Inactivation is maximum likelihood: it finds every unknown that the equations determine.
	Inactivation Method = iota
	// Peeling, or belief propagation, stops when no equation has just one unknown left.
	Peeling
)

// A Solution is what is known of the unknowns.
type Solution struct {
	method Method
	values table // one of the assignments that satisfy the equations
	slack  table // how each unknown varies with those that are free; after Peeling, only whether it does
}

// Solve solves for so many unknowns of width bytes. A width of 0 only finds which are
// determined. It does not change the equations, nor check that they agree.
func (m Method) Solve(unknowns, width int, equations []Equation) *Solution {
	t := triangulate(unknowns, equations, m)
	s := &Solution{method: m, values: recycledTable(unknowns, width)}
	for _, u := range t.inactive {
		clear(s.values.row(u))
	}
	t.substitute(s.values, sumsOnly)
	if m == Peeling {
		s.slack = newTable(unknowns, 1)
		for _, u := range t.inactive {
			s.slack.row(u)[0] = 1
		}
		return s
	}
	t.binaryFirst()
	b, _ := t.eliminate(s.values)
	if width > 0 && b.rank > 0 {
		t.substitute(s.values, sumsAndInactive)
	}
	s.slack = b.nullSpace(unknowns, t.inactive)
	t.substitute(s.slack, inactiveOnly)
	return s
}

// Gaps returns some unknowns which, if they were given, would let m find all the
// rest, and the equations that it would then not need, in order. There are as many
// more of the second as there are more equations than unknowns.
//
// The LT graphs of a stream are mended by this choice. So it is part of the stream
// format, and with it the order in which triangulate peels and inactivates.
func (m Method) Gaps(unknowns int, equations []Equation) (wanted []int32, idle []int) {
	t := triangulate(unknowns, equations, Inactivation)
	if m == Peeling {
		return t.inactive, t.spare
	}
	b, idle := t.eliminate(table{})
	for i, u := range t.inactive {
		if b.rows[i] == nil {
			wanted = append(wanted, u)
		}
	}
	return wanted, idle
}

// released holds the values of solutions that are done with. To allocate
// and collect them is much of the time that a short block takes.
var released sync.Pool

// recycledTable returns a table that may hold anything.
func recycledTable(unknowns, width int) table {
	size := unknowns * width
	if size > 0 {
		if old, ok := released.Get().(*[]byte); ok && cap(*old) >= size {
			return table{(*old)[:size], width}
		}
	}
	return newTable(unknowns, width)
}

// Release lets a later Solve reuse the memory of s, which must not be used again.
// What Sum returned stays valid. A Solution need not be released.
func (s *Solution) Release() {
	memory := s.values.bytes
	s.values.bytes = nil
	released.Put(&memory)
}

// Complete reports whether every unknown is determined.
func (s *Solution) Complete() bool { return isZero(s.slack.bytes) }

// Determines reports whether the left side of e is determined. It can be when its
// terms are not, but Peeling does not find that out.
func (s *Solution) Determines(e Equation) bool {
	if s.method == Peeling || len(e.Terms) == 1 {
		return !slices.ContainsFunc(e.Terms, func(u int32) bool { return !isZero(s.slack.row(u)) })
	}
	slack := make([]byte, s.slack.width)
	s.slack.addTerms(slack, e)
	return isZero(slack)
}

// Sum returns the left side of e, or nil if it is not determined.
func (s *Solution) Sum(e Equation) []byte {
	if !s.Determines(e) {
		return nil
	}
	if len(e.Terms) > 0 && e.Factors == nil { // a copy is quicker than an XOR into zeros
		sum := slices.Clone(s.values.row(e.Terms[0]))
		s.values.addTerms(sum, Equation{Terms: e.Terms[1:]})
		return sum
	}
	sum := make([]byte, s.values.width)
	s.values.addTerms(sum, e)
	return sum
}
