package fec

import (
	"crypto/subtle"
	"math/bits"
)

// A row is a set of source symbols, a bit for each.
type row []uint64

func newRow(k int) row { return make(row, (k+63)/64) }

func (r row) flip(i int) { r[i/64] ^= 1 << (i % 64) }

func (r row) all(yield func(int) bool) {
	for w, word := range r {
		for ; word != 0; word &= word - 1 {
			if !yield(64*w + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// first returns the least member, or -1.
func (r row) first() int {
	for i := range r.all {
		return i
	}
	return -1
}

func (r row) size() int {
	n := 0
	for _, word := range r {
		n += bits.OnesCount64(word)
	}
	return n
}

// An equation says that the XOR of some source symbols is sum.
type equation struct {
	terms row
	sum   []byte
}

func (e equation) add(other equation) {
	for w, word := range other.terms {
		e.terms[w] ^= word
	}
	subtle.XORBytes(e.sum, e.sum, other.sum)
}

// A basis holds independent equations, each under its first term.
type basis []equation

func newBasis(k int) basis { return make(basis, k) }

// add reduces e, and keeps it unless it follows from the others.
func (b basis) add(e equation) bool {
	for i := e.terms.first(); i >= 0; i = e.terms.first() {
		if b[i].terms == nil {
			b[i] = e
			return true
		}
		e.add(b[i])
	}
	return false
}

// solve returns each of k symbols that the equations determine, and nil for the
// rest. It peels as far as it can, and finishes by Gaussian elimination.
func solve(equations []equation, k int) [][]byte {
	source := peel(equations, k)
	b := newBasis(k)
	for _, e := range equations {
		b.add(e)
	}
	for i := k - 1; i >= 0; i-- {
		e := b[i]
		for j := range e.terms.all {
			if j > i && b[j].terms != nil {
				e.add(b[j])
			}
		}
		if e.terms.size() == 1 {
			source[i] = e.sum
		}
	}
	return source
}

// peel solves equations of one term, and takes that term out of all equations.
func peel(equations []equation, k int) [][]byte {
	source, users := make([][]byte, k), make([][]int32, k)
	degree := make([]int, len(equations))
	var ready []int32
	for i, e := range equations {
		for j := range e.terms.all {
			users[j] = append(users[j], int32(i))
		}
		if degree[i] = e.terms.size(); degree[i] == 1 {
			ready = append(ready, int32(i))
		}
	}
	for ; len(ready) > 0; ready = ready[1:] {
		solved := ready[0]
		j := equations[solved].terms.first()
		if j < 0 {
			continue
		}
		source[j] = equations[solved].sum
		for _, i := range users[j] {
			e := equations[i]
			if e.terms.flip(j); i != solved {
				subtle.XORBytes(e.sum, e.sum, source[j])
			}
			if degree[i]--; degree[i] == 1 {
				ready = append(ready, i)
			}
		}
	}
	return source
}
