package solve

import "slices"

// A basis holds dense equations in reduced echelon form, each under its leading
// column. A row is a factor for each column, and then the sum.
type basis struct {
	rows [][]byte
	rank int
}

func (b *basis) reduce(row []byte) {
	for i, pivot := range b.rows {
		if pivot != nil {
			AddScaled(row, pivot[:len(row)], row[i])
		}
	}
}

// adds reports whether these factors do not follow from the rows. It overwrites them.
func (b *basis) adds(factors []byte) bool {
	b.reduce(factors)
	return !isZero(factors)
}

// add takes a row that adds to the basis.
func (b *basis) add(row []byte) {
	b.reduce(row)
	lead := slices.IndexFunc(row, nonzero)
	divide(row, row[lead])
	for _, other := range b.rows {
		if other != nil {
			AddScaled(other, row, other[lead])
		}
	}
	b.rows[lead] = row
	b.rank++
}

// eliminate turns the spare equations into a basis over the inactive unknowns, and
// returns those that add nothing. values holds what the pivots would be if the
// inactive unknowns were all zero.
func (t *triangle) eliminate(values table) (b *basis, idle []int) {
	n := len(t.inactive)
	b = &basis{rows: make([][]byte, n)}
	if len(t.spare) == 0 {
		return b, nil
	}
	depends := newTable(t.unknowns, n)
	for i, u := range t.inactive {
		depends.row(u)[i] = 1
	}
	t.substitute(depends, false)
	factors, trial := make([]byte, n), make([]byte, n)
	for at, i := range t.spare {
		if b.rank == n {
			return b, append(idle, t.spare[at:]...)
		}
		e := t.equations[i]
		clear(factors)
		depends.addTerms(factors, e)
		copy(trial, factors)
		if b.adds(trial) {
			row := make([]byte, n+values.width)
			copy(row, factors)
			copy(row[n:], e.Sum)
			values.addTerms(row[n:], e)
			b.add(row)
		} else {
			idle = append(idle, i)
		}
	}
	return b, idle
}

// nullSpace returns how each inactive unknown varies with those that lead no row.
// An unknown that varies with none of them is determined (Gomez, section 5.2.2.3).
func (b *basis) nullSpace(unknowns int, inactive []int32) table {
	slack, column := newTable(unknowns, len(inactive)-b.rank), 0
	for free, u := range inactive {
		if b.rows[free] != nil {
			continue
		}
		slack.row(u)[column] = 1
		for i, row := range b.rows[:free] {
			if row != nil {
				slack.row(inactive[i])[column] = row[free]
			}
		}
		column++
	}
	return slack
}
