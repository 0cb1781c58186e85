package fec

// Recovery is for rs and lt. It returns, for each k from 0 to n, the chance of
// recovering all k symbols if each of the n is lost independently.
func (c *Code) Recovery(n int, loss float64) []float64 {
	one := randomBinary
	if c.ideal {
		one = Ideal
	}
	blocks := (n + c.longest - 1) / c.longest
	if blocks <= 1 {
		return one(n, loss)
	}
	short, long := one(n/blocks, loss), one(n/blocks+1, loss)
	chance := make([]float64, n+1)
	for k := range chance {
		// The first k%blocks blocks have one more source symbol, and the first n%blocks one more symbol.
		each, fuller, longer := k/blocks, k%blocks, n%blocks
		chance[k] = power(long[each+1], min(fuller, longer)) * power(short[each], blocks-max(fuller, longer))
		if fuller > longer {
			chance[k] *= power(short[each+1], fuller-longer)
		} else {
			chance[k] *= power(long[each], longer-fuller)
		}
	}
	return chance
}

// Ideal is the Recovery of a code that needs any k of its n symbols.
func Ideal(n int, loss float64) []float64 {
	chance := arrivals(n, loss)
	for k := n - 1; k >= 0; k-- {
		chance[k] += chance[k+1]
	}
	return chance
}

// randomBinary is the Recovery of a random binary code, to which lt comes close.
// With very few symbols lt does better, because its first k are independent.
func randomBinary(n int, loss float64) []float64 {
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
