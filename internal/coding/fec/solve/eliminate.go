package solve

import "slices"

// A basis holds dense equations over the inactive unknowns in reduced echelon form, each
// under its leading column. A row is a factor for each column, and then zeros up to a whole vector.
type basis struct {
	rows [][]byte
	sums [][]byte // of the rows, or nil if only the factors are wanted
	rank int
}

// reduce takes the rows out of some factors. It returns the first column that is left,
// or -1 if they follow from the rows.
func (b *basis) reduce(factors []byte) (lead int) {
	for i, row := range b.rows {
		if row != nil {
			AddScaled(factors, row, factors[i])
		}
	}
	return slices.IndexFunc(factors, nonzero)
}

// reduceSum does to the sum of an equation what reduce does to its factors.
func (b *basis) reduceSum(sum, factors []byte) {
	for i, row := range b.rows {
		if row != nil {
			AddScaled(sum, b.sums[i], factors[i])
		}
	}
}

// add takes over a reduced row, whose sum is in its place already.
func (b *basis) add(lead int, row []byte) {
	if b.sums != nil {
		divide(b.sums[lead], row[lead])
	}
	divide(row, row[lead])
	for i, other := range b.rows {
		if other == nil {
			continue
		}
		if b.sums != nil {
			AddScaled(b.sums[i], b.sums[lead], other[lead])
		}
		AddScaled(other, row, other[lead])
	}
	b.rows[lead] = row
	b.rank++
}

// binaryFirst moves the spare equations that have factors behind the others. The basis then
// stays binary, and so quick, for as long as it can, and may be full before it needs them.
func (t *triangle) binaryFirst() {
	binary, others := t.spare[:0], []int(nil)
	for _, i := range t.spare {
		if t.equations[i].Factors == nil {
			binary = append(binary, i)
		} else {
			others = append(others, i)
		}
	}
	t.spare = append(binary, others...)
}

// eliminate turns the spare equations into a basis over the inactive unknowns, and
// returns those that add nothing. values holds what the pivots would be if the
// inactive unknowns were all zero. The basis keeps its sums there, as the values of its leading unknowns.
func (t *triangle) eliminate(values table) (b *basis, idle []int) {
	n := len(t.inactive)
	b = &basis{rows: make([][]byte, n)}
	if len(t.spare) == 0 {
		return b, nil
	}
	if values.width > 0 {
		b.sums = make([][]byte, n)
	}
	width := (n + vector - 1) / vector * vector
	depends := newTable(t.unknowns, width)
	for i, u := range t.inactive {
		depends.row(u)[i] = 1
	}
	t.substitute(depends, inactiveOnly)
	factors, rows := make([]byte, width), newTable(min(n, len(t.spare)), width)
	rests := restBatch{triangle: t, values: values}
	for at, i := range t.spare {
		if b.rank == n {
			return b, append(idle, t.spare[at:]...)
		}
		e, row := t.equations[i], rows.row(int32(b.rank))
		clear(factors)
		depends.addTerms(factors, e)
		copy(row, factors)
		lead := b.reduce(row)
		if lead < 0 {
			idle = append(idle, i)
			continue
		}
		if b.sums != nil {
			sum := values.row(t.inactive[lead])
			rests.take(sum, at, n-b.rank)
			b.reduceSum(sum, factors)
			b.sums[lead] = sum
		}
		b.add(lead, row)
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
