package codes

// chainReach is how many checks are searched for each new column of degree 2.
const chainReach = 96

// chains is the graph of the degree-2 variables alone, each a link between two
// checks. A cycle in it is a codeword, which the decoder can mistake for no
// error, and the lift repeats it Z times. So these cycles are kept as long as a
// short search allows, as in progressive edge growth (Hu, Eleftheriou and
// Arnold, 2005).
type chains struct {
	z     int32
	links [][]link // for each row
	near  []link   // the checks near check 0 of the last row searched from
}

// A link leads from check i of a row to check i+step of another.
type link struct {
	row, step int32
	column    int32 // the one that it goes through last
}

func (c *chains) reset(rows, z int) {
	c.z, c.links = int32(z), resize(c.links, rows)
	for i := range c.links {
		c.links[i] = c.links[i][:0]
	}
}

// search finds the checks nearest to the first of a row, breadth first.
func (c *chains) search(row int32) {
	c.near = append(c.near[:0], link{row: row, column: -1})
	for i := 0; i < len(c.near) && len(c.near) < chainReach; i++ {
		from := c.near[i]
		links := c.links[from.row]
		for _, l := range links[:min(len(links), chainReach)] {
			if l.column != from.column {
				c.near = append(c.near, link{l.row, from.step + l.step, l.column})
			}
		}
	}
}

// closesCycle reports whether a column with a in the row searched from, and b,
// would join checks that are near already, at once or on a second lap.
func (c *chains) closesCycle(a, b socket) bool {
	for _, l := range c.near {
		if l.row == b.row && 2*(a.shift-b.shift-l.step)%c.z == 0 {
			return true
		}
	}
	return false
}

func (c *chains) add(column int32, a, b socket) {
	c.links[a.row] = append(c.links[a.row], link{b.row, a.shift - b.shift, column})
	c.links[b.row] = append(c.links[b.row], link{a.row, b.shift - a.shift, column})
}
