package input

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"
)

func TestTransparentImagesAreLaidOnGrey(t *testing.T) {
	area := image.Rect(0, 0, 96, 32)
	palette := color.Palette{color.Transparent, color.Black, color.White}
	for name, img := range map[string]draw.Image{
		"rgba.png": image.NewNRGBA(area), "palette.png": image.NewPaletted(area, palette),
		"premultiplied.tif": image.NewRGBA64(area), "palette.gif": image.NewPaletted(area, palette),
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			draw.Draw(img, image.Rect(0, 0, 32, 32), image.Black, image.Point{}, draw.Src)
			draw.Draw(img, image.Rect(32, 0, 64, 32), image.White, image.Point{}, draw.Src)
			check(t, imaging.Save(img, filepath.Join(dir, "1"+name)))
			check(t, imaging.Save(img, filepath.Join(dir, "2"+name)))
			r := read(t, dir, Options{})
			check(t, r.err)
			checkDrawing(t, r)
		})
	}
}

func TestNumberedImages(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("PATH", "")
	for i, name := range []string{"a0001.png", "a0002.png", "a0004.png", "b9.bmp", "b4.bmp", "c%0.jpg", "d1.png", "d2.png", "e5.png"} {
		check(t, imaging.Save(imaging.New(4, 4, color.Gray{Y: uint8(20 * i)}), name))
	}
	write(t, ".", "d%d.png", []byte("YUV4MPEG2 W1 H1 Cmono\nFRAME\nx"))
	for name, want := range map[string][]string{
		"a%04d.png": {"a0001.png", "a0002.png"}, "a%4d.png": {"a0001.png", "a0002.png"}, "b%d.bmp": {"b4.bmp"}, "c%%%d.jpg": {"c%0.jpg"},
	} {
		r := read(t, name, Options{})
		if len(r.frames) != len(want) || r.Rate != fps(25, 1) || !r.has("XCICP=2,2,6") || !slices.Equal(Files([]string{name})[1:], want) {
			t.Errorf("%s: %d frames at %v with %v, error %v", name, len(r.frames), r.Rate, r.Tags, r.err)
		}
	}
	if r := read(t, "d%d.png", Options{}); r.Format.Width != 1 {
		t.Errorf("a file with a pattern's name gives %v, error %v", r.Format, r.err)
	}
	if r := read(t, "e%d.png", Options{}); r.err == nil || !strings.Contains(r.err.Error(), "e0.png to e4.png") {
		t.Errorf("numbers that start too high: %v", r.err)
	}
}

func TestNumberedImagesThroughFFmpeg(t *testing.T) {
	if r := read(t, makeMovie(t, "f%03d.ppm", bars+"-frames:v 4 -start_number 3"), Options{}); len(runs(r.frames)) != 4 || r.Rate != fps(25, 1) || r.notes != "" {
		t.Errorf("%d frames at %v, error %v, notes %q", len(r.frames), r.Rate, r.err, r.notes)
	}
}

func TestYCbCrTIFF(t *testing.T) {
	for _, args := range []string{"-pix_fmt yuv420p", "-pix_fmt yuv444p -compression_algo lzw"} {
		t.Run(args, func(t *testing.T) {
			dir := filepath.Dir(makeMovie(t, "%d.tiff", green+args))
			r := read(t, dir, Options{})
			if check(t, r.err); len(r.frames) != 2 || !alike(r.pixel(8), [3]int{127, 96, 67}) {
				t.Errorf("%d frames of %v", len(r.frames), r.pixel(8))
			}
			t.Setenv("PATH", "")
			if r := read(t, dir, Options{}); r.err == nil || !strings.Contains(r.err.Error(), "needs FFmpeg") {
				t.Errorf("with no FFmpeg: %v", r.err)
			}
		})
	}
}

// paletteBMP is a 1x1 picture whose pixel is past the end of its palette of one colour.
const paletteBMP = "BM\x3e\x00\x00\x00\x00\x00\x00\x00\x3a\x00\x00\x00" +
	"\x28\x00\x00\x00\x01\x00\x00\x00\x01\x00\x00\x00\x01\x00\x08\x00\x00\x00\x00\x00\x04\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00" +
	"\x00\x00\x00\x00" + "\x09\x00\x00\x00"

func TestDamagedImagesAreErrors(t *testing.T) {
	t.Setenv("PATH", "")
	for name, data := range map[string]string{"2.bmp": paletteBMP, "2.tif": "II*\x00\xf0\xff\xff\xff", "2.png": "", "2.tiff": "II*\x00\x08\x00\x00\x00"} {
		dir := t.TempDir()
		check(t, imaging.Save(imaging.New(1, 1, color.White), filepath.Join(dir, "1.png")))
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(data), 0o600))
		if r := read(t, dir, Options{}); r.err == nil || !strings.Contains(r.err.Error(), name) {
			t.Errorf("%s: %d frames, error %v", name, len(r.frames), r.err)
		}
	}
}

func FuzzImage(f *testing.F) {
	f.Add([]byte(paletteBMP))
	for _, format := range []imaging.Format{imaging.PNG, imaging.JPEG, imaging.TIFF, imaging.GIF} {
		var b bytes.Buffer
		_ = imaging.Encode(&b, imaging.New(2, 2, color.White), format)
		f.Add(b.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if img, err := decodeImage(bytes.NewReader(data)); err == nil && len(img.Pix) != 4*img.Rect.Dx()*img.Rect.Dy() {
			t.Errorf("%d bytes for %v", len(img.Pix), img.Rect)
		}
	})
}

func TestFullRangeYCbCrTIFF(t *testing.T) {
	name := makeMovie(t, "1.tiff", green+"-frames:v 1 -vf format=yuv444p,lutyuv=y=129:u=91:v=59")
	data, err := os.ReadFile(name)
	check(t, err)
	const limited, full = "\x0f\x00\x00\x00\x01\x00\x00\x00\xeb", "\x00\x00\x00\x00\x01\x00\x00\x00\xff" // ReferenceBlackWhite of luma
	check(t, os.WriteFile(name, bytes.Replace(data, []byte(limited), []byte(full), 1), 0o600))
	r := read(t, filepath.Dir(name), Options{})
	if check(t, r.err); !alike(r.pixel(8), [3]int{127, 96, 67}) {
		t.Errorf("in a folder, it is %v", r.pixel(8))
	}
	r = read(t, name, Options{})
	if check(t, r.err); !r.has("XCOLORRANGE=FULL") || !alike(r.pixel(8), [3]int{129, 91, 59}) {
		t.Errorf("alone, it is %v with %q", r.pixel(8), r.Tags)
	}
}
