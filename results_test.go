package wz_test

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/demo"
	"github.com/wz-codec/wz/internal/extract"
	"github.com/wz-codec/wz/internal/input"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here measure quality, not time. They give the figures of docs/results.md.

var benchmarkSet = []string{"foreman", "coastguard", "news", "football", "mother_daughter"}

func readClip(b *testing.B, name string, frames int) demo.Clip {
	b.Helper()
	dir := os.Getenv("WZ_TESTDATA")
	if dir == "" {
		b.Skip("WZ_TESTDATA is not set")
	}
	video, err := input.Open(b.Context(), filepath.Join(dir, "clips", name), input.Options{Note: func(string) {}})
	if err != nil {
		b.Fatal(err)
	}
	defer video.Close()
	clip := demo.Clip{Header: video.Header()}
	clip.Header.Rate = yuv.Rate{Num: 30, Den: 1}
	if clip.Frames, err = yuv.ReadFrames(video, frames); err != nil {
		b.Fatal(err)
	}
	return clip
}

// A result is a stream on an x264 base layer, and how it decodes.
type result struct {
	data        []byte
	report      *wz.Report
	base, whole yuv.PSNR
	bases, each []yuv.PSNR // of each frame
}

func (r *result) decode(b *testing.B, c demo.Clip, data []byte) {
	b.Helper()
	var frames []*yuv.Frame
	frames, r.report = decode(b, data, wz.DecodeOptions{})
	r.whole, r.each = yuv.PSNR{}, nil
	for i, f := range frames {
		r.each = append(r.each, yuv.Compare(c.Frames[i], f))
		r.whole.Merge(r.each[i])
	}
}

func measure(b *testing.B, c demo.Clip, o wz.Options) *result {
	b.Helper()
	o.BaseEncoder = wz.BaseX264
	data, report, err := c.Encode(b.Context(), o)
	if err != nil {
		b.Fatal(err)
	}
	r := &result{data: data, bases: report.BasePSNR}
	for _, p := range r.bases {
		r.base.Merge(p)
	}
	r.decode(b, c, data)
	return r
}

func (r *result) enhancementBytes() int64 { return int64(len(r.data)) - r.report.Bytes[0] }

func (r *result) kbps(bytes int64) float64 { return r.report.Video.Rate.Kbps(bytes, r.report.Frames) }

// compare reports a stream beside FGS, encoded anew for the same file size.
func compare(b *testing.B, c demo.Clip, r *result) {
	b.Helper()
	fgs := measure(b, c, wz.Options{Code: wz.CodeFGS, Rate: r.kbps(r.enhancementBytes())})
	lowest, highest, leastGain := math.Inf(1), 0.0, math.Inf(1)
	for i, p := range r.each {
		lowest, highest, leastGain = min(lowest, p.Plane(0)), max(highest, p.Plane(0)), min(leastGain, p.Plane(0)-r.bases[i].Plane(0))
	}
	for unit, v := range map[string]float64{
		"ns/op": 0, "base-kb/s": r.kbps(r.report.Bytes[0]), "kb/s": r.kbps(r.enhancementBytes()),
		"base-dB": r.base.Plane(0), "dB": r.whole.Plane(0), "fgs-dB": fgs.whole.Plane(0), "lead-dB": r.whole.Plane(0) - fgs.whole.Plane(0),
		"chroma-lead-dB":  min(r.whole.Plane(1)-fgs.whole.Plane(1), r.whole.Plane(2)-fgs.whole.Plane(2)),
		"lowest-frame-dB": lowest, "highest-frame-dB": highest, "least-gain-dB": leastGain,
		"f":          float64(r.report.SyndromeBits) / float64(r.report.IdealBits),
		"overhead-%": 100 - 100*float64(r.report.SyndromeBits/8)/float64(r.enhancementBytes()),
		"planes":     float64(r.report.Planes), "failed": float64(r.report.FailedPlanes),
	} {
		if !math.IsNaN(v) {
			b.ReportMetric(v, unit)
		}
	}
}

func BenchmarkCompression(b *testing.B) {
	for _, name := range append(benchmarkSet, "scene_cut", "stefan") {
		run := func(mode string, o wz.Options, timesBase float64) {
			b.Run(mode+"/"+name, func(b *testing.B) {
				c := readClip(b, name+".y4m", 20)
				if timesBase > 0 {
					base := measure(b, c, wz.Options{Code: wz.CodeNone})
					o.Rate = timesBase * base.kbps(base.report.Bytes[0])
				}
				compare(b, c, measure(b, c, o))
			})
		}
		run("default", wz.Options{}, 0)
		run("half", wz.Options{}, 1)
		run("realtime", wz.Options{Preset: wz.PresetRealtime}, 0)
		run("paper", wz.Options{Preset: wz.PresetPaper}, 0)
		run("paper-standard", wz.Options{Preset: wz.PresetPaper}, 2)
	}
}

func BenchmarkLongClip(b *testing.B) {
	for _, preset := range []wz.Preset{wz.PresetDefault, wz.PresetRealtime} {
		b.Run(string(preset), func(b *testing.B) {
			c := readClip(b, "foreman_300.264", 300)
			compare(b, c, measure(b, c, wz.Options{Preset: preset}))
		})
	}
}

// BenchmarkCuts cuts a stream at 20 rates, and reports the least rise in PSNR from one to the next.
func BenchmarkCuts(b *testing.B) {
	for _, name := range benchmarkSet {
		b.Run(name, func(b *testing.B) {
			const cuts = 20
			c := readClip(b, name+".y4m", 20)
			r := measure(b, c, wz.Options{})
			full, before, least := r.kbps(r.enhancementBytes()), r.base.Plane(0), math.Inf(1)
			for i := 1; i <= cuts; i++ {
				data := cut(b, packets{r.data}, func(w io.Writer, in *stream.Reader) error {
					return extract.Rate(w, in, full*float64(i)/cuts+0.1)
				})
				r.decode(b, c, data)
				before, least = r.whole.Plane(0), min(least, r.whole.Plane(0)-before)
				if i == cuts/2 {
					b.ReportMetric(before, "half-dB")
				}
			}
			b.ReportMetric(least, "least-rise-dB")
			b.ReportMetric(0, "ns/op")
		})
	}
}
