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
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here give the figures of docs/results/side-information.md.

func baseLoss(p float64) link {
	return func(i int) channel.Channel { return channel.Only(container.RoleBase, channel.Loss(p, uint64(i+1))) }
}

// BenchmarkMargin reports what the default margin costs with no loss, and the lead over FGS that is left.
func BenchmarkMargin(b *testing.B) {
	measureBothSets(b, "default", func(b *testing.B, c scene.Clip) figures {
		found := figures{}
		for name, o := range map[string]wz.Options{"default": {}, "exact": {NoMargin: true}, "fgs": {Code: wz.CodeFGS}} {
			found[name+"-dB"] = send(b, c, o).whole(b)
		}
		return found
	})
}

// BenchmarkLight reports the lead of the light preset over FGS, its f, and how many of its codewords fail. It is for docs/results/speed.md.
func BenchmarkLight(b *testing.B) {
	measureBothSets(b, "light", func(b *testing.B, c scene.Clip) figures {
		ours, fgs := send(b, c, wz.Options{Preset: wz.PresetLight}), send(b, c, wz.Options{Code: wz.CodeFGS})
		frames, report := decode(b, ours.packets.bytes(), wz.DecodeOptions{})
		return figures{
			"lead-dB": psnr(b, c, frames) - fgs.whole(b), "failed": float64(report.FailedPlanes),
			"f": float64(report.SyndromeBits) / float64(report.IdealBits),
		}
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
		measureBothSets(b, mode.name, func(b *testing.B, c scene.Clip) figures {
			ours, found := send(b, c, mode.o), figures{}
			fgs := send(b, c, wz.Options{Code: wz.CodeFGS, PacketSize: mode.o.PacketSize, BaseEncoder: mode.o.BaseEncoder})
			for _, percent := range mode.percents {
				l := baseLoss(float64(percent) / 100)
				a, z := ours.over(b, l, wz.DecodeOptions{}), fgs.over(b, l, wz.DecodeOptions{})
				found[fmt.Sprint(percent, "-lead-dB")] = stat.Mean(a, nil) - stat.Mean(z, nil)
				found[fmt.Sprint(percent, "-p5-lead-dB")] = fifthPercentile(a) - fifthPercentile(z)
			}
			return found
		})
	}
}

// copyOf returns a codec's copy of a clip that has at least a PSNR.
func copyOf(b *testing.B, c scene.Clip, codec rendition.Codec, psnr float64) rendition.Copy {
	other, err := codec.AtLeast(b.Context(), c.Frames, psnr)
	if err != nil {
		b.Fatal(err)
	}
	return other
}

// overCopy returns the PSNR of the stream over a copy.
func (s sending) overCopy(b *testing.B, other rendition.Copy) float64 {
	side := source(scene.Clip{Header: s.clip.Header, Frames: other.Frames})
	return s.quality(b, s.packets.bytes(), wz.DecodeOptions{SideInfo: side})
}

// shortfall returns the most by which a frame of a copy is worse than that of the base layer, in dB.
func shortfall(c scene.Clip, base, other []*yuv.Frame) (most float64) {
	for i, f := range c.Frames {
		most = max(most, yuv.Compare(f, base[i]).Plane(0)-yuv.Compare(f, other[i]).Plane(0))
	}
	return most
}

// BenchmarkCopies reports the percentage of a default stream's gain that it keeps on other codecs' copies that are as good
// as its base layer, and that it adds to copies that are 2 dB worse. A stream with twice the margin is held to the same gain.
func BenchmarkCopies(b *testing.B) {
	measureBothSets(b, "default", func(b *testing.B, c scene.Clip) figures {
		usual, wide := send(b, c, wz.Options{}), send(b, c, wz.Options{Margin: 2})
		frames, _ := decode(b, usual.packets.bytes(), wz.DecodeOptions{BaseOnly: true})
		base := psnr(b, c, frames)
		gain := usual.promised - base
		found := figures{"wide-cost-dB": usual.promised - wide.promised}
		for _, codec := range rendition.Codecs {
			name, equal, worse := strings.Fields(codec.Name)[0], copyOf(b, c, codec, base), copyOf(b, c, codec, base-2)
			found[name+"-shortfall-dB"] = shortfall(c, frames, equal.Frames)
			found[name+"-equal-%"] = 100 * (usual.overCopy(b, equal) - base) / gain
			found[name+"-wide-%"] = 100 * (wide.overCopy(b, equal) - base) / gain
			found[name+"-worse-%"] = 100 * (usual.overCopy(b, worse) - worse.PSNR) / gain
		}
		return found
	})
}

// BenchmarkNoBase reports what a stream that is sized for 33 dB adds to copies of 33 and of 35 dB, at the standard rate.
func BenchmarkNoBase(b *testing.B) {
	measureBothSets(b, "33", func(b *testing.B, c scene.Clip) figures {
		s := send(b, c, wz.Options{NoBase: true, SidePSNR: 33, Rate: 2 * send(b, c, wz.Options{Code: wz.CodeNone}).kbps()})
		found := figures{}
		for _, codec := range rendition.Codecs {
			for _, psnr := range []float64{33, 34.7} { // AtLeast goes up to 0.3 over.
				other := copyOf(b, c, codec, psnr)
				found[fmt.Sprint(strings.Fields(codec.Name)[0], "-", math.Round(psnr), "-dB")] = s.overCopy(b, other) - other.PSNR
			}
		}
		return found
	})
}

// BenchmarkSpareSymbols reports what a Raptor stream that is sized for 20% loss loses if only 3% of its base slices are.
func BenchmarkSpareSymbols(b *testing.B) {
	measureBothSets(b, "raptor", func(b *testing.B, c scene.Clip) figures {
		s := send(b, c, wz.Options{Code: wz.CodeRaptor, Loss: 0.2, Protect: wz.ProtectNone, PacketSize: 200})
		return figures{"lost-dB": s.whole(b) - stat.Mean(s.over(b, baseLoss(0.03), wz.DecodeOptions{}), nil)}
	})
}
