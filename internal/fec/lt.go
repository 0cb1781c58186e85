package fec

import (
	"crypto/subtle"
	"slices"

	"github.com/wz-codec/wz/internal/rng"
)

// lubyTransform is one block of an LT code: each symbol is the XOR of a random
// set of source symbols.
type lubyTransform struct{}

// The robust soliton distribution's R, and its ln(R/δ). A small R puts the spike
// at k/2. That would be poor for peeling alone, but elimination gets from those
// few dense symbols nearly all that a random binary code gives.
const (
	ripple = 2
	spike  = 12
)

// soliton returns the running sum of the weights of degrees 1 to k.
func soliton(k int) []int {
	const unit = 1 << 26
	sums, sum := make([]int, k), 0
	peak := k/ripple | 1 // even degrees alone could not span the source
	for d := 1; d <= k; d++ {
		if d == 1 {
			sum += unit / k
		} else {
			sum += unit / (d * (d - 1))
		}
		if d < peak {
			sum += ripple * unit / (d * k)
		} else if d == peak {
			sum += unit / max(k, 4) * ripple * spike
		}
		sums[d-1] = sum
	}
	return sums
}

// graph returns the source symbols behind each of n symbols. Draws that depend on
// earlier ones are skipped until there are k, so that a clean channel never fails.
func graph(k, n int) []row {
	random, sums := rng.Source(k), soliton(k)
	deck := make([]int32, k)
	random.Perm(deck)
	span := newBasis(k)
	rows := make([]row, 0, n)
	for len(rows) < n {
		below, _ := slices.BinarySearch(sums, 1+random.IntN(sums[k-1]))
		r := newRow(k)
		for i := range below + 1 {
			j := i + random.IntN(k-i)
			deck[i], deck[j] = deck[j], deck[i]
			r.flip(int(deck[i]))
		}
		if len(rows) >= k || span.add(equation{terms: slices.Clone(r)}) {
			rows = append(rows, r)
		}
	}
	return rows
}

func (lubyTransform) Encode(source [][]byte, n int) [][]byte {
	symbols := make([][]byte, n)
	for i, r := range graph(len(source), n) {
		symbols[i] = make([]byte, len(source[0]))
		for j := range r.all {
			subtle.XORBytes(symbols[i], symbols[i], source[j])
		}
	}
	return symbols
}

func (lubyTransform) Decode(received [][]byte, k int) [][]byte {
	if present(received) < k/2 { // too few to tell anything that is of use
		return make([][]byte, k)
	}
	var equations []equation
	for i, r := range graph(k, len(received)) {
		if received[i] != nil {
			equations = append(equations, equation{r, slices.Clone(received[i])})
		}
	}
	return solve(equations, k)
}

// Recovery is that of a random binary code, to which this one comes close. With
// very few symbols it does better, because its first k are independent.
func (lubyTransform) Recovery(n int, loss float64) []float64 {
	const plenty = 24
	var full [plenty + 1]float64 // the chance of full rank, by the symbols to spare
	full[plenty] = 1
	for spare := plenty; spare > 0; spare-- {
		full[spare-1] = full[spare] * (1 - 1/float64(int(1)<<spare))
	}
	arrive, chance := arrivals(n, loss), Ideal(n, loss)
	for k := 1; k <= n; k++ {
		for m := k; m < min(n, k+plenty); m++ {
			chance[k] -= float64(arrive[m] * (1 - full[m-k]))
		}
	}
	return chance
}
