package solve

import "slices"

// A triangle is an order in which each unknown follows from one equation, given
// those before it and the inactive ones (RFC 5053, section 5.5.2.2).
type triangle struct {
	unknowns  int
	equations []Equation
	pivots    []pivot
	isPivot   []bool // by unknown
	inactive  []int32
	spare     []int // the equations that are no pivot
}

type pivot struct {
	*Equation
	unknown int32
}

// A peeler takes unknowns out of the equations, one at a time.
type peeler struct {
	starts, users []int32 // the equations of unknown u are users[starts[u]:starts[u+1]]
	degree        []int32 // of each equation, in unknowns that are left
	last          []int32 // the XOR of those unknowns, and so the last of them
	gone          []bool
	ripple        []int32 // equations that have come down to one unknown
}

func newPeeler(unknowns int, equations []Equation) *peeler {
	p := &peeler{
		starts: make([]int32, unknowns+1), gone: make([]bool, unknowns),
		degree: make([]int32, len(equations)), last: make([]int32, len(equations)),
		ripple: make([]int32, 0, len(equations)),
	}
	for i, e := range equations {
		for _, u := range e.Terms {
			p.starts[u]++
			p.last[i] ^= u
		}
		p.degree[i] = int32(len(e.Terms))
		if p.degree[i] == 1 {
			p.ripple = append(p.ripple, int32(i))
		}
	}
	for u := range unknowns {
		p.starts[u+1] += p.starts[u]
	}
	p.users = make([]int32, p.starts[unknowns])
	for i, e := range equations {
		for _, u := range e.Terms {
			p.starts[u]--
			p.users[p.starts[u]] = int32(i)
		}
	}
	return p
}

func (p *peeler) usersOf(u int32) []int32 { return p.users[p.starts[u]:p.starts[u+1]] }

func (p *peeler) remove(u int32) {
	p.gone[u] = true
	for _, i := range p.usersOf(u) {
		p.last[i] ^= u
		p.degree[i]--
		if p.degree[i] == 1 {
			p.ripple = append(p.ripple, i)
		}
	}
}

// obstacle returns the unknown to inactivate: the most used one of an equation
// that has the fewest left. It returns -1 if no equation has any.
func (p *peeler) obstacle(equations []Equation) int32 {
	shortest := -1
	for i, d := range p.degree {
		if d > 0 && (shortest < 0 || d < p.degree[shortest]) {
			shortest = i
			if d == 2 {
				break
			}
		}
	}
	if shortest < 0 {
		return -1
	}
	best := int32(-1)
	for _, u := range equations[shortest].Terms {
		if !p.gone[u] && (best < 0 || len(p.usersOf(u)) > len(p.usersOf(best))) {
			best = u
		}
	}
	return best
}

// triangulate peels the equations. Whatever it does not reach is inactive.
func triangulate(unknowns int, equations []Equation, m Method) *triangle {
	t := &triangle{unknowns: unknowns, equations: equations, pivots: make([]pivot, 0, min(unknowns, len(equations)))}
	p, used := newPeeler(unknowns, equations), make([]bool, len(equations))
	for {
		for ; len(p.ripple) > 0; p.ripple = p.ripple[1:] {
			if i := p.ripple[0]; p.degree[i] == 1 {
				t.pivots, used[i] = append(t.pivots, pivot{&equations[i], p.last[i]}), true
				p.remove(p.last[i])
			}
		}
		u := p.obstacle(equations)
		if u < 0 || m == Peeling {
			break
		}
		t.inactive = append(t.inactive, u)
		p.remove(u)
	}
	t.isPivot = make([]bool, unknowns)
	for _, pivot := range t.pivots {
		t.isPivot[pivot.unknown] = true
	}
	for u, gone := range p.gone {
		if !gone {
			t.inactive = append(t.inactive, int32(u))
		}
	}
	t.spare = slices.Grow(t.spare, len(equations)-len(t.pivots))
	for i := range equations {
		if !used[i] {
			t.spare = append(t.spare, i)
		}
	}
	return t
}
