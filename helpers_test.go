package wz_test

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/sys/ffmpeg"
	"github.com/wz-codec/wz/yuv"
)

var (
	qcif = yuv.Format{Width: 176, Height: 144, Depth: 8}
	tiny = yuv.Format{Width: 64, Height: 48, Depth: 8}
)

func newClip(format yuv.Format, frames int) scene.Clip {
	return scene.Clip{
		Header: yuv.Header{Format: format, Rate: yuv.Rate{Num: 30, Den: 1}, Tags: []string{"Ip", "Xnote"}},
		Frames: scene.Frames(format, frames, 7),
	}
}

func source(c scene.Clip) yuv.Source { return yuv.NewSource(c.Header, c.Frames) }

// packets is a stream that remembers where each Write began.
type packets [][]byte

func (p *packets) Write(b []byte) (int, error) {
	*p = append(*p, bytes.Clone(b))
	return len(b), nil
}

func (p packets) bytes() []byte { return slices.Concat(p...) }

// encode uses the built-in base encoder by default, so that results do not depend on FFmpeg.
func encode(t testing.TB, c scene.Clip, o wz.Options) (packets, *wz.Report) {
	t.Helper()
	o.BaseEncoder = cmp.Or(o.BaseEncoder, wz.BaseBuiltin)
	e, err := wz.NewEncoder(o)
	if err != nil {
		t.Fatal(err)
	}
	var out packets
	report, err := e.Encode(t.Context(), &out, source(c))
	if err != nil {
		t.Fatal(err)
	}
	return out, report
}

func tryDecode(t testing.TB, data []byte, o wz.DecodeOptions) (frames []*yuv.Frame, report *wz.Report, err error) {
	d, err := wz.NewDecoder(bytes.NewReader(data))
	if err != nil {
		return nil, nil, err
	}
	report, err = d.Decode(t.Context(), o, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	return frames, report, err
}

func decode(t testing.TB, data []byte, o wz.DecodeOptions) ([]*yuv.Frame, *wz.Report) {
	t.Helper()
	frames, report, err := tryDecode(t, data, o)
	if err != nil {
		t.Fatal(err)
	}
	return frames, report
}

func cut(t testing.TB, p packets, extract func(io.Writer, *container.Reader) error) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := extract(&out, container.NewReader(bytes.NewReader(p.bytes()))); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func psnr(t testing.TB, c scene.Clip, frames []*yuv.Frame) float64 {
	t.Helper()
	if len(frames) != len(c.Frames) {
		t.Fatalf("%d frames, want %d", len(frames), len(c.Frames))
	}
	var p yuv.PSNR
	for i, f := range frames {
		p.Add(c.Frames[i], f)
	}
	return p.Plane(0)
}

// luma returns the PSNR of all the frames of a report.
func luma(frames []yuv.PSNR) float64 {
	var all yuv.PSNR
	for _, p := range frames {
		all.Merge(p)
	}
	return all.Plane(0)
}

func runFFmpeg(t testing.TB, input []byte, args ...string) []byte {
	t.Helper()
	out, err := ffmpeg.Run(t.Context(), bytes.NewReader(input), append(append([]string{"-i", "pipe:0"}, args...), "pipe:1")...)
	if errors.Is(err, ffmpeg.ErrMissing) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return out
}

func y4m(t *testing.T, c scene.Clip) []byte {
	t.Helper()
	var buf bytes.Buffer
	if err := c.WriteY4M(&buf); err != nil {
		t.Fatal(err)
	}
	return buf.Bytes()
}

// playWithFFmpeg decodes any video.
func playWithFFmpeg(t testing.TB, video []byte) []*yuv.Frame {
	t.Helper()
	r, err := yuv.NewY4MReader(bytes.NewReader(runFFmpeg(t, video, append(ffmpeg.Passthrough(t.Context()), "-f", "yuv4mpegpipe")...)))
	if err != nil {
		t.Fatal(err)
	}
	frames, err := yuv.ReadFrames(r, 1000)
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

// modes are the kinds of stream that have an enhancement.
var modes = map[string]wz.Options{
	"ldpc":         {},
	"realtime":     {Preset: wz.PresetRealtime},
	"fgs":          {Code: wz.CodeFGS},
	"fgs realtime": {Code: wz.CodeFGS, Preset: wz.PresetRealtime},
}

func forModes(t *testing.T, test func(t *testing.T, o wz.Options)) {
	for name, o := range modes {
		t.Run(name, func(t *testing.T) { test(t, o) })
	}
}
