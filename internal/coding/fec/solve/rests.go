package solve

const (
	// cacheBytes is how much of the values stays in cache while several equations go over it.
	cacheBytes = 256 << 10
	// maxBatch is the most equations that do so. It is as many as a Raptor code has dense ones.
	maxBatch = 16
)

// A restBatch works out the rests of spare equations: their sums, less their terms that are pivots. A dense equation
// reads nearly every value. If those outgrow the cache, it takes several equations through them together, a stretch at a time.
type restBatch struct {
	*triangle
	values     table
	rests      table
	first, end int // the spare equations that rests has
}

// take sets zeros to the rest of a spare equation, which is after any before. At most so many, with that one, are wanted.
func (r *restBatch) take(zeros []byte, at, wanted int) {
	stretches := len(r.values.bytes)/cacheBytes + 1
	if stretches == 1 {
		r.addStretch(zeros, at, 0, 1)
		return
	}
	if at >= r.end {
		r.first, r.end = at, min(at+min(wanted, maxBatch), len(r.spare))
		r.rests = newTable(r.end-r.first, r.values.width)
		for stretch := range stretches {
			for i := range r.end - r.first {
				r.addStretch(r.rests.row(int32(i)), r.first+i, stretch, stretches)
			}
		}
	}
	copy(zeros, r.rests.row(int32(at-r.first)))
}

// addStretch adds one of so many parts of a spare equation's rest. The first has its sum.
func (r *restBatch) addStretch(rest []byte, at, stretch, stretches int) {
	e := &r.equations[r.spare[at]]
	if stretch == 0 {
		copy(rest, e.Sum)
	}
	for j := len(e.Terms) * stretch / stretches; j < len(e.Terms)*(stretch+1)/stretches; j++ {
		if u := e.Terms[j]; r.isPivot[u] {
			AddScaled(rest, r.values.row(u), e.factor(j))
		}
	}
}
