// Package density tabulates the densities of package sideinfo, for it and for the vector kernels that do its work in bulk.
package density

import (
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// The ranges of a density's scale and shape.
const (
	ScaleUnit = 64
	MaxScale  = 12 * ScaleUnit
	MaxShape  = 8
)

// The tables cover tableRange scales to each side of the mean, in eighths.
const (
	tableRange = 64
	tableSteps = 8
	TableSize  = tableRange * tableSteps
	Certain    = 1 << 31 // probability 1
)

// Shape s mixes a unit Gaussian with heavy tails, which have the weight 1/(1+e^(evenShape-s)).
const evenShape = 5

// logistics are the parts of those tails.
var logistics = [...]struct{ scalePercent, weightPercent int }{{110, 90}, {260, 9}, {700, 1}}

// A Curve is sampled from -tableRange to tableRange.
type Curve [2*TableSize + 1]uint32

// At interpolates at a place in Q14.
func (c *Curve) At(place int64) int64 {
	i := place >> 14 & (2*TableSize - 1)
	return int64(c[i]) + (int64(c[i+1])-int64(c[i]))*(place&(1<<14-1))>>14
}

// A Table holds the integrals of a density f of scale 1.
type Table struct {
	Mass   Curve // of f(z) up to each point, in Q31
	Moment Curve // of z f(z) from each point on, in Q30
}

// Tables are by shape.
var Tables = func() (t [MaxShape + 1]Table) {
	core, wings := gaussian(), logisticMixture()
	for shape := range t {
		heavy := int64(0)
		if shape > 0 {
			heavy = logistic(int64(shape-evenShape) * fixed.One)
		}
		var mass, moment int64
		for i := TableSize; i >= 0; i-- {
			if i < TableSize {
				p := (core[i]>>6*(1<<30-heavy) + wings[i]>>6*heavy) >> 24
				mass, moment = mass+p, moment+p*int64(2*i+1)/(2*tableSteps)
			}
			tail := uint32(min(mass>>8, Certain/2))
			t[shape].Mass[TableSize-i], t[shape].Mass[TableSize+i] = tail, Certain-tail
			t[shape].Moment[TableSize-i], t[shape].Moment[TableSize+i] = uint32(moment>>9), uint32(moment>>9)
		}
	}
	return t
}()

// logistic returns 1/(1+e^-x) in Q30, for x in Q16.
func logistic(x int64) int64 {
	return 1 << 60 / (1<<30 + fixed.Exp2(30*fixed.One-x*fixed.Log2E>>16))
}

// A histogram is the mass in each table step of one side of a density, in Q39.
type histogram [TableSize]int64

// sample makes a histogram from a function in Q30, proportional to the density at z in Q16.
func sample(f func(z int64) int64) (h histogram) {
	var sum int64
	for i := range h {
		h[i] = f(int64(2*i+1) * fixed.One / (2 * tableSteps))
		sum += h[i]
	}
	for i := range h {
		h[i] = h[i] << 32 / (sum >> 6)
	}
	return h
}

func gaussian() histogram {
	return sample(func(z int64) int64 { return fixed.Exp2(30*fixed.One - z*z>>17*fixed.Log2E>>16) })
}

func logisticMixture() (h histogram) {
	for _, c := range logistics {
		part := sample(func(z int64) int64 {
			p := logistic(z * 100 / int64(c.scalePercent))
			return p * (1<<30 - p) >> 28
		})
		for i := range h {
			h[i] += part[i] * int64(c.weightPercent) / 100
		}
	}
	return h
}

// InverseScales has at i 2^(-i/ScaleUnit) in Q16.
var InverseScales = func() (t [MaxScale + 1]int32) {
	for i := range t {
		t[i] = int32(fixed.Exp2(16*fixed.One - int64(i)*fixed.One/ScaleUnit))
	}
	return t
}()

// Scales has at i 2^(i/ScaleUnit) in Q8.
var Scales = func() (t [MaxScale + 1]int32) {
	for i := range t {
		t[i] = int32(fixed.Exp2(8*fixed.One + int64(i)*fixed.One/ScaleUnit))
	}
	return t
}()
