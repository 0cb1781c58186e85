package wz_test

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cli/input"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here measure quality, not time. They give the figures of docs/results/quality.md that wzlab does not.

var benchmarkSet = []string{"foreman", "coastguard", "news", "football", "mother_daughter"}

// readClip returns the first 20 frames.
func readClip(b *testing.B, name string) scene.Clip {
	b.Helper()
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		b.Skip("WZ_TESTDATA is not set")
	}
	video, err := input.Open(b.Context(), filepath.Join(dir, name), input.Options{Note: func(string) {}})
	if err != nil {
		b.Fatal(err)
	}
	defer video.Close()
	clip := scene.Clip{Header: video.Header()}
	clip.Header.Rate = yuv.Rate{Num: 30, Den: 1}
	if clip.Frames, err = yuv.ReadFrames(video, 20); err != nil {
		b.Fatal(err)
	}
	return clip
}

// BenchmarkCuts cuts a stream at 20 rates, and reports the least rise in PSNR from one to the next.
func BenchmarkCuts(b *testing.B) {
	eachClip(b, "default", func(b *testing.B, c scene.Clip) {
		const cuts = 20
		s := send(b, c, wz.Options{})
		full := s.kbps() - send(b, c, wz.Options{Code: wz.CodeNone}).kbps()
		before, least := s.quality(b, s.packets.bytes(), wz.DecodeOptions{BaseOnly: true}), math.Inf(1)
		for i := 1; i <= cuts; i++ {
			psnr := s.quality(b, cut(b, s.packets, func(w io.Writer, in *container.Reader) error {
				return extract.Rate(w, in, full*float64(i)/cuts+0.1)
			}), wz.DecodeOptions{})
			if before, least = psnr, min(least, psnr-before); i == cuts/2 {
				b.ReportMetric(psnr, "half-dB")
			}
		}
		b.ReportMetric(least, "least-rise-dB")
		b.ReportMetric(0, "ns/op")
	})
}
