package codes

import "math/bits"

// A pathSet records which pairs of checks already share a variable. Two edges
// of a column join checks of their rows whose indices differ by the difference
// of the shifts, and a 4-cycle is the same rows and difference twice over.
//
// It is a bitmap with a bit for each such path. In a large graph, where few of
// the paths exist, they are hashed into less: a false alarm only costs a draw.
type pathSet struct {
	bitmap  []uint64
	rows, z uint64
	shift   uint // of the hash; 0 if paths are not hashed
}

// reset empties the set, for a graph that will have at most the given paths.
func (p *pathSet) reset(rows, z int, paths int64) {
	p.rows, p.z, p.shift = uint64(rows), uint64(z), 0
	size := p.rows * p.rows * p.z
	if log := bits.Len64(uint64(paths)) + 7; size > 1<<log {
		size, p.shift = 1<<log, uint(64-log)
	}
	p.bitmap = resize(p.bitmap, int(size/64))
	clear(p.bitmap)
}

// index returns the bit for the path from a to b.
func (p *pathSet) index(a, b socket) uint64 {
	d := uint64(a.shift - b.shift)
	d += p.z & uint64(int64(d)>>63)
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
		i, back := p.index(s, t), p.index(t, s)
		p.bitmap[i/64] |= 1 << (i % 64)
		p.bitmap[back/64] |= 1 << (back % 64)
	}
}
