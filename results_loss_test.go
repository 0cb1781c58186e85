package wz_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/channel"
	"github.com/wz-codec/wz/internal/demo"
	"github.com/wz-codec/wz/internal/stream"
	"github.com/wz-codec/wz/yuv"
)

// The benchmarks here give the figures of docs/loss.md.

const transmissions = 50

// A link returns the channel of transmission i.
type link func(i int) channel.Channel

func independent(p float64) link {
	return func(i int) channel.Channel { return channel.Loss(p, uint64(i+1)) }
}

func baseSlices(p float64) link {
	return func(i int) channel.Channel { return channel.Only(stream.RoleBase, independent(p)(i)) }
}

func upTo(p float64) link {
	return func(i int) channel.Channel { return independent(p * (float64(i) + 0.5) / transmissions)(i) }
}

func bursts(p, mean float64) link {
	return func(i int) channel.Channel { return channel.Bursts(p, mean, uint64(i+1)) }
}

// A sending is a clip's stream, on an x264 base layer.
type sending struct {
	clip    demo.Clip
	packets packets
	report  *wz.Report
}

func send(b *testing.B, c demo.Clip, o wz.Options) sending {
	b.Helper()
	o.BaseEncoder = wz.BaseX264
	e, err := wz.NewEncoder(o)
	if err != nil {
		b.Fatal(err)
	}
	s := sending{clip: c}
	if s.report, err = e.Encode(b.Context(), &s.packets, source(c)); err != nil {
		b.Fatal(err)
	}
	return s
}

func (s sending) kbps() float64 {
	return s.clip.Header.Rate.Kbps(int64(len(s.packets.bytes())), len(s.clip.Frames))
}

// quality returns the PSNR of what arrived. A stream that cannot be played at all counts as grey.
func (s sending) quality(b *testing.B, data []byte, o wz.DecodeOptions) float64 {
	frames, _, _ := tryDecode(b, data, o)
	var p yuv.PSNR
	for i, want := range s.clip.Frames {
		if i >= len(frames) {
			grey := yuv.NewFrame(want.Format)
			grey.Planes[0].Pix = slices.Repeat([]uint16{128}, len(grey.Planes[0].Pix))
			frames = append(frames, grey)
		}
		p.Add(want, frames[i])
	}
	return p.Plane(0)
}

// over returns the PSNR of each transmission. Those that packet protection
// repairs to the same content are decoded only once.
func (s sending) over(b *testing.B, l link, o wz.DecodeOptions) []float64 {
	o.Threads = 1
	psnr, known := make([]float64, transmissions), map[[sha256.Size]byte]func() float64{}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range psnr {
		data := slices.Concat(l(i).Apply(s.packets)...)
		var content []byte
		_ = stream.NewReader(bytes.NewReader(data)).EachGOF(func(g *stream.GOF) error { // quality deals with errors
			content = fmt.Appendf(content, "%x %x %x", g.Base, g.Layers, g.Control)
			return nil
		})
		key := sha256.Sum256(content)
		if known[key] == nil {
			known[key] = sync.OnceValue(func() float64 { return s.quality(b, data, o) })
		}
		decode := known[key]
		group.Go(func() error { psnr[i] = decode(); return nil })
	}
	_ = group.Wait() // No task fails.
	return psnr
}

// summarise reports the mean, its 95% interval and the 5th percentile, and returns the mean.
func summarise(b *testing.B, name string, psnr []float64) float64 {
	mean, deviation := stat.MeanStdDev(psnr, nil)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(mean, name+"-dB")
	b.ReportMetric(2.01*deviation/math.Sqrt(transmissions), name+"-±")
	b.ReportMetric(stat.Quantile(0.05, stat.Empirical, slices.Sorted(slices.Values(psnr)), nil), name+"-p5")
	return mean
}

func eachClip(b *testing.B, mode string, f func(*testing.B, demo.Clip)) {
	for _, name := range benchmarkSet {
		b.Run(mode+"/"+name, func(b *testing.B) { f(b, readClip(b, name+".y4m", 20)) })
	}
}

