package dsp

import "github.com/wz-codec/wz/internal/sys/cpu"

// SAD returns the sum of absolute differences of two blocks. Their sides w and h
// are 4, 8 or 16.
func SAD(a, b Block, w, h int) (total int) {
	if assembled && cpu.HasAVX2() {
		return sadAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
	}
	for y := range h {
		other := b.Row(y, w)
		for x, v := range a.Row(y, w) {
			total += abs(int(v) - int(other[x]))
		}
	}
	return total
}

// SSD returns the sum of squared differences of two blocks, sized as for SAD.
func SSD(a, b Block, w, h int) (total int) {
	if assembled && cpu.HasAVX2() {
		return ssdAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
	}
	for y := range h {
		other := b.Row(y, w)
		for x, v := range a.Row(y, w) {
			d := int(v) - int(other[x])
			total += d * d
		}
	}
	return total
}

// SATD returns half the sum of the absolute 4x4 Hadamard transforms of the
// difference of two blocks. They are 4x4, or have sides of 8 or 16.
func SATD(a, b Block, w, h int) (total int) {
	if assembled && cpu.HasAVX2() {
		return satdAVX2(a.first(w, h), a.Stride, b.first(w, h), b.Stride, w, h)
	}
	var diff Coeffs
	for y := 0; y < h; y += 4 {
		for x := 0; x < w; x += 4 {
			for j := range 4 {
				p, q := a.At(x, y).Row(j, 4), b.At(x, y).Row(j, 4)
				for i := range 4 {
					diff[4*j+i] = int16(p[i]) - int16(q[i])
				}
			}
			for _, v := range Hadamard4x4(&diff) {
				total += abs(int(v))
			}
		}
	}
	return total / 2
}
