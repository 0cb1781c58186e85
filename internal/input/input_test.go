package input

import (
	"fmt"
	"image/color"
	"path/filepath"
	"slices"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/wz-codec/wz/yuv"
)

func fps(num, den int) yuv.Rate { return yuv.Rate{Num: num, Den: den} }

var guesses = map[string]Raw{
	"foreman_cif.yuv":                       {Width: 352, Height: 288},
	"dir_4x4/Akiyo.QCIF":                    {Width: 176, Height: 144},
	"Kimono_1920x1080_24_10bit.yuv":         {1920, 1080, fps(24, 1), PixelFormat{yuv.C420, 10, yuv.Planar}},
	"park_joy_444_720p50.yuv":               {1280, 720, fps(50, 1), PixelFormat{yuv.C444, 8, yuv.Planar}},
	"cam 640x480 29.97fps.UYVY":             {640, 480, fps(30000, 1001), PixelFormat{yuv.C422, 8, yuv.UYVY}},
	"a_416x240_12.5_yuv422p10le.yuv":        {416, 240, fps(125, 10), PixelFormat{yuv.C422, 10, yuv.Planar}},
	"stefan_352x240_300.yuv":                {Width: 352, Height: 240},
	"take_7.yuv":                            {},
	"Beauty_3840x2160_120fps_420_8bit_.yuv": {3840, 2160, fps(120, 1), i420},
}

func TestGuess(t *testing.T) {
	for name, want := range guesses {
		if got := guess(name); got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func FuzzGuess(f *testing.F) {
	for name := range guesses {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if r := guess(name); (r.Width > 0) != (r.Height > 0) || (r.Rate.Num > 0) != (r.Rate.Den > 0) {
			t.Errorf("%q gives %+v", name, r)
		}
	})
}

func TestImagesComeInNaturalOrder(t *testing.T) {
	dir := t.TempDir()
	for n, grey := range map[int]uint8{2: 0, 9: 128, 10: 255} {
		if err := imaging.Save(imaging.New(5, 3, color.Gray{Y: grey}), filepath.Join(dir, fmt.Sprintf("frame%d.PNG", n))); err != nil {
			t.Fatal(err)
		}
	}
	v, err := Open(t.Context(), dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer v.Close()
	var got []uint16
	_, err = v.Each(t.Context(), func(f *yuv.Frame) error {
		got = append(got, f.Planes[0].Pix[0], f.Planes[1].Pix[0])
		return nil
	})
	if want := []uint16{16, 128, 126, 128, 235, 128}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v (error %v)", got, want, err)
	}
}
