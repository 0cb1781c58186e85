package solve

// inputs says what a substitution starts from. It takes the rest to be zero.
type inputs int

const (
	sumsOnly     inputs = iota // the right sides of the equations
	inactiveOnly               // the rows of the inactive unknowns
	sumsAndInactive
)

// substitute works out every pivot's row of x.
func (t *triangle) substitute(x table, from inputs) {
	if x.width == 0 {
		return
	}
	for _, p := range t.pivots {
		row, own := x.row(p.unknown), byte(1)
		if from != inactiveOnly && p.Sum != nil {
			copy(row, p.Sum)
		} else {
			clear(row)
		}
		for i, u := range p.Terms {
			switch {
			case u == p.unknown:
				own = p.factor(i)
			case from != sumsOnly || t.isPivot[u]:
				AddScaled(row, x.row(u), p.factor(i))
			}
		}
		divide(row, own)
	}
}
