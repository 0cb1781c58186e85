package fec

import "math"

// Products are rounded by float64() before any sum, so that no CPU fuses the two.

// arrivals returns the chance that exactly m of n symbols arrive, for each m.
// It works outwards from the mode, where nothing underflows. loss is under 1.
func arrivals(n int, loss float64) []float64 {
	chance := make([]float64, n+1)
	mode := min(int(float64(n+1)*(1-loss)), n)
	odds, sum := loss/(1-loss), 1.0
	chance[mode] = 1
	const negligible = 1e-30
	for m := mode; m > 0 && chance[m] > negligible; m-- {
		chance[m-1] = chance[m] * odds * float64(m) / float64(n-m+1)
		sum += chance[m-1]
	}
	for m := mode; m < n && chance[m] > negligible; m++ {
		chance[m+1] = chance[m] * float64(n-m) / float64(m+1) / odds
		sum += chance[m+1]
	}
	for m := range chance {
		chance[m] /= sum
	}
	return chance
}

func power(x float64, n int) float64 {
	y := 1.0
	for ; n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			y *= x
		}
	}
	return y
}

// ln is part of the format: it fixes the robust soliton's thresholds to 30 bits, which
// fixed.FineLog2 is too coarse to give. It sums the series of 2 atanh((m-1)/(m+1)) for the mantissa m.
func ln(x float64) float64 {
	m, exponent := math.Frexp(x)
	z := (m - 1) / (m + 1)
	sum, term := 0.0, z
	for n := 1.0; n < 24; n += 2 {
		sum += term / n
		term = term * z * z
	}
	return (float64(exponent) + float64(sum*(2/math.Ln2))) * math.Ln2
}
