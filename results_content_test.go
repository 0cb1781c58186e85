package wz_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here give the figures with no loss of docs/results/quality.md that wzlab does not.

// addSteadiness adds a video's PSNR, SSIM and worst frame.
func (found figures) addSteadiness(b *testing.B, name string, c scene.Clip, frames []*yuv.Frame) {
	var ssim yuv.SSIM
	worst := math.Inf(1)
	for i, f := range frames {
		ssim.Add(c.Frames[i], f)
		worst = min(worst, yuv.Compare(c.Frames[i], f).Plane(0))
	}
	found[name+"-dB"], found[name+"-mSSIM"], found[name+"-worst-dB"] = psnr(b, c, frames), 1000*ssim.Mean(), worst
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
		measureBothSets(b, name, func(b *testing.B, c scene.Clip) figures {
			stream := send(b, c, o).packets.bytes()
			ours, _ := decode(b, stream, wz.DecodeOptions{})
			theirs, atSize := high(b, c, len(stream))
			found := figures{"lead-dB": psnr(b, c, ours) - atSize}
			found.addSteadiness(b, "wz", c, ours)
			found.addSteadiness(b, "x264", c, theirs)
			return found
		})
	}
}

// BenchmarkTotalRate reports what Options.TotalRate gains over the standard point of the same size.
func BenchmarkTotalRate(b *testing.B) {
	measureBothSets(b, "default", func(b *testing.B, c scene.Clip) figures {
		standard := send(b, c, wz.Options{})
		split := send(b, c, wz.Options{TotalRate: standard.kbps()})
		return figures{"gain-dB": split.whole(b) - standard.whole(b), "size": split.kbps() / standard.kbps()}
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
	for _, grain := range []float64{0, 4} {
		measureSets(b, fmt.Sprint("grain", grain), []clipSet{corpus(b)}, func(b *testing.B, c scene.Clip) figures {
			c = withGrain(c, grain)
			base, found := send(b, c, wz.Options{Code: wz.CodeNone}).kbps(), figures{}
			for _, times := range []float64{0.5, 1, 4} {
				quality := func(code wz.Code) float64 {
					return min(lossless, send(b, c, wz.Options{Code: code, Rate: 2 * times * base}).promised)
				}
				found[fmt.Sprint(times, "-lead-dB")] = quality(wz.CodeLDPC) - quality(wz.CodeFGS)
			}
			return found
		})
	}
}

// BenchmarkCuts cuts a stream at 20 rates, and reports the least rise in PSNR from one to the next.
func BenchmarkCuts(b *testing.B) {
	measureBothSets(b, "default", func(b *testing.B, c scene.Clip) figures {
		const cuts = 20
		s := send(b, c, wz.Options{})
		full := s.kbps() - send(b, c, wz.Options{Code: wz.CodeNone}).kbps()
		before, least := s.quality(b, s.packets.bytes(), wz.DecodeOptions{BaseOnly: true}), math.Inf(1)
		for i := 1; i <= cuts; i++ {
			psnr := s.quality(b, cut(b, s.packets, func(w io.Writer, in *container.Reader) error {
				return extract.Rate(w, in, full*float64(i)/cuts+0.1)
			}), wz.DecodeOptions{})
			before, least = psnr, min(least, psnr-before)
		}
		return figures{"least-rise-dB": least}
	})
}
