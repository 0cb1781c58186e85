package fec

import (
	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// An urn draws distinct numbers from classes that follow on from 0.
type urn struct {
	random  *rng.Source
	decks   [][]int32
	weights []int // of each class as a whole
	taken   []int
}

// newUrn takes the size of each class, and the weight of each of its members.
func newUrn(random *rng.Source, sizes []int, weights []float64) *urn {
	u, first := &urn{random: random, taken: make([]int, len(sizes))}, int32(0)
	for class, size := range sizes {
		deck := make([]int32, size)
		random.Perm(deck)
		for i := range deck {
			deck[i] += first
		}
		first += int32(size)
		u.decks, u.weights = append(u.decks, deck), append(u.weights, size*int(at(weights, class, 1)*1000))
	}
	return u
}

func evenUrn(random *rng.Source, size int) *urn { return newUrn(random, []int{size}, nil) }

// class picks a class that has members left, or returns -1.
func (u *urn) class() int {
	total, last := 0, -1
	for class, w := range u.weights {
		if u.taken[class] < len(u.decks[class]) {
			total, last = total+w, class
		}
	}
	if last <= 0 {
		return last
	}
	left := u.random.IntN(total)
	for class, w := range u.weights[:last] {
		if u.taken[class] < len(u.decks[class]) {
			left -= w
			if left < 0 {
				return class
			}
		}
	}
	return last
}

// draw returns the sum of so many unknowns, or of all if there are fewer.
func (u *urn) draw(degree int) solve.Equation {
	clear(u.taken)
	terms := make([]int32, 0, degree)
	for range degree {
		class := u.class()
		if class < 0 {
			break
		}
		left := u.decks[class][u.taken[class]:]
		i := u.random.IntN(len(left))
		left[0], left[i] = left[i], left[0]
		terms = append(terms, left[0])
		u.taken[class]++
	}
	return solve.Equation{Terms: terms}
}

// symbol draws an LT symbol.
func (u *urn) symbol(degrees die) solve.Equation { return u.draw(1 + degrees.roll(u.random)) }
