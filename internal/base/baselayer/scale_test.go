package baselayer

import (
	"math"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/yuv"
)

// wave samples a pattern of so many cycles across a frame, at the centre of each sample.
func wave(format yuv.Format, cycles float64) *yuv.Frame {
	f := yuv.NewFrame(format)
	for _, p := range f.Planes {
		for i := range p.Pix {
			x, y := (float64(i%p.Width)+0.5)/float64(p.Width), (float64(i/p.Width)+0.5)/float64(p.Height)
			v := 128 + 100*math.Cos(2*math.Pi*cycles*x)*math.Cos(2*math.Pi*y)
			p.Pix[i] = uint16(math.Round(v * float64(int(1)<<(format.Depth-8))))
		}
	}
	return f
}

func TestScaleKeepsThePicture(t *testing.T) {
	from := yuv.Format{Width: 96, Height: 64, Depth: 8}
	for _, to := range []yuv.Format{{Width: 192, Height: 128, Depth: 8}, {Width: 131, Height: 47, Chroma: yuv.C444, Depth: 10}, {Width: 40, Height: 40, Depth: 8}} {
		psnr := yuv.Compare(wave(to, 2), Scale(wave(from, 2), to))
		if min(psnr.Plane(0), psnr.Plane(1)) < 45 {
			t.Errorf("to %v: %.1f and %.1f dB", to, psnr.Plane(0), psnr.Plane(1))
		}
	}
	if f := wave(from, 9); !reflect.DeepEqual(Scale(f, from), f) {
		t.Error("scaling to the same size changes a frame")
	}
}

func TestScalingDownDoesNotAlias(t *testing.T) {
	small := Scale(wave(yuv.Format{Width: 256, Height: 16, Chroma: yuv.Grey, Depth: 8}, 60), yuv.Format{Width: 32, Height: 16, Depth: 8})
	for _, v := range small.Planes[0].Pix[2:30] {
		if v < 125 || v > 131 {
			t.Fatalf("detail that is too fine became %v", small.Planes[0].Pix[:32])
		}
	}
}
