package motion

import (
	"slices"

	"github.com/wz-codec/wz/internal/enhance/picture"
)

// A Pyramid is a plane at full size and at each halving of it.
type Pyramid []*picture.Plane

// NewPyramid returns the pyramid that starts with p.
func NewPyramid(p *picture.Plane) Pyramid {
	levels := Pyramid{p}
	for min(p.Width, p.Height) >= 48 {
		half := picture.New(p.Width/2, p.Height/2)
		for y := range half.Height {
			out, a, b := half.From(0, y)[:half.Width], p.From(0, 2*y), p.From(0, 2*y+1)
			for x := range out {
				out[x] = (a[2*x] + a[2*x+1] + b[2*x] + b[2*x+1] + 2) >> 2
			}
		}
		half.Extend()
		levels, p = append(levels, half), half
	}
	return levels
}

const (
	// topRange is how far the smallest level is searched exhaustively, in samples.
	topRange = 5
	// maxLength bounds each component, so that no sum of vectors overflows.
	maxLength = 1000 * Subpel
	// stiffness is the mismatch that one sub-sample of disagreement with one neighbour is worth.
	stiffness = 32
	// maxDisagreement caps that penalty, so that objects can move apart.
	maxDisagreement = 3 * Subpel
)

// Search returns the motion from cur to ref, coarse to fine.
func Search(cur, ref Pyramid) *Field {
	var coarser *Field
	for level := len(cur) - 1; level >= 0; level-- {
		s := newSearcher(cur[level], ref[level])
		s.sweep(false, func() {
			s.tryCoarser(coarser)
			s.descend()
		})
		s.sweep(true, s.slide)
		if level == 0 {
			s.sweep(false, s.slide)
		}
		coarser = s.field
	}
	return coarser
}

// A searcher improves a field one grid point at a time.
type searcher struct {
	cur, ref   *picture.Plane
	field      *Field
	mismatches []int // of each vector in field; -1 until it is searched
	sampler    sampler
	// seeded means that field holds vectors before they are searched.
	seeded bool

	col, row     int
	target       patch
	neighbours   []Vector
	tried        []Vector
	best         Vector
	bestMismatch int
	bestCost     int
}

func newSearcher(cur, ref *picture.Plane) *searcher {
	cols, rows := gridSize(cur)
	return &searcher{
		cur: cur, ref: ref,
		field:      &Field{cols: cols, rows: rows, vectors: make([]Vector, cols*rows)},
		mismatches: slices.Repeat([]int{-1}, cols*rows),
	}
}

// sweep visits every point, tries its neighbours' vectors there, and then calls improve.
func (s *searcher) sweep(backwards bool, improve func()) {
	f := s.field
	for i := range f.vectors {
		if backwards {
			i = len(f.vectors) - 1 - i
		}
		s.col, s.row = i%f.cols, i/f.cols
		s.target = patchAt(s.cur, s.col, s.row)
		s.neighbours = s.neighbours[:0]
		for _, d := range cross {
			col, row := s.col+int(d.X), s.row+int(d.Y)
			if j := row*f.cols + col; col >= 0 && col < f.cols && row >= 0 && row < f.rows && (s.seeded || s.mismatches[j] >= 0) {
				s.neighbours = append(s.neighbours, f.vectors[j])
			}
		}
		s.best, s.bestMismatch = f.vectors[i], s.mismatches[i]
		if s.bestMismatch < 0 {
			s.bestMismatch = s.measure(s.best)
		}
		s.bestCost = s.bestMismatch + s.penalty(s.best)
		s.tried = append(s.tried[:0], s.best)
		for _, v := range s.neighbours {
			s.try(v)
		}
		improve()
		f.vectors[i], s.mismatches[i] = s.best, s.bestMismatch
	}
}

var cross = [4]Vector{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}

func (s *searcher) measure(v Vector) int {
	return mismatch(s.target, s.sampler.fetch(s.ref, s.col, s.row, v))
}

func length(x, y int16) int { return int(max(x, -x)) + int(max(y, -y)) }

