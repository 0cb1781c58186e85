package wz_test

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

var transmissions = flag.Int("transmissions", 50, "how many there are in each figure of a benchmark")

// A link returns the channel of transmission i.
type link func(i int) channel.Channel

func independent(p float64) link {
	return func(i int) channel.Channel { return channel.Loss(p, uint64(i+1)) }
}

// A sending is a clip's stream, on an x264 base layer.
type sending struct {
	clip     scene.Clip
	packets  packets
	promised float64 // the PSNR that the encoder reported
}

func send(b *testing.B, c scene.Clip, o wz.Options) sending {
	b.Helper()
	o.BaseEncoder = cmp.Or(o.BaseEncoder, wz.BaseX264)
	e, err := wz.NewEncoder(o)
	if err != nil {
		b.Fatal(err)
	}
	s := sending{clip: c}
	report, err := e.Encode(b.Context(), &s.packets, source(c))
	if err != nil {
		b.Fatal(err)
	}
	s.promised = luma(report.PSNR)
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

// whole returns the PSNR with no loss.
func (s sending) whole(b *testing.B) float64 {
	return s.quality(b, s.packets.bytes(), wz.DecodeOptions{})
}

// over returns the PSNR of each transmission. Those that packet protection
// repairs to the same content are decoded only once.
func (s sending) over(b *testing.B, l link, o wz.DecodeOptions) []float64 {
	o.Threads = 1
	psnr, known := make([]float64, *transmissions), map[[sha256.Size]byte]func() float64{}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range psnr {
		data := slices.Concat(l(i).Apply(s.packets)...)
		var content []byte
		_ = container.NewReader(bytes.NewReader(data)).EachGOF(func(g *container.GOF) error { // quality deals with errors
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

// addSummary adds the mean, its 95% interval and the 5th percentile.
func (found figures) addSummary(name string, psnr []float64) {
	mean, deviation := stat.MeanStdDev(psnr, nil)
	found[name+"-dB"], found[name+"-±"], found[name+"-p5"] = mean, 2.01*deviation/math.Sqrt(float64(len(psnr))), fifthPercentile(psnr)
}

func fifthPercentile(psnr []float64) float64 {
	return stat.Quantile(0.05, stat.Empirical, slices.Sorted(slices.Values(psnr)), nil)
}

// BenchmarkSeparateLT gives the joint design, and LDPC with LT at two rates, between
// which to find the packets that it needs to match it.
func BenchmarkSeparateLT(b *testing.B) {
	const peeling = "eep-lt:degrees=robust:decoder=peeling:symbols=1"
	for _, s := range []struct {
		name  string
		o     wz.Options
		times float64 // the base layer's rate
	}{
		{"joint", wz.Options{Code: wz.CodeRaptor, Protect: wz.ProtectRS}, 2},
		{"ml-low", wz.Options{Protect: wz.ProtectLT}, 1.7}, {"ml-high", wz.Options{Protect: wz.ProtectLT}, 2},
		{"peeling-low", wz.Options{Protect: peeling}, 2.4}, {"peeling-high", wz.Options{Protect: peeling}, 3.4},
	} {
		measureSets(b, s.name, []clipSet{benchmarkSet}, func(b *testing.B, c scene.Clip) figures {
			s.o.Loss, s.o.PacketSize, s.o.Rate = 0.1, 200, s.times*send(b, c, wz.Options{Code: wz.CodeNone, PacketSize: 200}).kbps()
			sent := send(b, c, s.o)
			found := figures{"kb/s": sent.kbps(), "packets": float64(len(sent.packets))}
			found.addSummary("10", sent.over(b, independent(0.1), wz.DecodeOptions{}))
			return found
		})
	}
}

// BenchmarkHeavyLoss reports how far streams stay above their own concealed base layer.
func BenchmarkHeavyLoss(b *testing.B) {
	for name, o := range map[string]wz.Options{"raptor": {Code: wz.CodeRaptor, Loss: 0.1, Protect: wz.ProtectRS}, "unprotected": {}} {
		measureSets(b, name, []clipSet{benchmarkSet}, func(b *testing.B, c scene.Clip) figures {
			o.PacketSize = 200
			s, found := send(b, c, o), figures{}
			for _, percent := range []int{10, 30, 50} {
				if percent == int(100*o.Loss) {
					continue
				}
				l := independent(float64(percent) / 100)
				gain := s.over(b, l, wz.DecodeOptions{})
				for i, base := range s.over(b, l, wz.DecodeOptions{BaseOnly: true}) {
					gain[i] -= base
				}
				found.addSummary(fmt.Sprint("gain", percent), gain)
			}
			return found
		})
	}
}
