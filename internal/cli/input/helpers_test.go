package input

import (
	"bufio"
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// makeMovie has FFmpeg write a file in a new folder, and skips the test if it is missing or lacks an encoder.
func makeMovie(t *testing.T, name, args string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	_, err := ffmpeg.Run(t.Context(), nil, slices.Concat(strings.Fields(args), ffmpeg.Passthrough(t.Context()), []string{path})...)
	if errors.Is(err, ffmpeg.ErrMissing) || err != nil && strings.Contains(err.Error(), "Unknown encoder") {
		t.Skip(err)
	}
	check(t, err)
	return path
}

// A result is all that came of reading a video.
type result struct {
	yuv.Header
	frames []*yuv.Frame
	notes  string
	err    error
}

func (r result) has(tag string) bool { return slices.Contains(r.Tags, tag) }

// pixel returns Y, Cb and Cr at a column of the first frame, at 8 bits.
func (r result) pixel(x int) (samples [3]int) {
	const y = 8
	shiftX, shiftY := 0, 0
	for i, p := range r.frames[0].Planes {
		samples[i] = int(p.Pix[y>>shiftY*p.Width+x>>shiftX]) >> (r.Format.Depth - 8)
		shiftX, shiftY = r.Format.Chroma.Shift()
	}
	return samples
}

func alike(a, b [3]int) bool {
	const tolerance = 3
	return max(a[0]-b[0], b[0]-a[0], a[1]-b[1], b[1]-a[1], a[2]-b[2], b[2]-a[2]) <= tolerance
}

func readFile(t *testing.T, f *File, o Options) (r result) {
	o.Note = func(text string) { r.notes += text + "\n" }
	v, err := f.Video(t.Context(), o)
	if err != nil {
		return result{err: err}
	}
	defer v.Close()
	r.Header = v.Header()
	r.frames, r.err = yuv.ReadFrames(v, math.MaxInt)
	return r
}

func read(t *testing.T, name string, o Options) result {
	f, err := OpenFile(name)
	if err != nil {
		return result{err: err}
	}
	return readFile(t, f, o)
}

// piped stands for standard input.
func piped(data []byte) *File {
	return &File{Reader: bufio.NewReader(bytes.NewReader(data)), Name: "standard input"}
}

func readPiped(t *testing.T, name string) result {
	data, err := os.ReadFile(name)
	check(t, err)
	return readFile(t, piped(data), Options{})
}

// bothWays reads a file by name and through a pipe.
func bothWays(t *testing.T, name string, test func(t *testing.T, r result)) {
	for way, r := range map[string]result{"named": read(t, name, Options{}), "piped": readPiped(t, name)} {
		t.Run(way, func(t *testing.T) {
			check(t, r.err)
			test(t, r)
		})
	}
}
