// Package design finds degree distributions for LDPC syndrome codes, by density
// evolution and linear programming. It writes the tables of package profiles.
//
// It works in floating point. That decides no bytes of a stream: only the
// tables, once stored, do.
package design

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

const (
	binsPerNat = 4
	bins       = 20*binsPerNat + 1
)

// A Density is the distribution of an LLR's magnitude, in steps of 1/4 nat. The
// signs follow from it, as the LLRs are taken to be calibrated: one of magnitude
// x is wrong with probability 1/(1+eˣ) (Richardson and Urbanke, 2001).
type Density [bins]float64

// entropyAt returns the bits of uncertainty that an LLR of magnitude x leaves.
func entropyAt(x float64) float64 {
	return (math.Log1p(math.Exp(-x)) + x/(1+math.Exp(x))) / math.Ln2
}

func tabulate(f func(x float64) float64) (t Density) {
	for i := range t {
		t[i] = f(float64(i) / binsPerNat)
	}
	return t
}

var (
	entropies = tabulate(entropyAt)
	tanhs     = tabulate(func(x float64) float64 { return math.Tanh(x / 2) })
	sechs     = tabulate(func(x float64) float64 { return 1 / math.Cosh(x/2) })
)

// Entropy returns the ideal syndrome bits for each source bit.
func (d *Density) Entropy() float64 { return floats.Dot(d[:], entropies[:]) }

// bhattacharyya returns E[e^(-LLR/2)].
func (d *Density) bhattacharyya() float64 { return floats.Dot(d[:], sechs[:]) }

func (d *Density) normalise() { floats.Scale(1/floats.Sum(d[:]), d[:]) }

// A split stands for a magnitude between two bins, by shares of them that keep
// its entropy.
type split struct {
	bin   int
	upper float64 // the share of bin+1
}

func splitAt(x float64) split {
	i := min(int(x*binsPerNat), bins-2)
	return split{i, min((entropies[i]-entropyAt(x))/(entropies[i]-entropies[i+1]), 1)}
}

func (d *Density) add(s split, mass float64) {
	d[s.bin] += mass * (1 - s.upper)
	d[s.bin+1] += mass * s.upper
}

// BSC returns the density of the binary symmetric channel that has the given
// entropy, between 0 and 1.
func BSC(entropy float64) *Density {
	var d Density
	d.add(splitAt(solve(entropyAt, entropy, 0, bins/binsPerNat)), 1)
	return &d
}

// solve returns the x between lo and hi at which a falling function is y.
func solve(f func(x float64) float64, y, lo, hi float64) float64 {
	for range 50 {
		if mid := (lo + hi) / 2; f(mid) > y {
			lo = mid
		} else {
			hi = mid
		}
	}
	return (lo + hi) / 2
}

// atVariable returns the density of the sum of two LLRs.
func atVariable(a, b *Density) *Density {
	var sum Density
	for i, p := range a {
		for j, q := range b {
			agree := p * q * (1 + tanhs[i]*tanhs[j]) / 2
			sum[min(i+j, bins-1)] += agree
			sum[max(i-j, j-i)] += p*q - agree
		}
	}
	return &sum
}

// checkOutputs holds 2 atanh(tanh(a/2) tanh(b/2)) for each pair of bins.
var checkOutputs = sync.OnceValue(func() *[bins][bins]split {
	var t [bins][bins]split
	for i := range t {
		for j := range t[i] {
			t[i][j] = splitAt(2 * math.Atanh(tanhs[i]*tanhs[j]))
		}
	}
	return &t
})

// atCheck returns the density of the LLR of the exclusive or of two bits.
func atCheck(a, b *Density) *Density {
	var out Density
	outputs := checkOutputs()
	for i := range a {
		out.add(outputs[i][i], a[i]*b[i])
		for j := range i {
			out.add(outputs[i][j], a[i]*b[j]+a[j]*b[i])
		}
	}
	return &out
}

// checkMessage returns the density of what a check sends, given that of what it
// receives. A fractional degree, 2 or more, is a mix of its two neighbours.
func checkMessage(in *Density, degree float64) *Density {
	whole, fraction := math.Modf(degree)
	out, power := in, in
	for n := int(whole) - 2; n > 0; n >>= 1 {
		if n&1 != 0 {
			out = atCheck(out, power)
		}
		power = atCheck(power, power)
	}
	mixed := mix(out, atCheck(out, in), fraction)
	mixed.normalise()
	return mixed
}

// mix returns a with the given share of it replaced by b.
func mix(a, b *Density, share float64) *Density {
	var d Density
	floats.AddScaled(d[:], 1-share, a[:])
	floats.AddScaled(d[:], share, b[:])
	return &d
}
