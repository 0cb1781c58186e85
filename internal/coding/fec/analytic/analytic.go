// Package analytic has Tan's models of how many source symbols a fountain code
// gives from so many received (section 4.5). No decoder depends on them.
//
// An LT code is given by the chance of each degree from 0 to k.
package analytic

import "math"

// Raptor returns the fraction of k source symbols that a Raptor code which is not
// systematic leaves unknown, if r symbols arrive (eq. 4.41).
func Raptor(k, r float64) float64 {
	if r < k {
		return 1
	}
	return 0.42 * math.Pow(0.54, r-k)
}

// SystematicRaptor is the same for a systematic code that sends n symbols (eq. 4.43).
func SystematicRaptor(k, n, r float64) float64 {
	if r < k {
		return 1 - r/n
	}
	return 0.68 * (n - k) / n * math.Pow(0.545, r-k)
}

// Elimination returns the source symbols that maximum likelihood finds from each
// number of LT symbols up to n (eqs. 4.37 to 4.39). It follows the mean number of
// sums of the received symbols that have each weight. k is at most 1000.
func Elimination(degrees []float64, n int) []float64 {
	k, steps := len(degrees)-1, weightSteps(degrees)
	sums, found := make([]float64, k+1), []float64{0}
	sums[0] = 1
	for range n {
		next := make([]float64, k+1) // halved, which leaves the ratio as it is
		for j, count := range sums {
			next[j] += count / 2
			for i, chance := range steps[j] {
				next[i] += count * chance / 2
			}
		}
		sums, found = next, append(found, next[1]/next[0])
	}
	return found
}

// weightSteps returns the chance that a symbol takes a sum from weight j to weight i, at [j][i].
func weightSteps(degrees []float64) [][]float64 {
	k := len(degrees) - 1
	logFactorial, steps := make([]float64, k+1), make([][]float64, k+1)
	for i := range logFactorial {
		logFactorial[i], _ = math.Lgamma(float64(i + 1))
	}
	logChoose := func(n, m int) float64 { return logFactorial[n] - logFactorial[m] - logFactorial[n-m] }
	for j := range steps {
		steps[j] = make([]float64, k+1)
		for l, chance := range degrees {
			for m := max(j+l-k, 0); m <= min(j, l) && chance > 0; m++ {
				steps[j][j+l-2*m] += chance * math.Exp(logChoose(j, m)+logChoose(k-j, l-m)-logChoose(k, l))
			}
		}
	}
	return steps
}
