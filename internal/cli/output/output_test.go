package output

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func header(chroma yuv.Chroma, depth int, tags string) yuv.Header {
	return yuv.Header{Format: yuv.Format{Width: 37, Height: 21, Chroma: chroma, Depth: depth}, Rate: yuv.Rate{Num: 24000, Den: 1001}, Tags: strings.Fields(tags)}
}

func flat(format yuv.Format, samples [3]uint16) *yuv.Frame {
	f := yuv.NewFrame(format)
	for i, p := range f.Planes {
		for j := range p.Pix {
			p.Pix[j] = samples[i]
		}
	}
	return f
}

func near(got color.Color, want [3]int, tolerance int) bool {
	r, g, b, _ := got.RGBA()
	for i, v := range [3]uint32{r, g, b} {
		if miss := int(v+128)/257 - want[i]; max(miss, -miss) > tolerance {
			return false
		}
	}
	return true
}

func TestImages(t *testing.T) {
	green := [3]int{32, 191, 64}
	for _, c := range []struct {
		name    string
		video   yuv.Header
		samples [3]uint16
		want    [3]int
		model   color.Model
		warning string
	}{
		{"a.png", header(yuv.C420, 8, "XCICP=1,1,1"), [3]uint16{143, 88, 63}, green, color.RGBAModel, ""},
		{"a.bmp", header(yuv.C411, 8, ""), [3]uint16{127, 96, 67}, green, color.RGBAModel, ""},
		{"a.JPG", header(yuv.C422, 8, colour.FullRangeTag), [3]uint16{129, 91, 59}, green, color.YCbCrModel, ""},
		{"a.png", header(yuv.C420, 10, "XCICP=9,16,9"), [3]uint16{551, 366, 250}, green, color.RGBA64Model, ""},
		{"a.tif", header(yuv.C444, 10, "XCICP=9,16,9"), [3]uint16{551, 366, 250}, green, color.RGBA64Model, "cannot hold"},
		{"a.png", header(yuv.C444, 8, "XCICP=1,1,0 "+colour.FullRangeTag), [3]uint16{191, 64, 32}, green, color.RGBAModel, ""},
		{"a.png", header(yuv.C444, 8, "XCICP=1,1,8 "+colour.FullRangeTag), [3]uint16{120, 200, 112}, green, color.RGBAModel, ""},
		{"a.png", header(yuv.C444, 8, "XCICP=9,16,14"), [3]uint16{235, 128, 128}, [3]int{255, 255, 255}, color.RGBAModel, "only roughly"},
		{"a.png", header(yuv.Grey, 8, ""), [3]uint16{20}, [3]int{20, 20, 20}, color.GrayModel, ""},
		{"a.png", header(yuv.Grey, 12, colour.LimitedRangeTag), [3]uint16{235 << 4}, [3]int{255, 255, 255}, color.Gray16Model, ""},
	} {
		var file []byte
		var warnings string
		w := NewImages(c.name, c.video, func(image []byte) error { file = image; return nil }, func(s string) { warnings += s })
		check(t, w.Write(flat(c.video.Format, c.samples)))
		m, _, err := image.Decode(bytes.NewReader(file))
		check(t, err)
		if got := m.At(36, 20); !near(got, c.want, 1) || m.ColorModel() != c.model || m.Bounds().Dx() != 37 {
			t.Errorf("%s of %v: %#v in %v, want %v", c.name, c.video, got, m.Bounds(), c.want)
		}
		if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s of %v: warnings %q, want %q", c.name, c.video, warnings, c.warning)
		}
		if err := w.Write(yuv.NewFrame(yuv.Format{Width: 2, Height: 2, Depth: 8})); !errors.Is(err, yuv.ErrUnsupported) {
			t.Errorf("a change of size gives error %v", err)
		}
	}
}

func TestPNGKeepsHDRAndAspect(t *testing.T) {
	chunks := pngChunks(header(yuv.C420, 10, "A40:33 XCICP=9,18,9"))
	if !bytes.Contains(chunks, []byte("cICP\x09\x12\x00\x01")) || !bytes.Contains(chunks, []byte("pHYs\x00\x00\x00\x21\x00\x00\x00\x28\x00")) {
		t.Errorf("the chunks are %q", chunks)
	}
	if chunks := pngChunks(header(yuv.C420, 8, "A1:1 XCICP=1,1,1")); chunks != nil {
		t.Errorf("ordinary video has the chunks %q", chunks)
	}
}

