package motion

import (
	"slices"

	"github.com/wz-codec/wz/internal/enhance/picture"
)

const (
	// sameObject is the most by which the vectors of neighbours differ if they follow the same thing.
	sameObject = Subpel / 2
	// proofShare is the share of its mismatch, as one in so many, that a still patch must lose to be taken as moving.
	proofShare = 4
	// polishStiffness is stiffness for Polish, in which the pull of neighbours does most of the smoothing.
	polishStiffness = stiffness / 2
)

// Sketch returns the motion from cur to ref in a fraction of Search's time, and less exactly.
// It stops at half size, and leaves the detail to Polish.
func Sketch(cur, ref Pyramid) *Field {
	finest := min(1, len(cur)-1)
	var field *Field
	for level := len(cur) - 1; level >= finest; level-- {
		s := newSearcher(cur[level], ref[level])
		s.sweep(false, func() {
			if field != nil || (s.col+s.row)%2 == 0 { // The others of the top level have these for neighbours.
				s.tryCoarser(field)
			}
			s.descend()
		})
		s.sweep(true, s.slide)
		field = s.field
	}
	if finest == 0 {
		return field
	}
	return field.doubled(cur[0])
}

// Extrapolate is quicker still than Sketch. It takes f to be steady motion over so many frames,
// scales it to the distance of ref, and polishes that at half size.
func (f *Field) Extrapolate(over, distance int, cur, ref Pyramid) *Field {
	level := min(1, len(cur)-1)
	cols, rows := gridSize(cur[level])
	guess := &Field{cols: cols, rows: rows, vectors: make([]Vector, 0, cols*rows)}
	scale := func(v int16) int16 { return int16(max(-maxLength/2, min(maxLength/2, int(v)*distance/over))) }
	for row := range rows {
		for col := range cols {
			v := f.At(col, row, Subsampling{level, level})
			guess.vectors = append(guess.vectors, Vector{scale(v.X), scale(v.Y)})
		}
	}
	guess = guess.Polish(cur[level], ref[level], false)
	if level == 0 {
		return guess
	}
	return guess.doubled(cur[0])
}

// Polish does Refine's job in half the time, for a field that is already near. It tries a
// neighbour's vector only if that follows another object, and takes most slides on trust.
func (f *Field) Polish(cur, ref *picture.Plane, backwards bool) *Field {
	p := polisher{Field: &Field{f.cols, f.rows, slices.Clone(f.vectors), f.sent}, cur: cur, ref: ref}
	for row := range f.rows {
		for col := range f.cols {
			if backwards {
				p.polish(f.cols-1-col, f.rows-1-row)
			} else {
				p.polish(col, row)
			}
		}
	}
	return p.Field
}

type polisher struct {
	*Field
	cur, ref *picture.Plane
	samplers [2]sampler // one holds the best patch while the other tries the next
}

func (p *polisher) polish(col, row int) {
	if p.IsSent(col, row, Subsampling{}) {
		return
	}
	here := &p.vectors[row*p.cols+col]
	neighbours := [4]Vector{
		p.vectors[row*p.cols+max(col-1, 0)], p.vectors[row*p.cols+min(col+1, p.cols-1)],
		p.vectors[max(row-1, 0)*p.cols+col], p.vectors[min(row+1, p.rows-1)*p.cols+col],
	}
	target, holder := patchAt(p.cur, col, row), 0
	moved := p.samplers[holder].fetch(p.ref, col, row, *here)
	miss := mismatch(target, moved)
	for i, v := range &neighbours {
		alike := func(w Vector) bool { return length(v.X-w.X, v.Y-w.Y) <= sameObject }
		if alike(*here) || slices.ContainsFunc(neighbours[:i], alike) {
			continue
		}
		room := miss + polishStiffness*(disagreement(*here, neighbours[:])-disagreement(v, neighbours[:]))
		if room <= 0 {
			continue
		}
		other := p.samplers[1-holder].fetch(p.ref, col, row, v)
		if m := mismatch(target, other); m < room {
			*here, moved, miss, holder = v, other, m, 1-holder
		}
	}
	v := slid(*here, gradients(p.cur, col, row, moved), neighbours[:], int64(miss)*3/2+1, sameObject)
	// Coding noise would make a still picture seem to move, and interpolation would then blur it. So that needs proof.
	if *here == (Vector{}) && v != *here && mismatch(target, p.samplers[0].fetch(p.ref, col, row, v)) >= miss-miss/proofShare {
		return
	}
	if length(v.X, v.Y) <= maxLength {
		*here = v
	}
}
