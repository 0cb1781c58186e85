package yuv

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

func readY4M(data []byte) (Header, []*Frame, error) {
	r, err := NewY4MReader(bytes.NewReader(data))
	if err != nil {
		return Header{}, nil, err
	}
	frames, err := ReadFrames(r, math.MaxInt)
	return r.Header(), frames, err
}

func writeY4M(t *testing.T, h Header, frames []*Frame) []byte {
	t.Helper()
	var buf bytes.Buffer
	w, err := NewY4MWriter(&buf, h)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range frames {
		if err := w.Write(f); err != nil {
			t.Fatal(err)
		}
	}
	return buf.Bytes()
}

func TestFilesOfOtherToolsRoundTrip(t *testing.T) {
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		t.Skip("WZ_TESTDATA is not set")
	}
	paths, _ := filepath.Glob(filepath.Join(dir, "y4m", "*.y4m"))
	if len(paths) == 0 {
		t.Fatal("no Y4M files in WZ_TESTDATA")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		h, frames, err := readY4M(data)
		if err != nil {
			t.Fatal(path, err)
		}
		want := regexp.MustCompile("FRAME X[ -~]*\n").ReplaceAll(data, []byte("FRAME\n"))
		if !bytes.Equal(writeY4M(t, h, frames), want) {
			t.Errorf("%s changed", path)
		}
	}
}

func TestEveryFormatRoundTrips(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for chroma := C420; chroma <= Grey; chroma++ {
		for depth := 8; depth <= 12; depth++ {
			f := NewFrame(Format{1 + rng.IntN(13), 1 + rng.IntN(13), chroma, depth})
			for _, p := range f.Planes {
				for i := range p.Pix {
					p.Pix[i] = uint16(rng.IntN(1 << depth))
				}
			}
			want := []*Frame{f, f}
			_, got, err := readY4M(writeY4M(t, Header{Format: f.Format, Rate: Rate{30000, 1001}}, want))
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%v changed (error %v)", f.Format, err)
			}
		}
	}
}

func TestLayouts(t *testing.T) {
	for layout, raw := range map[Layout]string{
		Planar: "abcduvxy", YV12: "abcdxyuv", NV12: "abcduxvy", NV21: "abcdxuyv", YUYV: "aubxcvdy", UYVY: "uaxbvcyd",
	} {
		h := Header{Format: Format{4, 1, C422, 8}, Rate: Rate{1, 1}}
		r, err := NewRawReader(strings.NewReader(raw), h, layout)
		if err != nil {
			t.Fatal(err)
		}
		f, err := r.Read()
		if err != nil {
			t.Fatal(err)
		}
		var got strings.Builder
		if err := NewRawWriter(&got, h.Format).Write(f); err != nil || got.String() != "abcduvxy" {
			t.Errorf("layout %d: got %q, error %v", layout, got.String(), err)
		}
	}
}

var badY4M = map[string]error{
	"":                                      ErrInvalid,
	"RIFF....\n":                            ErrInvalid,
	"YUV4MPEG2 W2":                          ErrTruncated,
	"YUV4MPEG2 W2\n":                        ErrInvalid,
	"YUV4MPEG2 Wx H2\n":                     ErrInvalid,
	"YUV4MPEG2 W2 H2 F30:0\n":               ErrInvalid,
	"YUV4MPEG2 W99999 H99999\n":             ErrUnsupported,
	"YUV4MPEG2 W2 H2 C444alpha\n":           ErrUnsupported,
	"YUV4MPEG2 W2 H2 C420p16\n":             ErrUnsupported,
	"YUV4MPEG2 W2 H2\nFRA":                  ErrTruncated,
	"YUV4MPEG2 W2 H2\nFRAME\n":              ErrTruncated,
	"YUV4MPEG2 W2 H2\nFRAME\n123":           ErrTruncated,
	"YUV4MPEG2 W2 H2\nFRAME\n12345678\n":    ErrInvalid,
	"YUV4MPEG2 W1 H1 Cmono10\nFRAME\nzz":    ErrInvalid,
	"YUV4MPEG2 " + strings.Repeat("X", 5e3): ErrUnsupported,
}

func TestBadInput(t *testing.T) {
	for input, want := range badY4M {
		if _, _, err := readY4M([]byte(input)); !errors.Is(err, want) {
			t.Errorf("%.40q: got %v, want %v", input, err, want)
		}
	}
}

func FuzzY4M(f *testing.F) {
	f.Add([]byte("YUV4MPEG2 W2 H2 F1:1 Ip Xa\nFRAME Xb\n123456"))
	for input := range badY4M {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		h, frames, err := readY4M(data)
		if err != nil {
			return
		}
		h2, frames2, err := readY4M(writeY4M(t, h, frames))
		if err != nil || !reflect.DeepEqual(h, h2) || !reflect.DeepEqual(frames, frames2) {
			t.Errorf("rewriting changed the video (error %v)", err)
		}
	})
}

func TestMetrics(t *testing.T) {
	format := Format{16, 16, C420, 10}
	a, b := NewFrame(format), NewFrame(format)
	for i := range a.Planes[0].Pix {
		a.Planes[0].Pix[i] = uint16(i * 37 % 1000)
		b.Planes[0].Pix[i] = a.Planes[0].Pix[i] + 2
	}
	var psnr PSNR
	psnr.Add(a, b)
	psnr.Add(a, a)
	if got, want := psnr.Plane(0), 10*math.Log10(1023*1023/2.); math.Abs(got-want) > 1e-9 || !math.IsInf(psnr.Plane(1), 1) {
		t.Errorf("PSNR is %v and %v, want %v and +Inf", got, psnr.Plane(1), want)
	}
	var same, blank SSIM
	same.Add(a, a)
	blank.Add(a, NewFrame(format))
	if same.Mean() != 1 || blank.Mean() > 0.01 {
		t.Errorf("SSIM is %v against itself and %v against black", same.Mean(), blank.Mean())
	}
}
