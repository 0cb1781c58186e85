package sideinfo_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// pdf is the density in floating point, straight from its definition.
func pdf(d sideinfo.Density, x int) float64 {
	scale := math.Exp2(float64(d.Scale) / sideinfo.ScaleUnit)
	z, heavy := float64(x-int(d.Mean))/scale, 0.0
	if d.Shape != sideinfo.Gaussian {
		heavy = 1 / (1 + math.Exp(float64(5-d.Shape)))
	}
	f := (1 - heavy) * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	for _, w := range []struct{ ScalePercent, WeightPercent int }{{110, 90}, {260, 9}, {700, 1}} {
		s := float64(w.ScalePercent) / 100
		f += heavy * float64(w.WeightPercent) / 100 / (4 * s * math.Pow(math.Cosh(z/(2*s)), 2))
	}
	return f / scale
}

func TestMatchesSummationOverTheCoset(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	const planes = 5
	for range 100 {
		q, _ := nsq.New(60+rng.IntN(60), 50, planes)
		d := sideinfo.Density{Mean: int16(rng.IntN(2001) - 1000), Scale: int16(300 + rng.IntN(90)), Shape: int16(rng.IntN(sideinfo.MaxShape + 1))}
		x := d.Mean + int16(rng.NormFloat64()*math.Exp2(float64(d.Scale)/sideinfo.ScaleUnit))
		plane := 1 + rng.IntN(planes)
		coset := q.Coset(x, plane)
		var halves [2]float64
		var moment float64
		for v := int(d.Mean) - 4000; v <= int(d.Mean)+4000; v++ {
			if q.Coset(int16(v), plane) == coset {
				halves[q.Bit(int16(v), plane-1)] += pdf(d, v)
				moment += float64(v) * pdf(d, v)
			}
		}
		mass := halves[0] + halves[1]
		if got, want := float64(d.LLR(&q, coset))/sideinfo.BitUnit, math.Log2(halves[0]/halves[1]); math.Abs(want) < 10 && math.Abs(got-want) > 0.2 {
			t.Errorf("%+v, plane %d: LLR %.2f, want %.2f", d, plane, got, want)
		}
		mean, length := d.Reconstruct(&q, coset)
		if want := moment / mass; math.Abs(float64(mean)-want) > 2 {
			t.Errorf("%+v, plane %d: mean %d, want %.1f", d, plane, mean, want)
		}
		if got, want := float64(length)/sideinfo.BitUnit, -math.Log2(mass); math.Abs(got-want) > 0.03 {
			t.Errorf("%+v, plane %d: length %.3f, want %.3f", d, plane, got, want)
		}
	}
}

func TestReconstructionStaysInItsCell(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 100000 {
		q, _ := nsq.New(1+rng.IntN(1<<rng.IntN(15)), 1+rng.IntN(nsq.MaxStep), 2+rng.IntN(nsq.MaxPlanes-1))
		d := sideinfo.Density{Mean: int16(rng.Uint32()), Scale: int16(rng.Uint32()) >> rng.IntN(8), Shape: int16(rng.Uint32()) >> rng.IntN(15)}
		coset := q.Coset(int16(rng.Uint32()), rng.IntN(q.Planes()-1))
		cell := q.Cell(coset, d.Mean)
		mean, _ := d.Reconstruct(&q, coset)
		if int32(mean) < min(cell.Low, math.MaxInt16) || int32(mean) >= max(cell.High, math.MinInt16+1) {
			t.Fatalf("%+v: %d is outside %+v", d, mean, cell)
		}
	}
}

func Example() {
	q, _ := nsq.New(16, 8, 4)
	d := sideinfo.Density{Mean: 100, Scale: 4 * sideinfo.ScaleUnit, Shape: sideinfo.Gaussian} // 100 ± 16
	const x = 125
	coset := nsq.Unknown
	for plane := q.Planes() - 1; plane >= 0; plane-- {
		llr, bit := float64(d.LLR(&q, coset))/sideinfo.BitUnit, q.Bit(x, plane)
		coset = coset.Refine(bit)
		mean, _ := d.Reconstruct(&q, coset)
		fmt.Printf("LLR %+.0f, bit %d, estimate %d\n", llr, bit, mean)
	}
	// Output:
	// LLR -13, bit 1, estimate 100
	// LLR +1, bit 1, estimate 115
	// LLR +5, bit 0, estimate 114
	// LLR +2, bit 1, estimate 125
}
