package codes

import "math/bits"

// A pathSet records which pairs of checks already share a variable. Two edges
// of a column join checks of their rows whose indices differ by the difference
// of the shifts, and a 4-cycle is the same rows and difference twice over
// (Fossorier, 2004, Theorem 2.1).
//
// It is a bitmap with a bit for each such path. In a large graph, where few of
// the paths exist, they are hashed into less: a false alarm only costs a draw.
type pathSet struct {
	bitmap  []uint64
	rows, z uint64
	shift   uint  // of the hash; 0 if paths are not hashed
	room    int64 // the paths to go before a free shift is too rare to look for
}

// reset empties the set, for a graph that will have at most the given paths.
func (p *pathSet) reset(rows, z, paths int) {
	p.rows, p.z, p.shift = uint64(rows), uint64(z), 0
	size := p.rows * p.rows * p.z
	p.room = int64(size / 4)
	if log := bits.Len64(uint64(paths)) + 6; size > 1<<log {
		size, p.shift = 1<<log, uint(64-log)
	}
	p.bitmap = resize(p.bitmap, int(size/64))
	clear(p.bitmap)
}

func (p *pathSet) hasRoom() bool { return p.room > 0 }

// index returns the bit for the path through a and b, in either order.
func (p *pathSet) index(a, b socket) uint64 {
	if a.row > b.row {
		a, b = b, a
	}
	d := uint64(a.shift - b.shift)
	if a.shift < b.shift {
		d += p.z
	}
	if a.row == b.row {
		d = min(d, p.z-d)
	}
	i := (uint64(a.row)*p.rows+uint64(b.row))*p.z + d
	if p.shift != 0 {
		i = i * 0x9e3779b97f4a7c15 >> p.shift
	}
	return i
}

// closesCycle reports whether adding s to a column would make a 4-cycle.
func (p *pathSet) closesCycle(column []socket, s socket) bool {
	for _, t := range column {
		if i := p.index(s, t); p.bitmap[i/64]>>(i%64)&1 != 0 {
			return true
		}
	}
	return false
}

// add records the paths that adding s to a column makes.
func (p *pathSet) add(column []socket, s socket) {
	for _, t := range column {
		i := p.index(s, t)
		p.bitmap[i/64] |= 1 << (i % 64)
	}
	p.room -= int64(len(column))
}
