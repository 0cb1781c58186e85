package wz_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func TestLayersAndRates(t *testing.T) {
	const rate = 400
	c := newClip(qcif, 8)
	base, _ := encode(t, c, wz.Options{Code: wz.CodeNone})
	enhancement := func(data []byte) float64 {
		return c.Header.Rate.Kbps(int64(len(data)-len(base.bytes())), len(c.Frames))
	}
	forModes(t, func(t *testing.T, o wz.Options) {
		o.Rate = rate
		coded, sent := encode(t, c, o)
		if got := enhancement(coded.bytes()); got > rate || got < 0.97*rate {
			t.Errorf("the enhancement has %.1f kb/s, want %d", got, rate)
		}
		last := 0.0
		for k := range sent.Bytes {
			frames, report := decode(t, coded.bytes(), wz.DecodeOptions{Layers: k, BaseOnly: k == 0})
			quality := psnr(t, c, frames)
			if quality <= last || report.FailedPlanes > 0 || len(report.Warnings) > 0 || !slices.Equal(report.Bytes, sent.Bytes[:k+1]) {
				t.Errorf("%d layers: %.2f dB after %.2f; %+v", k, quality, last, report)
			}
			last = quality
			short := cut(t, coded, func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, k) })
			if again, _ := decode(t, short, wz.DecodeOptions{}); !reflect.DeepEqual(again, frames) {
				t.Errorf("a stream cut to %d layers decodes differently", k)
			}
		}
		var promised yuv.PSNR
		for _, p := range sent.PSNR {
			promised.Merge(p)
		}
		if sent.PSNR != nil && promised.Plane(0) != last {
			t.Errorf("the encoder reports %.3f dB, and the decoder gives %.3f", promised.Plane(0), last)
		}

		last = 0
		for limit := 0.0; limit < rate; limit += 77 {
			short := cut(t, coded, func(w io.Writer, r *container.Reader) error { return extract.Rate(w, r, limit) })
			frames, _ := decode(t, short, wz.DecodeOptions{})
			if quality := psnr(t, c, frames); quality < last || enhancement(short) > limit {
				t.Errorf("cut to %v kb/s: %.1f kb/s, and %.2f dB after %.2f", limit, enhancement(short), quality, last)
			} else {
				last = quality
			}
		}
	})
}