func TestY4MDropsTheDescription(t *testing.T) {
	for tag, warns := range map[string]bool{"XCICP=1,1,1": true, "XCICP=2,16,2": true, "XCICP=9,2,6": true, "XCICP=6,6,6": false, "XCICP=1,13,5": false, "": false} {
		var file bytes.Buffer
		warned := false
		_, err := NewY4M(&file, header(yuv.C420, 8, "Ip "+tag), func(string) { warned = true })
		if err != nil || warned != warns || file.String() != "YUV4MPEG2 W37 H21 F24000:1001 Ip\n" {
			t.Errorf("%s: warned %v, wrote %q, error %v", tag, warned, &file, err)
		}
	}
}

// writeMovie returns the name of a new movie, and the warnings.
func writeMovie(t *testing.T, m Movie, h yuv.Header, frames []*yuv.Frame) (name, warnings string) {
	t.Helper()
	if _, err := exec.LookPath("ffprobe"); err != nil || ffmpeg.CheckEncoder(t.Context(), m.codec.encoder) != nil {
		t.Skip("needs ffprobe, and FFmpeg with " + m.codec.encoder)
	}
	name = filepath.Join(t.TempDir(), "movie.part")
	w, err := m.Create(t.Context(), name, h, func(s string) { warnings += s })
	check(t, err)
	for _, f := range frames {
		check(t, w.Write(f))
	}
	check(t, w.Close())
	return name, warnings
}

// readMovie returns a movie's samples, in a pixel format unless that is empty.
func readMovie(t *testing.T, name, pixels string) []byte {
	t.Helper()
	raw, err := ffmpeg.Run(t.Context(), nil, "-i", name, "-pix_fmt", cmp.Or(pixels, "+"), "-f", "rawvideo", "-")
	check(t, err)
	return raw
}

func rawOf(t *testing.T, frames []*yuv.Frame) []byte {
	t.Helper()
	var raw bytes.Buffer
	for _, f := range frames {
		check(t, yuv.NewRawWriter(&raw, f.Format).Write(f))
	}
	return raw.Bytes()
}

func TestMatroskaIsLossless(t *testing.T) {
	large := header(yuv.C420, 8, "") // enough for FFmpeg to want slices
	large.Format.Width, large.Format.Height = 1003, 707
	for _, h := range []yuv.Header{
		large,
		header(yuv.C420, 10, "XCICP=9,16,9"), header(yuv.C420, 8, "It XCICP=1,1,1 "+colour.FullRangeTag), header(yuv.C422, 9, ""),
		header(yuv.C444, 12, "XCICP=3,200,0"), header(yuv.C411, 8, "Ib"), header(yuv.Grey, 8, colour.LimitedRangeTag), header(yuv.Grey, 9, "XCICP=1,1,1"),
	} {
		t.Run(fmt.Sprint(h.Format), func(t *testing.T) {
			t.Parallel()
			frames := scene.Frames(h.Format, 2, 1)
			name, warnings := writeMovie(t, Movie{".mkv", ffv1}, h, frames)
			if !bytes.Equal(readMovie(t, name, ""), rawOf(t, frames)) || warnings != "" {
				t.Errorf("the samples differ, or it warns: %q", warnings)
			}
		})
	}
}

func TestMatroskaWidensWhatFFmpegLacks(t *testing.T) {
	h := header(yuv.C411, 11, "")
	h.Format.Width, h.Format.Height = 5, 1
	f := flat(h.Format, [3]uint16{2047, 1, 2})
	f.Planes[1].Pix[1] = 7
	want := flat(yuv.Format{Width: 5, Height: 1, Chroma: yuv.C422, Depth: 12}, [3]uint16{4094, 2, 4})
	want.Planes[1].Pix[2] = 14
	name, _ := writeMovie(t, Movie{".mkv", ffv1}, h, []*yuv.Frame{f})
	if got := readMovie(t, name, ""); !reflect.DeepEqual(got, rawOf(t, []*yuv.Frame{want})) {
		t.Errorf("the samples are %v", got)
	}
}

