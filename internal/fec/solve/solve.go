// Package solve is the decoder of every graph code: it solves sparse linear
// equations over GF(256), and so over GF(2), whose unknowns are symbols.
package solve

import "slices"

// An Equation says what a sum of unknowns comes to.
type Equation struct {
	Terms   []int32 // distinct unknowns
	Factors []byte  // one for each term, none of them 0; nil if all are 1
	Sum     []byte  // nil stands for zeros
}

func (e Equation) factor(i int) byte {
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
	values table // one of the assignments that satisfy the equations
	slack  table // how each unknown varies with those that are free
	// Inactivated is how many unknowns had to be left to Gaussian elimination.
	Inactivated int
}

// Solve solves for so many unknowns of width bytes. A width of 0 only finds which are
// determined. It does not change the equations, nor check that they agree.
func (m Method) Solve(unknowns, width int, equations []Equation) *Solution {
	t := triangulate(unknowns, equations, m)
	s := &Solution{values: newTable(unknowns, width)}
	t.substitute(s.values, true)
	if m == Peeling {
		s.slack = newTable(unknowns, 1)
		for _, u := range t.inactive {
			s.slack.row(u)[0] = 1
		}
		return s
	}
	s.Inactivated = len(t.inactive)
	b := t.eliminate(s.values)
	if width > 0 && b.rank > 0 {
		for i, u := range t.inactive {
			if b.rows[i] != nil {
				copy(s.values.row(u), b.rows[i][len(t.inactive):])
			}
		}
		t.substitute(s.values, true)
	}
	s.slack = b.nullSpace(unknowns, t.inactive)
	t.substitute(s.slack, false)
	return s
}

// Known reports whether an unknown is determined.
func (s *Solution) Known(u int) bool { return isZero(s.slack.row(int32(u))) }

// Complete reports whether every unknown is determined.
func (s *Solution) Complete() bool { return isZero(s.slack.bytes) }

// Value returns an unknown, or nil if it is not determined.
func (s *Solution) Value(u int) []byte {
	if !s.Known(u) {
		return nil
	}
	return s.values.row(int32(u))
}

// Sum returns the XOR of some unknowns, or nil if it is not determined. It can
// be determined when they are not, but Peeling does not find that out.
func (s *Solution) Sum(terms []int32) []byte {
	if s.Inactivated == 0 && slices.ContainsFunc(terms, func(u int32) bool { return !s.Known(int(u)) }) {
		return nil
	}
	e, slack, sum := Equation{Terms: terms}, make([]byte, s.slack.width), make([]byte, s.values.width)
	if s.slack.addTerms(slack, e); !isZero(slack) {
		return nil
	}
	s.values.addTerms(sum, e)
	return sum
}