func TestEveryFormat(t *testing.T) {
	for _, format := range []yuv.Format{
		{Width: 1, Height: 1, Chroma: yuv.C420, Depth: 8},
		{Width: 2, Height: 2, Chroma: yuv.C420, Depth: 8},
		{Width: 33, Height: 17, Chroma: yuv.C420, Depth: 10},
		{Width: 34, Height: 19, Chroma: yuv.C422, Depth: 9},
		{Width: 21, Height: 30, Chroma: yuv.C444, Depth: 12},
		{Width: 37, Height: 16, Chroma: yuv.C411, Depth: 8},
		{Width: 40, Height: 25, Chroma: yuv.Grey, Depth: 11},
	} {
		c := newClip(format, 3)
		forModes(t, func(t *testing.T, o wz.Options) {
			o.Step, o.GOF = 4, 2
			coded, _ := encode(t, c, o)
			frames, report := decode(t, coded.bytes(), wz.DecodeOptions{})
			if quality := psnr(t, c, frames); quality < 36 || !reflect.DeepEqual(report.Video, c.Header) {
				t.Errorf("%v: %.1f dB, %+v", format, quality, report)
			}
		})
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	c := newClip(tiny, 11)
	forModes(t, func(t *testing.T, o wz.Options) {
		o.GOF, o.Threads = 3, 1
		one, _ := encode(t, c, o)
		o.Threads = 5
		if five, _ := encode(t, c, o); !reflect.DeepEqual(one, five) {
			t.Error("the streams differ")
		}
		a, _ := decode(t, one.bytes(), wz.DecodeOptions{Threads: 1})
		b, _ := decode(t, slices.Concat(one.bytes(), one.bytes()), wz.DecodeOptions{Threads: 5})
		if !reflect.DeepEqual(slices.Concat(a, a), b) {
			t.Error("the decodes differ")
		}
	})
}

func TestPaperPreset(t *testing.T) {
	c := newClip(qcif, 4)
	coded, _ := encode(t, c, wz.Options{Preset: wz.PresetPaper, BaseQP: 38})
	base, _ := decode(t, coded.bytes(), wz.DecodeOptions{BaseOnly: true})
	frames, report := decode(t, coded.bytes(), wz.DecodeOptions{})
	if before, after := psnr(t, c, base), psnr(t, c, frames); after <= before || report.FailedPlanes > 0 {
		t.Errorf("%.2f dB from a base of %.2f; %+v", after, before, report)
	}
}

// The encoder never sees this side information, so it cannot be coding a residual.
func TestSideInfoFromAnotherCodec(t *testing.T) {
	c := newClip(qcif, 8)
	other := playWithFFmpeg(t, runFFmpeg(t, y4m(t, c), "-c:v", "mpeg4", "-q:v", "2", "-f", "m4v"))
	coded, sent := encode(t, c, wz.Options{Step: 8})
	frames, report := decode(t, coded.bytes(), wz.DecodeOptions{SideInfo: yuv.NewSource(c.Header, other)})
	if report.FailedPlanes > 0 || report.Planes != sent.Planes || report.Planes == 0 {
		t.Errorf("%d of %d planes failed", report.FailedPlanes, report.Planes)
	}
	if before, after := psnr(t, c, other), psnr(t, c, frames); after <= before {
		t.Errorf("%.2f dB from side information of %.2f", after, before)
	}
}

func TestExternalBase(t *testing.T) {
	c := newClip(tiny, 7)
	coded, _ := encode(t, c, wz.Options{Code: wz.CodeNone, BaseQP: 40})
	base := scene.Clip{Header: c.Header}
	base.Frames, _ = decode(t, coded.bytes(), wz.DecodeOptions{})
	coded, _ = encode(t, c, wz.Options{Base: source(base), Start: 2, GOF: 3})
	frames, report := decode(t, coded.bytes(), wz.DecodeOptions{SideInfo: source(base)})
	tail := scene.Clip{Frames: c.Frames[2:]}
	if before, after := psnr(t, tail, base.Frames[2:]), psnr(t, tail, frames); after < before+2 || report.FailedPlanes > 0 {
		t.Errorf("%.2f dB from a base of %.2f; %+v", after, before, report)
	}
	if _, _, err := tryDecode(t, coded.bytes(), wz.DecodeOptions{}); !errors.Is(err, wz.ErrNeedSideInfo) {
		t.Errorf("with no side information: %v", err)
	}
	for cause, side := range map[string]scene.Clip{"too short": newClip(tiny, 6), "too long": newClip(tiny, 8)} {
		if _, _, err := tryDecode(t, coded.bytes(), wz.DecodeOptions{SideInfo: source(side)}); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestFFmpegAgrees(t *testing.T) {
	c := newClip(tiny, 5)
	coded, _ := encode(t, c, wz.Options{GOF: 2})
	base, _ := decode(t, coded.bytes(), wz.DecodeOptions{BaseOnly: true})
	if !reflect.DeepEqual(playWithFFmpeg(t, cut(t, coded, extract.Base)), base) {
		t.Error("FFmpeg decodes the extracted base layer differently")
	}

	frames, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
	path := filepath.Join(t.TempDir(), "source.y4m")
	if err := os.WriteFile(path, y4m(t, c), 0o600); err != nil {
		t.Fatal(err)
	}
	stats := runFFmpeg(t, y4m(t, scene.Clip{Header: c.Header, Frames: frames}), "-i", path, "-lavfi", "psnr,metadata=print:file=-", "-f", "null")
	found := regexp.MustCompile(`psnr\.psnr\.y=([\d.]+)`).FindAllSubmatch(stats, -1)
	if len(found) != len(frames) {
		t.Fatalf("FFmpeg printed %q", stats)
	}
	for i, match := range found {
		want, err := strconv.ParseFloat(string(match[1]), 64)
		if got := yuv.Compare(c.Frames[i], frames[i]).Plane(0); err != nil || math.Abs(got-want) > 0.01 {
			t.Errorf("frame %d has %.3f dB, and FFmpeg says %s", i, got, match[1])
		}
	}
}

func TestRealtimeFramesDoNotWaitForLaterPackets(t *testing.T) {
	c := newClip(tiny, 6)
	for _, code := range []wz.Code{wz.CodeLDPC, wz.CodeFGS} {
		coded, _ := encode(t, c, wz.Options{Code: code, Preset: wz.PresetRealtime, GOF: 3, PacketSize: 16384})
		r, w := io.Pipe()
		shown := make(chan struct{}, len(c.Frames))
		go func() { // holds each frame's base packet back until the frame before is out
			first := true
			for _, p := range coded {
				if isBase := p[1]&0x0f == 1; isBase && !first {
					<-shown
				} else if isBase {
					first = false
				}
				if _, err := io.Copy(w, bytes.NewReader(p)); err != nil {
					break
				}
			}
			w.CloseWithError(nil)
		}()
		d, err := wz.NewDecoder(r)
		if err != nil {
			t.Fatal(err)
		}
		report, err := d.Decode(t.Context(), wz.DecodeOptions{Threads: 1}, func(*yuv.Frame) error {
			shown <- struct{}{}
			return nil
		})
		if err != nil || report.Frames != len(c.Frames) {
			t.Errorf("%s: %+v, error %v", code, report, err)
		}
	}
}

// In noise nothing is worth skipping, so only the step can raise the rate.
func TestRateIsMetInNoise(t *testing.T) {
	c, random := newClip(yuv.Format{Width: 96, Height: 64, Chroma: yuv.Grey, Depth: 8}, 12), rand.New(rand.NewPCG(1, 2))
	for _, f := range c.Frames {
		for i := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = uint16(100 + random.IntN(24))
		}
	}
	for _, preset := range []wz.Preset{wz.PresetDefault, wz.PresetRealtime} {
		for _, want := range []float64{500, 650} {
			p, report := encode(t, c, wz.Options{Preset: preset, Rate: want})
			if got := c.Kbps(int64(len(p.bytes())) - report.Bytes[0]); got > want || got < 0.96*want {
				t.Errorf("preset %s: %.0f kb/s, want %.0f", preset, got, want)
			}
		}
	}
}

func TestSkipPSNRChangesOnlyTheReport(t *testing.T) {
	c := newClip(tiny, 3)
	coded, measured := encode(t, c, wz.Options{Code: wz.CodeFGS})
	again, skipped := encode(t, c, wz.Options{Code: wz.CodeFGS, SkipPSNR: true})
	if !reflect.DeepEqual(coded, again) || len(measured.PSNR) != 3 || skipped.PSNR != nil || skipped.BasePSNR != nil || skipped.Frames != 3 {
		t.Errorf("with PSNR: %+v; without: %+v", measured, skipped)
	}
}
