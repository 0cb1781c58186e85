package input

import (
	"bytes"
	"fmt"
	"image/color"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func fps(num, den int) yuv.Rate { return yuv.Rate{Num: num, Den: den} }

var guesses = map[string]Raw{
	"foreman_cif.yuv":                       {Width: 352, Height: 288},
	"dir_4x4/Akiyo.QCIF":                    {Width: 176, Height: 144},
	"Kimono_1920x1080_24_10bit.yuv":         {Width: 1920, Height: 1080, Rate: fps(24, 1), Pixels: PixelFormat{yuv.C420, 10, yuv.Planar}},
	"park_joy_444_720p50.yuv":               {Width: 1280, Height: 720, Rate: fps(50, 1), Pixels: PixelFormat{yuv.C444, 8, yuv.Planar}},
	"cam 640x480 29.97fps.UYVY":             {Width: 640, Height: 480, Rate: fps(30000, 1001), Pixels: PixelFormat{yuv.C422, 8, yuv.UYVY}},
	"a_416x240_12.5_yuv422p10le.yuv":        {Width: 416, Height: 240, Rate: fps(125, 10), Pixels: PixelFormat{yuv.C422, 10, yuv.Planar}},
	"stefan_352x240_300.yuv":                {Width: 352, Height: 240},
	"720p5994_stockholm_ter.yuv":            {Width: 1280, Height: 720, Rate: fps(60000, 1001)},
	"1080i25_mobcal_ter.yuv":                {Width: 1920, Height: 1080, Rate: fps(25, 1)},
	"a_25fps_64x48_10-bit.yuv":              {Width: 64, Height: 48, Rate: fps(25, 1), Pixels: PixelFormat{yuv.C420, 10, yuv.Planar}},
	"a64x48_420_50.yuv":                     {Width: 64, Height: 48, Rate: fps(50, 1), Pixels: i420},
	"bus.cif.yuv":                           {Width: 352, Height: 288},
	"luma_64x48.y":                          {Width: 64, Height: 48, Pixels: PixelFormat{yuv.Grey, 8, yuv.Planar}},
	"take_7.yuv":                            {},
	"Beauty_3840x2160_120fps_420_8bit_.yuv": {Width: 3840, Height: 2160, Rate: fps(120, 1), Pixels: i420},
}

func TestGuess(t *testing.T) {
	for name, want := range guesses {
		if got, unreadable := guess(name); got != want || unreadable != "" {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestNamesOfUnreadableFormatsAreRefused(t *testing.T) {
	for _, name := range []string{"a_cif_p010.yuv", "a_cif_16bit.yuv", "a_cif_yuv420p16le.yuv", "a_cif_yuv420p10be.yuv", "a_cif_v210.yuv", "a_cif_rgb24.raw", "a_cif.rgb"} {
		if _, err := describe(name, Options{}); err == nil || !strings.Contains(err.Error(), "its name says") {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := describe(name, Options{Raw: Raw{Pixels: i420}}); err != nil {
			t.Errorf("%s, with a pixel format: %v", name, err)
		}
	}
}

func TestTruncationIsToldFromAWrongSize(t *testing.T) {
	for _, depth := range []int{8, 10} {
		format := yuv.Format{Width: 176, Height: 144, Depth: depth}
		var raw bytes.Buffer
		for _, f := range scene.Frames(format, 5, 1) {
			if err := yuv.NewRawWriter(&raw, format).Write(f); err != nil {
				t.Fatal(err)
			}
		}
		file := bytes.NewReader(raw.Bytes())
		for _, cut := range []int{1, 1000, format.RawSize() * 7 / 2} {
			if !repeatsEvery(file, int64(raw.Len()-cut), format) {
				t.Errorf("%d bits, less %d bytes: not taken for truncated", depth, cut)
			}
		}
		for _, size := range [][2]int{{176, 142}, {176, 120}, {174, 144}, {160, 120}, {352, 146}, {64, 48}} {
			if format.Width, format.Height = size[0], size[1]; repeatsEvery(file, int64(raw.Len()), format) {
				t.Errorf("%v is taken for the size", format)
			}
		}
	}
}

func FuzzGuess(f *testing.F) {
	for name := range guesses {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if r, _ := guess(name); (r.Width > 0) != (r.Height > 0) || (r.Rate.Num > 0) != (r.Rate.Den > 0) {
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
