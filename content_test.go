package wz_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// decoded returns the PSNR of a stream, which must be what its encoder said, and its bytes.
func decoded(t *testing.T, c scene.Clip, o wz.Options) (quality float64, size int) {
	t.Helper()
	coded, promised := encode(t, c, o)
	frames, report := decode(t, coded.bytes(), wz.DecodeOptions{})
	for i, p := range promised.PSNR {
		if yuv.Compare(c.Frames[i], frames[i]) != p || report.FailedPlanes > 0 {
			t.Fatalf("frame %d is not the encoder's; %d codewords failed", i, report.FailedPlanes)
		}
	}
	return psnr(t, c, frames), len(coded.bytes())
}

func TestStillPictureDoesNotDecay(t *testing.T) {
	c := newClip(tiny, 1)
	c.Frames = slices.Repeat(c.Frames, 20)
	for _, preset := range []wz.Preset{wz.PresetDefault, wz.PresetRealtime, wz.PresetLight} {
		coded, _ := encode(t, c, wz.Options{Preset: preset, Rate: 25})
		frames, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
		for i, f := range frames {
			if p := yuv.Compare(frames[0], f); !math.IsInf(p.Plane(0)+p.Plane(1)+p.Plane(2), 1) {
				t.Errorf("%s: frame %d differs from the first", preset, i)
			}
		}
		if got := psnr(t, c, frames); got < 42 {
			t.Errorf("%s: %.1f dB", preset, got)
		}
	}
}

func TestScreenRecordingFarOutdoesFGS(t *testing.T) {
	for _, format := range []yuv.Format{qcif, {Width: 171, Height: 99, Chroma: yuv.C444, Depth: 10}} {
		c := newClip(format, 0)
		c.Frames = scene.Desktop(format, 8, 2)
		ours, _ := decoded(t, c, wz.Options{})
		if fgs, _ := decoded(t, c, wz.Options{Code: wz.CodeFGS}); ours < fgs+8 {
			t.Errorf("%v: %.1f dB, and FGS has %.1f", format, ours, fgs)
		}
	}
}

func TestNoiseBecomesLosslessAndStopsThere(t *testing.T) {
	c, rng := newClip(tiny, 4), rand.New(rand.NewPCG(1, 0))
	for _, f := range c.Frames {
		for i := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = uint16(rng.IntN(256))
		}
	}
	quality, size := decoded(t, c, wz.Options{Rate: 1e5})
	if raw := len(c.Frames) * tiny.Samples(); quality < 90 || size > raw*8/5 {
		t.Errorf("%.1f dB in %d bytes, from %d", quality, size, raw)
	}
}

func TestSlowBeatsTheDefault(t *testing.T) {
	c := newClip(qcif, 9)
	usual, _ := decoded(t, c, wz.Options{Rate: 200})
	if slow, _ := decoded(t, c, wz.Options{Rate: 200, Preset: wz.PresetSlow}); slow < usual+0.1 {
		t.Errorf("%.2f dB, and the default has %.2f", slow, usual)
	}
}

func TestTotalRateIsMet(t *testing.T) {
	c := newClip(qcif, 8)
	for name, o := range map[string]wz.Options{
		"ldpc": {GOF: 4}, "fgs": {Code: wz.CodeFGS}, "none": {Code: wz.CodeNone}, "protected": {Loss: 0.2, PacketSize: 200}, "no base": {NoBase: true},
	} {
		o.TotalRate = 500
		coded, report := encode(t, c, o)
		if kbps := c.Header.Rate.Kbps(int64(len(coded.bytes())), len(c.Frames)); kbps < 460 || kbps > 515 || report.RateMiss != "" {
			t.Errorf("%s: %.0f kb/s; %s", name, kbps, report.RateMiss)
		}
	}
	if _, err := wz.NewEncoder(wz.Options{TotalRate: 500, BaseQP: 30}); err == nil || !strings.Contains(err.Error(), "give it alone") {
		t.Errorf("with a base QP: %v", err)
	}
}

func TestTotalRateGivesMoreToABaseLayerThatGainsMore(t *testing.T) {
	share := func(c scene.Clip, kbps float64) int64 {
		coded, report := encode(t, c, wz.Options{TotalRate: kbps})
		return 100 * report.Bytes[0] / int64(len(coded.bytes()))
	}
	screen, grainy, rng := newClip(qcif, 0), newClip(qcif, 4), rand.New(rand.NewPCG(1, 0))
	screen.Frames = scene.Desktop(qcif, 4, 2)
	for _, f := range grainy.Frames {
		for i, v := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = v*3/4 + uint16(rng.IntN(24))
		}
	}
	if a, b := share(screen, 900), share(grainy, 900); a < 55 || b > 40 {
		t.Errorf("the base layer has %d%% of a screen recording, and %d%% of grainy video", a, b)
	}
}
