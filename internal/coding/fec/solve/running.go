package solve

import "slices"

// A Running solves dense equations as they come, among more and more unknowns. The zero value has none.
type Running struct {
	rows []runningRow // in reduced echelon form; each has more than one unknown
}

type runningRow struct {
	lead         int
	factors, sum []byte // both end in zeros that are left out
}

// A Value is an unknown that has been found. It may end in zeros that it did not have.
type Value struct {
	Unknown int
	Symbol  []byte
}

func (r *runningRow) add(other *runningRow, factor byte) {
	if factor == 0 {
		return
	}
	grow := func(b []byte, n int) []byte { return append(b, make([]byte, max(n-len(b), 0))...) }
	r.factors, r.sum = grow(r.factors, len(other.factors)), grow(r.sum, len(other.sum))
	AddScaled(r.factors, other.factors, factor)
	AddScaled(r.sum, other.sum, factor)
}

func (r *runningRow) factor(unknown int) byte {
	if unknown < len(r.factors) {
		return r.factors[unknown]
	}
	return 0
}

// Pending counts the equations that have not given a Value yet.
func (r *Running) Pending() int { return len(r.rows) }

// Add takes over an equation, with a factor for each unknown, and returns the unknowns that are now determined.
// No later equation may have those.
func (r *Running) Add(factors, sum []byte) (found []Value) {
	row := runningRow{factors: factors, sum: sum}
	for i := range r.rows {
		row.add(&r.rows[i], row.factor(r.rows[i].lead))
	}
	if row.lead = slices.IndexFunc(row.factors, nonzero); row.lead < 0 {
		return nil
	}
	divide(row.sum, row.factors[row.lead])
	divide(row.factors, row.factors[row.lead])
	for i := range r.rows {
		r.rows[i].add(&row, r.rows[i].factor(row.lead))
	}
	r.rows = slices.DeleteFunc(append(r.rows, row), func(row runningRow) bool {
		alone := isZero(row.factors[:row.lead]) && isZero(row.factors[row.lead+1:])
		if alone {
			found = append(found, Value{row.lead, row.sum})
		}
		return alone
	})
	return found
}
