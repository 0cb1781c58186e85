package input

import (
	"errors"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/yuv"
)

var richFiles = map[string]struct {
	format yuv.Format
	luma   []uint16
	warns  string
}{
	"W2 H1 C420p16 XYSCSS=420P16\nFRAME\n\x08\x10\xff\xff\x00\x80\x00\x80": {yuv.Format{Depth: 12}, []uint16{0x101, 0xfff}, "16 bits"},
	"W2 H1 Cmono14\nFRAME Xa\n\x04\x00\x00\x20":                            {yuv.Format{Chroma: yuv.Grey, Depth: 12}, []uint16{1, 0x800}, "14 bits"},
	"W2 H1 C444alpha\nFRAME\n\x10\x10\x80\x80\x80\x80\xff\x00":             {yuv.Format{Chroma: yuv.C444, Depth: 8}, []uint16{16, 126}, "mid-grey"},
	"W2 H1 XYSCSS=444ALPHA\nFRAME\n\xeb\xeb\x80\x80\x80\x80\x80\xff":       {yuv.Format{Chroma: yuv.C444, Depth: 8}, []uint16{181, 235}, "mid-grey"},
	"W2 H1 XYSCSS=444\nFRAME\nabcdef":                                      {yuv.Format{Chroma: yuv.C444, Depth: 8}, []uint16{'a', 'b'}, ""},
	"W2 H1 XYSCSS=420P10\nFRAME\n\x00\x01\x00\x02\x00\x02\x00\x02":         {yuv.Format{Depth: 10}, []uint16{256, 512}, ""},
	"W2 H1 XYSCSS=444ALPHA Cmono\nFRAME\nab":                               {yuv.Format{Chroma: yuv.Grey, Depth: 8}, []uint16{'a', 'b'}, ""},
	"W2 H1 Cmono16\nFRAME\n\x10\x00\x20\x00FRAME\n\x00":                    {yuv.Format{Chroma: yuv.Grey, Depth: 12}, []uint16{1, 2}, "keeping the 1 whole"},
}

func TestY4MIsConverted(t *testing.T) {
	for text, want := range richFiles {
		want.format.Width, want.format.Height = 2, 1
		r := readFile(t, piped([]byte("YUV4MPEG2 "+text)), Options{})
		if r.err != nil || r.Format != want.format || len(r.frames) != 1 || r.Validate() != nil {
			t.Errorf("%q: %d frames of %v, error %v", text, len(r.frames), r.Format, r.err)
		} else if got := r.frames[0].Planes[0].Pix; !slices.Equal(got, want.luma) || !strings.Contains(r.notes, want.warns) || want.warns == "" && r.notes != "" {
			t.Errorf("%q: luma %v, notes %q", text, got, r.notes)
		}
	}
}

func FuzzY4M(f *testing.F) {
	for text := range richFiles {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, frame := range readFile(t, piped([]byte("YUV4MPEG2 "+text)), Options{}).frames {
			check(t, frame.Validate())
		}
	})
}

// In each video the third frame is white. Those before it cannot be read, so they must be passed over.
func TestSkippedFramesAreNotRead(t *testing.T) {
	const bad, white = "\xff\xff", "\xac\x03"
	dir, folder := t.TempDir(), t.TempDir()
	check(t, imaging.Save(imaging.New(1, 1, color.White), filepath.Join(folder, "1.png")))
	check(t, imaging.Save(imaging.New(1, 1, color.White), filepath.Join(folder, "3.png")))
	write(t, folder, "2.png", nil)
	for _, path := range []string{
		write(t, dir, "a_1x1_gray10le.yuv", []byte(bad+bad+white)),
		write(t, dir, "b.y4m", []byte("YUV4MPEG2 W1 H1 Cmono10\nFRAME Ip Xlong\n"+bad+"FRAME\n"+bad+"FRAME Xa\n"+white)),
		write(t, dir, "c.y4m", []byte("YUV4MPEG2 W1 H1 Cmono14\nFRAME\n"+bad+"FRAME Ip\n"+bad+"FRAME\n\xc0\x3aFRAME\n\x00")),
		folder,
	} {
		open := func() *Video {
			v, err := Open(t.Context(), path, Options{Note: func(string) {}})
			check(t, err)
			t.Cleanup(v.Close)
			return v
		}
		side := baselayer.Aligned{Source: open()}
		check(t, side.Skip(2))
		f, err := side.Source.Read()
		if check(t, err); f.Planes[0].Pix[0]>>(f.Format.Depth-8) != 235 {
			t.Errorf("%s: got %v", path, f.Planes[0].Pix)
		}
		if n, err := baselayer.Skip(open(), 9); n != 3 || !errors.Is(err, io.EOF) {
			t.Errorf("%s: skipped %d frames, and then %v", path, n, err)
		}
	}
}

func FuzzSkip(f *testing.F) {
	f.Add("FRAME\naFRAME Xb\nbFRAME\nc", uint8(1))
	f.Fuzz(func(t *testing.T, frames string, n uint8) {
		path := write(t, t.TempDir(), "a.y4m", []byte("YUV4MPEG2 W1 H1 Cmono\n"+frames))
		want := read(t, path, Options{}).frames
		v, err := Open(t.Context(), path, Options{Note: func(string) {}})
		check(t, err)
		defer v.Close()
		skipped := v.SkipAhead(int(n))
		rest, _ := yuv.ReadFrames(v, len(frames))
		if skipped != min(int(n), len(want)) || skipped+len(rest) != len(want) {
			t.Errorf("skipped %d and read %d of %d frames", skipped, len(rest), len(want))
		}
	})
}