func TestMovieLabels(t *testing.T) {
	const hdr = "color_space=bt2020nc color_transfer=smpte2084 color_primaries=bt2020 color_range=tv "
	const hd = "color_space=bt709 color_transfer=bt709 color_primaries=bt709 "
	for name, c := range map[string]struct {
		movie         Movie
		video         yuv.Header
		want, warning string
	}{
		"mkv": {
			Movie{".mkv", ffv1}, header(yuv.C420, 8, "Ib A128:117 C420jpeg XCICP=1,1,1 "+colour.FullRangeTag),
			hd + "width=37 color_range=pc sample_aspect_ratio=128:117 interlaced_frame=1|top_field_first=0 chroma_location=center", "",
		},
		"HDR mkv": {Movie{".mkv", ffv1}, header(yuv.C422, 12, "Ip XCICP=9,16,9"), hdr + "field_order=progressive", ""},
		"mp4": {
			Movie{".mp4", x264}, header(yuv.C411, 10, "It A128:117 XCICP=1,1,1 "+colour.FullRangeTag),
			hd + "width=38 height=24 profile=High| color_range=pc sample_aspect_ratio=128:117 interlaced_frame=1|top_field_first=1", "written as 38x24 4:2:0 8-bit",
		},
		"HDR mov":  {Movie{".mov", x264}, header(yuv.C444, 12, "Ib XCICP=9,16,9"), hdr + "pix_fmt=yuv420p10le interlaced_frame=1|top_field_first=0", "10-bit"},
		"grey mp4": {Movie{".mp4", x264}, header(yuv.Grey, 8, ""), "profile=High| color_range=pc", "38x22"},
		"no x264": {
			Movie{".mov", mpeg4}, header(yuv.C420, 8, "It A40:33 XCICP=1,1,1 "+colour.FullRangeTag),
			hd + "codec_name=mpeg4 sample_aspect_ratio=40:33 interlaced_frame=1|top_field_first=1", "without libx264",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			file, warnings := writeMovie(t, c.movie, c.video, scene.Frames(c.video.Format, 3, 1))
			got, err := exec.Command("ffprobe", "-v", "error", "-count_frames", "-show_streams", "-show_frames", "-of", "compact", file).Output()
			check(t, err)
			for want := range strings.FieldsSeq(c.want + " r_frame_rate=24000/1001 nb_read_frames=3") {
				if !bytes.Contains(got, []byte("|"+want)) {
					t.Errorf("no %s in %s", want, got)
				}
			}
			if !strings.Contains(warnings, c.warning) {
				t.Errorf("warnings %q, want %q", warnings, c.warning)
			}
		})
	}
}

func TestLossyMoviesKeepThePicture(t *testing.T) {
	for _, c := range []codec{x264, mpeg4} {
		t.Run(c.encoder, func(t *testing.T) {
			t.Parallel()
			h := header(yuv.C420, 8, "XCICP=1,1,1")
			h.Format.Width, h.Format.Height = 175, 143
			frames, coded := scene.Frames(h.Format, 2, 1), playableFormat(h)
			name, _ := writeMovie(t, Movie{".mp4", c}, h, frames)
			got := readMovie(t, name, "")
			var squares int
			for i, want := range rawOf(t, []*yuv.Frame{baselayer.Convert(frames[0], coded), baselayer.Convert(frames[1], coded)}) {
				squares += (int(got[i]) - int(want)) * (int(got[i]) - int(want))
			}
			if squares > 5*len(got) { // 41 dB
				t.Errorf("the mean squared error is %d/%d", squares, len(got))
			}

			h = header(yuv.C444, 8, "XCICP=1,1,1 "+colour.FullRangeTag)
			name, _ = writeMovie(t, Movie{".mov", c}, h, []*yuv.Frame{flat(h.Format, [3]uint16{148, 83, 54})})
			if p := readMovie(t, name, "rgb24"); !near(color.RGBA{R: p[0], G: p[1], B: p[2]}, [3]int{32, 191, 64}, 3) {
				t.Errorf("full-range green comes back as %v", p[:3])
			}
		})
	}
}

func TestFullDiskIsAnError(t *testing.T) {
	m, err := FindMovie(t.Context(), "a.mkv")
	if _, missing := os.Stat("/dev/full"); err != nil || missing != nil {
		t.Skip("needs FFmpeg and /dev/full")
	}
	h := header(yuv.C420, 8, "")
	w, err := m.Create(t.Context(), "/dev/full", h, nil)
	check(t, err)
	if err := errors.Join(w.Write(yuv.NewFrame(h.Format)), w.Close()); err == nil || !strings.Contains(err.Error(), "No space") {
		t.Errorf("error %v", err)
	}
}
