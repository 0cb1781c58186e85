package wz_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here give the figures of docs/results/quality.md for the check set and the corpus.

// steadiness reports a video's PSNR, SSIM and worst frame.
func steadiness(b *testing.B, name string, c scene.Clip, frames []*yuv.Frame) {
	var ssim yuv.SSIM
	worst := math.Inf(1)
	for i, f := range frames {
		ssim.Add(c.Frames[i], f)
		worst = min(worst, yuv.Compare(c.Frames[i], f).Plane(0))
	}
	b.ReportMetric(psnr(b, c, frames), name+"-dB")
	b.ReportMetric(1000*ssim.Mean(), name+"-mSSIM")
	b.ReportMetric(worst, name+"-worst-dB")
}

// high returns x264 High's encode of one GOF that is nearest to a size, and its PSNR at that very size.
func high(b *testing.B, c scene.Clip, size int) (frames []*yuv.Frame, atSize float64) {
	at := func(size int) (frames []*yuv.Frame, logSize float64) {
		g, err := baselayer.X264{High: true}.Encode(b.Context(), c.Frames, baselayer.Settings{Bytes: size, Video: c.Header})
		if err != nil {
			b.Fatal(err)
		}
		return playWithFFmpeg(b, g.AnnexB()), math.Log(float64(len(g.AnnexB())))
	}
	frames, near := at(size)
	others, far := at(size * 5 / 6)
	slope := (psnr(b, c, frames) - psnr(b, c, others)) / (near - far)
	return frames, psnr(b, c, frames) + slope*(math.Log(float64(size))-near)
}

// BenchmarkHigh sets the presets beside x264 High of the same size.
func BenchmarkHigh(b *testing.B) {
	for name, o := range map[string]wz.Options{"default": {}, "slow": {Preset: wz.PresetSlow}, "slow-exact": {Preset: wz.PresetSlow, NoMargin: true}} {
		eachCheckClip(b, name, func(b *testing.B, c scene.Clip) {
			stream := send(b, c, o).packets.bytes()
			ours, _ := decode(b, stream, wz.DecodeOptions{})
			theirs, atSize := high(b, c, len(stream))
			steadiness(b, "wz", c, ours)
			steadiness(b, "x264", c, theirs)
			b.ReportMetric(psnr(b, c, ours)-atSize, "lead-dB")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// BenchmarkTotalRate reports what Options.TotalRate gains over the standard point of the same size.
func BenchmarkTotalRate(b *testing.B) {
	eachCheckClip(b, "default", func(b *testing.B, c scene.Clip) {
		standard := send(b, c, wz.Options{})
		split := send(b, c, wz.Options{TotalRate: standard.kbps()})
		b.ReportMetric(split.quality(b, split.packets.bytes(), wz.DecodeOptions{})-standard.quality(b, standard.packets.bytes(), wz.DecodeOptions{}), "gain-dB")
		b.ReportMetric(split.kbps()/standard.kbps(), "size")
		b.ReportMetric(0, "ns/op")
	})
}

// withGrain adds Gaussian noise of a deviation to luma, and of half that to chroma.
func withGrain(c scene.Clip, deviation float64) scene.Clip {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, f := range c.Frames {
		for i, p := range f.Planes {
			for j, v := range p.Pix {
				p.Pix[j] = uint16(max(0, min(255, math.Round(float64(v)+rng.NormFloat64()*deviation/float64(1+min(i, 1))))))
			}
		}
	}
	return c
}

// BenchmarkCorpus reports the lead over FGS on every clip of corpus/check and corpus/train, as it
// is and with grain, at half, once and four times the standard enhancement rate.
func BenchmarkCorpus(b *testing.B) {
	const lossless = 100 // dB
	for _, set := range []string{"check", "train"} {
		names, _ := filepath.Glob(filepath.Join(os.Getenv("WZ_TESTDATA"), "corpus", set, "*.mkv"))
		for _, grain := range []float64{0, 4} {
			for _, name := range names {
				b.Run(fmt.Sprint(set, "/grain", grain, "/", strings.TrimSuffix(filepath.Base(name), ".mkv")), func(b *testing.B) {
					c := withGrain(readClip(b, filepath.Join("corpus", set, filepath.Base(name))), grain)
					base := send(b, c, wz.Options{Code: wz.CodeNone}).kbps()
					for _, times := range []float64{0.5, 1, 4} {
						quality := func(code wz.Code) float64 {
							return min(lossless, send(b, c, wz.Options{Code: code, Rate: 2 * times * base}).promised)
						}
						b.ReportMetric(quality(wz.CodeLDPC)-quality(wz.CodeFGS), fmt.Sprint(times, "-lead-dB"))
					}
					b.ReportMetric(0, "ns/op")
				})
			}
		}
	}
}
