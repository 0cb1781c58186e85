package yuv

import "math"

// PSNR accumulates squared error over frames. The zero value is ready to use.
type PSNR struct {
	squared [3]float64 // in units of the peak value squared
	samples [3]int64
}

// Compare measures one pair of frames, which must have the same format.
func Compare(a, b *Frame) PSNR {
	var p PSNR
	peak := float64(int(1)<<a.Format.Depth - 1)
	for i, plane := range a.Planes {
		p.squared[i] = float64(squaredError(plane.Pix, b.Planes[i].Pix)) / (peak * peak)
		p.samples[i] = int64(len(plane.Pix))
	}
	return p
}

// Add takes in one more pair of frames, which must have the same format.
func (p *PSNR) Add(a, b *Frame) { p.Merge(Compare(a, b)) }

// Merge takes in all the frames that q has.
func (p *PSNR) Merge(q PSNR) {
	for i := range p.squared {
		p.squared[i] += q.squared[i]
		p.samples[i] += q.samples[i]
	}
}

// Plane returns the PSNR of plane i in decibels, from the mean squared error
// over all frames, as FFmpeg's psnr filter does. It is +Inf if they were equal,
// and NaN if there were none.
func (p PSNR) Plane(i int) float64 {
	return -10 * math.Log10(p.squared[i]/float64(p.samples[i]))
}

func squaredError(a, b []uint16) int64 {
	var sum int64
	b = b[:len(a)]
	for i, v := range a {
		d := int64(v) - int64(b[i])
		sum += d * d
	}
	return sum
}
