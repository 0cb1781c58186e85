// Package sideinfo is the correlation model of a Wyner-Ziv decoder: what side
// information says about a coefficient, the LLR that this gives its next bit
// plane, and its reconstruction by conditional mean (Xu, section II.C.1).
//
// All of it is integer arithmetic, with the same result on every CPU.
package sideinfo

import (
	"math"

	"github.com/wz-codec/wz/internal/fixed"
	"github.com/wz-codec/wz/nsq"
)

// The ranges of a [Density]. Values outside them are clamped.
const (
	ScaleUnit = 64             // one octave of scale
	MaxScale  = 12 * ScaleUnit // the least is 0
	Gaussian  = 0              // the shape with the lightest tails
	MaxShape  = 8              // the shape with the heaviest
)

// BitUnit is one bit, in LLRs and code lengths.
const BitUnit = fixed.One

// A Density is the distribution of a coefficient given its side information:
// a Gaussian of deviation 2^(Scale/ScaleUnit) around Mean, with logistic tails
// mixed in as Shape rises.
type Density struct{ Mean, Scale, Shape int16 }

// A view is a Density made ready for look-ups.
type view struct {
	tails   *[tableSize + 1]tail
	origin  int64 // twice the mean, plus one: a cell starts half a unit under its least value
	inverse int64
}

func (d Density) scale() int16 { return max(0, min(d.Scale, MaxScale)) }

func (d Density) view() view {
	return view{&tails[max(0, min(d.Shape, MaxShape))], 2*int64(d.Mean) + 1, int64(inverseScales[d.scale()])}
}

// locate returns the table entry of an edge, its fraction in Q14, and -1 if it is under the mean.
func (v view) locate(edge int32) (i, fraction, sign int64) {
	d := 2*int64(edge) - v.origin
	sign = d >> 63
	z := min(((d^sign)-sign)*v.inverse, tableSize<<14-1)
	return z >> 14 & (tableSize - 1), z & (1<<14 - 1), sign
}

func between(a, b int32, fraction int64) int64 { return int64(a) + int64(b-a)*fraction>>14 }

// under returns the probability of the values under edge, less one half.
func (v view) under(edge int32) int64 {
	i, fraction, sign := v.locate(edge)
	return ((certain/2 - between(v.tails[i].mass, v.tails[i+1].mass, fraction)) ^ sign) - sign
}

func (v view) moment(edge int32) int64 {
	i, fraction, _ := v.locate(edge)
	return between(v.tails[i].moment, v.tails[i+1].moment, fraction)
}

// logOdds returns log2(a/b), for masses that may have run out in the far tails.
func logOdds(a, b int64) int { return int(fixed.Log2(max(a, 1)) - fixed.Log2(max(b, 1))) }

// LLR returns log2(P(0)/P(1)), in BitUnit, for a coefficient's next bit plane,
// given the coset that its coarser planes have put it in.
func (d Density) LLR(q *nsq.Quantizer, c nsq.Coset) int {
	v, cell := d.view(), q.Cell(c, d.Mean)
	low, split, high := v.under(cell.Low), v.under(cell.Split), v.under(cell.High)
	zero, one := split-low, high-split
	if c == nsq.Unknown {
		// Past each end of the period, the bit is that of the other end.
		zero, one = zero+certain/2-high, one+certain/2+low
	} else if other, ok := d.alias(q, c, cell); ok {
		split = v.under(other.Split)
		zero, one = zero+split-v.under(other.Low), one+v.under(other.High)-split
	}
	return logOdds(zero, one)
}

// Reconstruct returns the conditional mean of a coefficient in a coset, and
// the coset's ideal code length in BitUnit.
func (d Density) Reconstruct(q *nsq.Quantizer, c nsq.Coset) (mean int16, length int) {
	if c == nsq.Unknown {
		return d.Mean, 0
	}
	v, cell := d.view(), q.Cell(c, d.Mean)
	mass, moment := v.under(cell.High)-v.under(cell.Low), v.moment(cell.Low)-v.moment(cell.High)
	if other, ok := d.alias(q, c, cell); ok {
		mass, moment = mass+v.under(other.High)-v.under(other.Low), moment+v.moment(other.Low)-v.moment(other.High)
		cell.Low, cell.High = min(cell.Low, other.Low), max(cell.High, other.High)
	}
	mass = max(mass, 1)
	x := int64(d.Mean) + (moment*int64(scales[d.scale()])/mass+64)>>7
	return clamp16(max(int64(cell.Low), min(int64(cell.High)-1, x))), max(logOdds(certain, mass), 0)
}

// alias returns the coset's nearest cell on the other side of the mean, if it
// matters: when the only known bit rules out the mean's own cell.
func (d Density) alias(q *nsq.Quantizer, c nsq.Coset, nearest nsq.Cell) (nsq.Cell, bool) {
	if mean := int32(d.Mean); c.Known() > 1 || mean >= nearest.Low && mean < nearest.High {
		return nsq.Cell{}, false
	}
	mirror := 2*int64(d.Mean) - (int64(nearest.Low)+int64(nearest.High))/2
	other := q.Cell(c, clamp16(mirror))
	return other, other != nearest
}

func clamp16(v int64) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, v))) }