func BenchmarkBaseLoss(b *testing.B) {
	for _, scheme := range []struct {
		name string
		o    wz.Options
	}{{"repair", wz.Options{BaseLoss: 0.05}}, {"plain", wz.Options{}}, {"fgs", wz.Options{Code: wz.CodeFGS}}} {
		eachClip(b, scheme.name, func(b *testing.B, c demo.Clip) {
			scheme.o.PacketSize = 200
			s := send(b, c, scheme.o)
			b.ReportMetric(s.kbps(), "kb/s")
			b.ReportMetric(s.quality(b, s.packets.bytes(), wz.DecodeOptions{}), "clean-dB")
			summarise(b, "mean", s.over(b, baseSlices(0.05), wz.DecodeOptions{}))
			summarise(b, "base", s.over(b, baseSlices(0.05), wz.DecodeOptions{BaseOnly: true}))
		})
	}
}

// protected returns a scheme's stream at the standard point's total rate.
func protected(b *testing.B, c demo.Clip, o wz.Options) sending {
	if o.Code == wz.CodeNone {
		o.BaseRate = 3 * send(b, c, wz.Options{Code: wz.CodeNone, PacketSize: o.PacketSize}).kbps()
	}
	return send(b, c, o)
}

func BenchmarkPacketLoss(b *testing.B) {
	type trial struct {
		name string
		link link
	}
	for _, design := range []struct {
		name   string
		o      wz.Options
		trials []trial
	}{
		{"10", wz.Options{Loss: 0.1, PacketSize: 200}, []trial{{"10", independent(0.1)}, {"20", independent(0.2)}, {"bursts", bursts(0.1, 5)}}},
		{"range", wz.Options{LossUpTo: 0.3, PacketSize: 200}, []trial{{"range", upTo(0.3)}}},
		{"large", wz.Options{Loss: 0.1, PacketSize: 1200}, []trial{{"10", independent(0.1)}}},
	} {
		for _, code := range []wz.Code{wz.CodeRaptor, wz.CodeLDPC, wz.CodeFGS, wz.CodeNone} {
			eachClip(b, design.name+"/"+string(code), func(b *testing.B, c demo.Clip) {
				design.o.Code = code
				s := protected(b, c, design.o)
				b.ReportMetric(s.kbps(), "kb/s")
				b.ReportMetric(float64(len(s.packets)), "packets")
				for _, t := range design.trials {
					summarise(b, t.name, s.over(b, t.link, wz.DecodeOptions{}))
				}
			})
		}
	}
}

// BenchmarkSeparateLT gives LDPC with LT at two rates, between which to find
// the packets that it needs to match the joint design.
func BenchmarkSeparateLT(b *testing.B) {
	for _, times := range []float64{2, 2.6} {
		eachClip(b, fmt.Sprint(times), func(b *testing.B, c demo.Clip) {
			base := send(b, c, wz.Options{Code: wz.CodeNone, PacketSize: 200})
			s := send(b, c, wz.Options{Loss: 0.1, Protect: wz.ProtectLT, PacketSize: 200, Rate: times * base.kbps()})
			b.ReportMetric(float64(len(s.packets)), "packets")
			b.ReportMetric(float64(len(base.packets)), "base-packets")
			summarise(b, "10", s.over(b, independent(0.1), wz.DecodeOptions{}))
		})
	}
}

// BenchmarkHeavyLoss reports how far streams stay above their own concealed base layer.
func BenchmarkHeavyLoss(b *testing.B) {
	for name, o := range map[string]wz.Options{"raptor": {Code: wz.CodeRaptor, Loss: 0.1}, "unprotected": {}} {
		eachClip(b, name, func(b *testing.B, c demo.Clip) {
			o.PacketSize = 200
			s := send(b, c, o)
			for _, percent := range []int{10, 30, 50} {
				if percent == int(100*o.Loss) {
					continue
				}
				l := independent(float64(percent) / 100)
				gain := s.over(b, l, wz.DecodeOptions{})
				for i, base := range s.over(b, l, wz.DecodeOptions{BaseOnly: true}) {
					gain[i] -= base
				}
				summarise(b, fmt.Sprint("gain", percent), gain)
			}
		})
	}
}