func disagreement(v Vector, neighbours []Vector) (sum int) {
	for _, n := range neighbours {
		sum += min(length(v.X-n.X, v.Y-n.Y), maxDisagreement)
	}
	return sum
}

func (s *searcher) penalty(v Vector) int { return stiffness * disagreement(v, s.neighbours) }

func (s *searcher) try(v Vector) {
	if length(v.X, v.Y) > maxLength || slices.Contains(s.tried, v) {
		return
	}
	s.tried = append(s.tried, v)
	penalty := s.penalty(v)
	if penalty >= s.bestCost {
		return
	}
	if m := s.measure(v); m+penalty < s.bestCost {
		s.best, s.bestMismatch, s.bestCost = v, m, m+penalty
	}
}

// tryCoarser tries the vectors around this point in the level above, rounded
// to whole samples. With no level above, it tries every vector in range.
func (s *searcher) tryCoarser(f *Field) {
	if f == nil {
		for y := int16(-topRange); y <= topRange; y++ {
			for x := int16(-topRange); x <= topRange; x++ {
				s.try(Vector{x * Subpel, y * Subpel})
			}
		}
		return
	}
	double := func(v int16) int16 { return (2*v + Subpel/2) &^ (Subpel - 1) }
	for _, row := range [2]int{max(s.row-1, 0) / 2, (s.row + 2) / 2} {
		for _, col := range [2]int{max(s.col-1, 0) / 2, (s.col + 2) / 2} {
			v := f.At(col, row, Subsampling{})
			s.try(Vector{double(v.X), double(v.Y)})
		}
	}
}

func (s *searcher) slide() {
	moved := s.sampler.fetch(s.ref, s.col, s.row, s.best)
	s.try(slid(s.best, gradients(s.cur, s.col, s.row, moved), s.neighbours, int64(s.bestMismatch)/8+1, Subpel))
}

// gradients returns the moments of the patch at a grid point, against one that has been moved onto it.
func gradients(cur *picture.Plane, col, row int, moved patch) [5]int32 {
	return moments(patch{cur.From((col-1)*Spacing-1, (row-1)*Spacing-1), cur.Stride}, moved)
}

// slid returns the vector near v that minimises the squared mismatch, taken as linear in the motion (Lucas and
// Kanade), with a pull towards each neighbour's vector that is within reach. m is the gradients that v gives.
func slid(v Vector, m [5]int32, neighbours []Vector, pull int64, reach int) Vector {
	const scale = 6 // keeps the products in range
	xx, xy, yy := int64(m[0]>>scale), int64(m[1]>>scale), int64(m[2]>>scale)
	ex, ey := Subpel*int64(m[3]>>scale), Subpel*int64(m[4]>>scale)
	for _, n := range neighbours {
		if length(n.X-v.X, n.Y-v.Y) <= reach {
			xx, yy, ex, ey = xx+pull, yy+pull, ex+pull*int64(n.X-v.X), ey+pull*int64(n.Y-v.Y)
		}
	}
	det := xx*yy - xy*xy
	if det <= 0 {
		return v
	}
	move := func(v int64) int16 { return int16(max(-Subpel, min(Subpel, (2*v/det+1+2*(v>>63))/2))) }
	return Vector{v.X + move(yy*ex-xy*ey), v.Y + move(xx*ey-xy*ex)}
}

// descend moves by whole samples along either axis while that helps.
func (s *searcher) descend() {
	const step, rounds = Subpel, 3
	for range rounds {
		start := s.best
		for axis := 0; axis < len(cross); axis += 2 {
			centre := s.best
			for _, d := range cross[axis : axis+2] {
				if s.best == centre {
					s.try(Vector{centre.X + d.X*step, centre.Y + d.Y*step})
				}
			}
		}
		if s.best == start {
			return
		}
	}
}

// Refine returns f after a search near each of its vectors on other pictures.
func (f *Field) Refine(cur, ref *picture.Plane) *Field {
	s := newSearcher(cur, ref)
	copy(s.field.vectors, f.vectors)
	s.seeded = true
	s.sweep(true, s.slide)
	return s.field
}
