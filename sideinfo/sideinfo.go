// Package sideinfo is the correlation model of a Wyner-Ziv decoder: what side
// information says about a coefficient, the LLR that this gives its next bit
// plane, and its reconstruction by conditional mean (Xu, section II.C.1).
//
// All of it is integer arithmetic, with the same result on every CPU.
package sideinfo

import (
	"math"

	"github.com/wz-codec/wz/internal/coding/density"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
)

// The ranges of a [Density]. Values outside them are clamped.
const (
	ScaleUnit = density.ScaleUnit // one octave of scale
	MaxScale  = density.MaxScale  // the least is 0
	Gaussian  = 0                 // the shape with the lightest tails
	MaxShape  = density.MaxShape  // the shape with the heaviest
)

// BitUnit is one bit, in LLRs and code lengths.
const BitUnit = fixed.One

// A Density is the distribution of a coefficient given its side information:
// a Gaussian of deviation 2^(Scale/ScaleUnit) around Mean, with logistic tails
// mixed in as Shape rises.
type Density struct{ Mean, Scale, Shape int16 }

func (d Density) scale() int16 { return max(0, min(d.Scale, MaxScale)) }

// A view is a Density made ready for look-ups.
type view struct {
	table         *density.Table
	slope, offset int64 // take an edge to its place in the table, in Q14
}

func (d Density) view() view {
	// A cell starts half a unit under its least value.
	inverse := int64(density.InverseScales[d.scale()])
	return view{&density.Tables[max(0, min(d.Shape, MaxShape))], 2 * inverse, density.TableSize<<14 - (2*int64(d.Mean)+1)*inverse}
}

func (v view) locate(edge int32) int64 {
	return max(0, min(int64(edge)*v.slope+v.offset, 2*density.TableSize<<14-1))
}

// under returns the probability of the values under edge.
func (v view) under(edge int32) int64 { return v.table.Mass.At(v.locate(edge)) }

// moment returns the first moment of the values from edge on.
func (v view) moment(edge int32) int64 { return v.table.Moment.At(v.locate(edge)) }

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
		zero, one = zero+density.Certain-high, one+low
	} else if d.ambiguous(c, cell) {
		other := d.alias(q, c, cell)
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
	if d.ambiguous(c, cell) {
		other := d.alias(q, c, cell)
		mass, moment = mass+v.under(other.High)-v.under(other.Low), moment+v.moment(other.Low)-v.moment(other.High)
		cell.Low, cell.High = min(cell.Low, other.Low), max(cell.High, other.High)
	}
	mass = max(mass, 1)
	x := int64(d.Mean) + (moment*int64(density.Scales[d.scale()])/mass+64)>>7
	return clamp16(max(int64(cell.Low), min(int64(cell.High)-1, x))), max(logOdds(density.Certain, mass), 0)
}

// ambiguous reports whether a second cell of the coset matters: when its only
// known bit rules out the mean's own cell, so that there is one on either side.
func (d Density) ambiguous(c nsq.Coset, nearest nsq.Cell) bool {
	return c.Known() == 1 && (int32(d.Mean) < nearest.Low || int32(d.Mean) >= nearest.High)
}

// alias returns that second cell. It is empty if it is out of range.
func (d Density) alias(q *nsq.Quantizer, c nsq.Coset, nearest nsq.Cell) nsq.Cell {
	mirror := 2*int64(d.Mean) - (int64(nearest.Low)+int64(nearest.High))/2
	if other := q.Cell(c, clamp16(mirror)); other != nearest {
		return other
	}
	return nsq.Cell{Low: nearest.Low, Split: nearest.Low, High: nearest.Low}
}

func clamp16(v int64) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, v))) }
