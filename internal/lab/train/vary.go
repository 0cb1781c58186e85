package train

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// A clip is cropped to this size, at a new place each time, so that a round has time for many clips.
const (
	cropWidth, cropHeight = 256, 160
	cropSamples           = cropWidth * cropHeight * 3 / 2
)

func oneIn(n int, rng *rand.Rand) bool { return rng.IntN(n) == 0 }

// A variation is what is done to a clip. A corpus has only so many scenes, and most have been
// scaled down, which took away the camera's noise. These stand in for the kinds of video that it lacks.
type variation struct {
	format    yuv.Format
	left, top int
	zoom      float64 // over 1, it is as smooth as a crop of HD
	grain     float64 // its deviation, in 8-bit levels
	colour    float64 // the same for chroma
	fade      float64 // the share of its brightness that each frame loses
}

func newVariation(whole yuv.Format, rng *rand.Rand) variation {
	v := variation{format: whole, zoom: 1}
	v.format.Width, v.format.Height = min(whole.Width, cropWidth), min(whole.Height, cropHeight)
	v.left, v.top = rng.IntN(whole.Width-v.format.Width+1)&^3, rng.IntN(whole.Height-v.format.Height+1)&^3
	if oneIn(8, rng) {
		v.zoom = 1.3 + rng.Float64()
	}
	if oneIn(4, rng) {
		v.grain = 0.5 * math.Exp2(5*rng.Float64())
		v.colour = v.grain * rng.Float64()
	}
	if oneIn(10, rng) {
		v.fade = 0.02 * rng.Float64()
	}
	if oneIn(4, rng) { // Any of the above then fills the new bits.
		v.format.Depth = max(whole.Depth, 10)
	}
	return v
}

// cubic interpolates a plane, by Catmull and Rom's spline.
func cubic(p *yuv.Plane, x, y float64) (sum float64) {
	weights := func(t float64) [4]float64 {
		return [4]float64{((2-t)*t - 1) * t / 2, ((3*t-5)*t*t + 2) / 2, ((4-3*t)*t + 1) * t / 2, (t - 1) * t * t / 2}
	}
	across := weights(x - math.Floor(x))
	for j, down := range weights(y - math.Floor(y)) {
		row := p.Pix[max(0, min(p.Height-1, int(y)+j-1))*p.Width:]
		for i, w := range across {
			sum += down * w * float64(row[max(0, min(p.Width-1, int(x)+i-1))])
		}
	}
	return sum
}

func (v *variation) apply(f *yuv.Frame, t int, rng *rand.Rand) *yuv.Frame {
	out := yuv.NewFrame(v.format)
	scale, level := math.Exp2(float64(v.format.Depth-f.Format.Depth)), math.Exp2(float64(v.format.Depth-8))
	for c, p := range out.Planes {
		from, left, top, grain, gain := &f.Planes[c], v.left, v.top, v.grain, math.Pow(1-v.fade, float64(t))
		if c > 0 {
			shiftX, shiftY := v.format.Chroma.Shift()
			left, top, grain, gain = left>>shiftX, top>>shiftY, v.colour, 1
		}
		for i := range p.Pix {
			x, y := i%p.Width, i/p.Width
			sample := float64(from.Pix[(top+y)*from.Width+left+x])
			if v.zoom > 1 {
				sample = cubic(from, float64(left)+float64(x)/v.zoom, float64(top)+float64(y)/v.zoom)
			}
			if sample *= scale * gain; grain > 0 {
				sample += grain * level * rng.NormFloat64()
			}
			p.Pix[i] = uint16(max(0, min(math.Round(sample), 256*level-1)))
		}
	}
	return out
}

// vary returns a variation of a clip, perhaps backwards or frozen. Now and then it returns a screen recording instead.
func vary(clip []*yuv.Frame, rng *rand.Rand) (frames []*yuv.Frame) {
	v := newVariation(clip[0].Format, rng)
	if oneIn(10, rng) {
		return scene.Desktop(v.format, len(clip), rng.Uint64())
	}
	for t, f := range clip {
		frames = append(frames, v.apply(f, t, rng))
	}
	if oneIn(16, rng) {
		from := rng.IntN(len(frames)/2 + 1)
		copy(frames[from:], slices.Repeat(frames[from:from+1], len(frames)))
	}
	if oneIn(2, rng) {
		slices.Reverse(frames)
	}
	return frames
}
