package analytic

import "math"

// edges holds the mean number of edges at nodes of each degree, from 0 to k+1.
type edges []float64

func (e edges) nodes() (count float64) {
	for i := 1; i < len(e); i++ {
		count += e[i] / float64(i)
	}
	return count
}

// Peeling returns the source symbols that belief propagation finds from each number
// of LT symbols up to n (eqs. 4.25 to 4.36).
//
// Eq. 4.31 is printed as a count of edges, but its text and its use call for a count
// of equations, as here. Eq. 4.28 divides by zero at degree 1, where this takes the
// source symbols that have no edge.
func Peeling(degrees []float64, n int) []float64 { return peeling(degrees, n, true) }

// AmendedPeeling leaves out eq. 4.33, which discounts the known symbols that eq. 4.26
// has already taken out of each equation.
func AmendedPeeling(degrees []float64, n int) []float64 { return peeling(degrees, n, false) }

func peeling(degrees []float64, n int, discount bool) []float64 {
	k := float64(len(degrees) - 1)
	left, right := make(edges, len(degrees)+1), make(edges, len(degrees)+1)
	found, known, redundant, effective := []float64{0}, 0.0, 0.0, degrees
	for arrived := 1; arrived <= n; arrived++ {
		mean, below := 0.0, k-left.nodes()
		for i, chance := range effective {
			right[i] += float64(i) * chance
			mean += float64(i) * chance
		}
		for i := 1; i < len(degrees); i++ {
			own := left[i] / float64(i)
			left[i], below = left[i]+(below-own)*float64(i)/k*mean, own
		}
		if before := right.nodes(); peel(left, right) {
			solved := before - right.nodes()
			solved -= math.Floor(solved) * redundant // eq. 4.32
			if discount {
				solved -= math.Floor(solved) * known / k // eq. 4.33
			}
			known = min(known+solved, k)
			effective = thinned(degrees, known/k)
		}
		redundant = max(float64(arrived)-right.nodes()-known, 0) / float64(arrived)
		found = append(found, known)
	}
	return found
}

// peel runs eqs. 4.18 to 4.22 until no equation has degree 1, and reports whether any had.
func peel(left, right edges) (moved bool) {
	for ; right[1] >= 1; moved = true {
		all, removed := 0.0, 0.0
		for _, count := range right {
			all += count
		}
		for i, count := range left {
			removed += float64(i) * count / all
			left[i] = max(count-float64(i)*count/all, 0)
		}
		for i := 1; i < len(right)-1; i++ {
			right[i] = max(right[i]+float64(i)*(right[i+1]-right[i])/all*max(removed-1, 0), 0)
		}
		right[1] = max(right[1]-1, 0)
	}
	return moved
}

// thinned returns the degrees that are left when a fraction of the source is known (eq. 4.27).
func thinned(degrees []float64, known float64) []float64 {
	left := make([]float64, len(degrees))
	for d := len(degrees) - 1; d >= 0; d-- { // Horner's rule
		for i := len(degrees) - 1 - d; i > 0; i-- {
			left[i] = left[i]*known + left[i-1]*(1-known)
		}
		left[0] = left[0]*known + degrees[d]
	}
	return left
}
