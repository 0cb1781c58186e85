package wz_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/internal/lab/scene"
)

// The benchmarks here give the figures of docs/results/side-information.md.

func baseLoss(p float64) link {
	return func(i int) channel.Channel { return channel.Only(container.RoleBase, channel.Loss(p, uint64(i+1))) }
}

// BenchmarkMargin reports what the default margin costs with no loss, and the lead over FGS that is left.
func BenchmarkMargin(b *testing.B) {
	eachCheckClip(b, "default", func(b *testing.B, c scene.Clip) {
		for name, o := range map[string]wz.Options{"default": {}, "exact": {NoMargin: true}, "fgs": {Code: wz.CodeFGS}} {
			s := send(b, c, o)
			b.ReportMetric(s.quality(b, s.packets.bytes(), wz.DecodeOptions{}), name+"-dB")
		}
		b.ReportMetric(0, "ns/op")
	})
}

// BenchmarkLight reports the lead of the light preset over FGS, and how many of its codewords fail. It is for docs/results/speed.md.
func BenchmarkLight(b *testing.B) {
	eachCheckClip(b, "light", func(b *testing.B, c scene.Clip) {
		ours, fgs := send(b, c, wz.Options{Preset: wz.PresetLight}), send(b, c, wz.Options{Code: wz.CodeFGS})
		frames, report := decode(b, ours.packets.bytes(), wz.DecodeOptions{})
		b.ReportMetric(psnr(b, c, frames)-fgs.quality(b, fgs.packets.bytes(), wz.DecodeOptions{}), "lead-dB")
		b.ReportMetric(float64(report.FailedPlanes), "failed")
		b.ReportMetric(0, "ns/op")
	})
}

// BenchmarkLostSlices reports the lead over FGS when base slices are lost, with no flag for it and no erasure code.
func BenchmarkLostSlices(b *testing.B) {
	for _, mode := range []struct {
		name     string
		o        wz.Options
		percents []int
	}{
		{"200", wz.Options{PacketSize: 200}, []int{2, 5, 10, 20}},
		{"1200", wz.Options{}, []int{5}},
		{"realtime", wz.Options{PacketSize: 200, Preset: wz.PresetRealtime, BaseEncoder: wz.BaseBuiltin}, []int{2, 10}},
	} {
		eachCheckClip(b, mode.name, func(b *testing.B, c scene.Clip) {
			ours := send(b, c, mode.o)
			fgs := send(b, c, wz.Options{Code: wz.CodeFGS, PacketSize: mode.o.PacketSize, BaseEncoder: mode.o.BaseEncoder})
			for _, percent := range mode.percents {
				l := baseLoss(float64(percent) / 100)
				a, z := ours.over(b, l, wz.DecodeOptions{}), fgs.over(b, l, wz.DecodeOptions{})
				b.ReportMetric(stat.Mean(a, nil), fmt.Sprint(percent, "-dB"))
				b.ReportMetric(stat.Mean(a, nil)-stat.Mean(z, nil), fmt.Sprint(percent, "-lead-dB"))
				b.ReportMetric(fifthPercentile(a)-fifthPercentile(z), fmt.Sprint(percent, "-p5-lead-dB"))
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}

// overCopy returns the PSNR of a codec's copy that has at least so much, and that of the stream over it.
func (s sending) overCopy(b *testing.B, codec rendition.Codec, psnr float64) (before, after float64) {
	other, err := codec.AtLeast(b.Context(), s.clip.Frames, psnr)
	if err != nil {
		b.Fatal(err)
	}
	side := source(scene.Clip{Header: s.clip.Header, Frames: other.Frames})
	return other.PSNR, s.quality(b, s.packets.bytes(), wz.DecodeOptions{SideInfo: side})
}

// BenchmarkCopies reports the percentage of its gain that a default stream keeps on other codecs' copies
// that are as good as its base layer, and that it adds to copies that are 2 dB worse.
func BenchmarkCopies(b *testing.B) {
	eachCheckClip(b, "default", func(b *testing.B, c scene.Clip) {
		s := send(b, c, wz.Options{})
		base := s.quality(b, s.packets.bytes(), wz.DecodeOptions{BaseOnly: true})
		gain := s.quality(b, s.packets.bytes(), wz.DecodeOptions{}) - base
		for _, codec := range rendition.Codecs {
			name := strings.Fields(codec.Name)[0]
			_, equal := s.overCopy(b, codec, base)
			before, after := s.overCopy(b, codec, base-2)
			b.ReportMetric(100*(equal-base)/gain, name+"-equal-%")
			b.ReportMetric(100*(after-before)/gain, name+"-worse-%")
		}
		b.ReportMetric(0, "ns/op")
	})
}

// BenchmarkNoBase reports what a stream that is sized for 33 dB adds to copies of 33 and of 35 dB, at the standard rate.
func BenchmarkNoBase(b *testing.B) {
	eachCheckClip(b, "33", func(b *testing.B, c scene.Clip) {
		s := send(b, c, wz.Options{NoBase: true, SidePSNR: 33, Rate: 2 * send(b, c, wz.Options{Code: wz.CodeNone}).kbps()})
		for _, codec := range rendition.Codecs {
			for _, psnr := range []float64{33, 34.7} { // AtLeast goes up to 0.3 over.
				before, after := s.overCopy(b, codec, psnr)
				b.ReportMetric(after-before, fmt.Sprint(strings.Fields(codec.Name)[0], "-", math.Round(psnr), "-dB"))
			}
		}
		b.ReportMetric(0, "ns/op")
	})
}

// BenchmarkSpareSymbols reports what a Raptor stream that is sized for 20% loss loses if only 3% of its base slices are.
func BenchmarkSpareSymbols(b *testing.B) {
	eachCheckClip(b, "raptor", func(b *testing.B, c scene.Clip) {
		s := send(b, c, wz.Options{Code: wz.CodeRaptor, Loss: 0.2, Protect: wz.ProtectNone, PacketSize: 200})
		whole := s.quality(b, s.packets.bytes(), wz.DecodeOptions{})
		b.ReportMetric(whole-stat.Mean(s.over(b, baseLoss(0.03), wz.DecodeOptions{}), nil), "lost-dB")
		b.ReportMetric(0, "ns/op")
	})
}
