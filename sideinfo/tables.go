package sideinfo

import (
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// The tables cover tableRange scales to each side of the mean, in eighths.
const (
	tableRange = 64
	tableSteps = 8
	tableSize  = tableRange * tableSteps
	certain    = 1 << 31 // probability 1
)

// Shape s mixes a unit Gaussian with heavy tails, which have the weight 1/(1+e^(evenShape-s)).
const evenShape = 5

// logistics are the parts of those tails.
var logistics = [...]struct{ scalePercent, weightPercent int }{{110, 90}, {260, 9}, {700, 1}}

// A curve is sampled from -tableRange to tableRange.
type curve [2*tableSize + 1]uint32

// at interpolates at a place in Q14.
func (c *curve) at(place int64) int64 {
	i := place >> 14 & (2*tableSize - 1)
	return int64(c[i]) + (int64(c[i+1])-int64(c[i]))*(place&(1<<14-1))>>14
}

// A table holds the integrals of a density f of scale 1.
type table struct {
	mass   curve // of f(z) up to each point, in Q31
	moment curve // of z f(z) from each point on, in Q30
}

var tables = func() (t [MaxShape + 1]table) {
	core, wings := gaussian(), logisticMixture()
	for shape := range t {
		heavy := int64(0)
		if shape != Gaussian {
			heavy = logistic(int64(shape-evenShape) * fixed.One)
		}
		var mass, moment int64
		for i := tableSize; i >= 0; i-- {
			if i < tableSize {
				p := (core[i]>>6*(1<<30-heavy) + wings[i]>>6*heavy) >> 24
				mass, moment = mass+p, moment+p*int64(2*i+1)/(2*tableSteps)
			}
			tail := uint32(min(mass>>8, certain/2))
			t[shape].mass[tableSize-i], t[shape].mass[tableSize+i] = tail, certain-tail
			t[shape].moment[tableSize-i], t[shape].moment[tableSize+i] = uint32(moment>>9), uint32(moment>>9)
		}
	}
	return t
}()

// logistic returns 1/(1+e^-x) in Q30, for x in Q16.
func logistic(x int64) int64 {
	return 1 << 60 / (1<<30 + fixed.Exp2(30*fixed.One-x*fixed.Log2E>>16))
}

// A histogram is the mass in each table step of one side of a density, in Q39.
type histogram [tableSize]int64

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

// inverseScales[i] is 2^(-i/ScaleUnit) in Q16.
var inverseScales = func() (t [MaxScale + 1]int32) {
	for i := range t {
		t[i] = int32(fixed.Exp2(16*fixed.One - int64(i)*fixed.One/ScaleUnit))
	}
	return t
}()

// scales[i] is 2^(i/ScaleUnit) in Q8.
var scales = func() (t [MaxScale + 1]int32) {
	for i := range t {
		t[i] = int32(fixed.Exp2(8*fixed.One + int64(i)*fixed.One/ScaleUnit))
	}
	return t
}()
