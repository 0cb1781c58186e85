package stereo

import (
	"math"

	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// propagation estimates, from the source, the distortion of losing all of each
// layer with no leakage. A lost packet costs its fraction of that (eqs. 3.14 to 3.24).
func propagation(frames []*yuv.Frame) (whole Triple) {
	pairs := len(frames) / 2
	luma := func(i int) []uint16 { return frames[i].Planes[0].Pix }
	// guess returns the squared error of taking a frame for the mean of two others.
	guess := func(f, a, b int) (sum float64) {
		first, second := luma(a), luma(b)
		for i, v := range luma(f) {
			d := float64(v) - (float64(first[i])+float64(second[i]))/2
			sum += d * d
		}
		return sum
	}
	whole[Intra] = 2 * float64(pairs) * spatialError(frames[0].Planes[0]) // eq. 3.15
	var left, right float64                                               // eqs. 3.17 and 3.22, summed over the frames
	for t := range pairs {
		left += guess(2*t, max(2*t-2, 0), max(2*t-2, 0))
		right += guess(2*t+1, max(2*t-1, 0), 2*t)
	}
	for m := range pairs {
		for n := range m + 1 {
			half := math.Exp2(-float64(n))
			whole[Right] += half * right / float64(pairs)
			if m < pairs-1 { // eq. 3.23
				whole[Left] += (2 - half/2) * left / float64(pairs-1) // eq. 3.20
			}
		}
	}
	for l := range whole {
		whole[l] /= scale(frames)
	}
	return whole
}

// scale returns what a layer's squared error is divided by, to give its distortion.
func scale(frames []*yuv.Frame) float64 {
	f := frames[0].Format
	return float64(len(frames)/2) * float64(f.Width*f.Height) * math.Exp2(2*float64(f.Depth-8))
}

// spatialError returns the squared error of filling each macroblock with the mean of its neighbours (eq. 3.14).
func spatialError(p yuv.Plane) (sum float64) {
	const side = gof.Macroblock
	cols, rows := (p.Width+side-1)/side, (p.Height+side-1)/side
	moments := make([][3]float64, cols*rows) // of orders 0, 1 and 2
	for i, v := range p.Pix {
		m, x := &moments[i/p.Width/side*cols+i%p.Width/side], float64(v)
		m[0], m[1], m[2] = m[0]+1, m[1]+x, m[2]+x*x
	}
	for i, m := range moments {
		var count, total float64
		for _, d := range [4][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			if x, y := i%cols+d[0], i/cols+d[1]; 0 <= x && x < cols && 0 <= y && y < rows {
				count, total = count+moments[y*cols+x][0], total+moments[y*cols+x][1]
			}
		}
		mean := total / max(count, 1)
		sum += m[2] - 2*mean*m[1] + mean*mean*m[0]
	}
	return sum
}

// distortion measures each layer of a decoded GOF.
func distortion(source, decoded []*yuv.Frame) (d Triple) {
	for i, f := range source {
		sum, got := 0, decoded[i].Planes[0].Pix
		for j, v := range f.Planes[0].Pix {
			e := int(v) - int(got[j])
			sum += e * e
		}
		d[layout.ViewLayer(i)] += float64(sum) / scale(source)
	}
	return d
}
