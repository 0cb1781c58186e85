package wz_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/scene"
)

// withBlank returns 20 frames of the scene, with those from first to the twelfth at one level.
func withBlank(first int, level uint16) scene.Clip {
	c := newClip(tiny, 20)
	for _, f := range c.Frames[first:12] {
		for _, plane := range f.Planes {
			for i := range plane.Pix {
				plane.Pix[i] = level
			}
		}
	}
	return c
}

func TestLaterGOFsSpendWhatBlankOnesLeave(t *testing.T) {
	const rate = 150
	for name, o := range map[string]wz.Options{
		"ldpc":      {Rate: rate},
		"realtime":  {Rate: rate, Preset: wz.PresetRealtime},
		"raptor":    {Rate: rate, Code: wz.CodeRaptor},
		"fgs":       {Rate: rate, Code: wz.CodeFGS},
		"protected": {Rate: rate, Code: wz.CodeFGS, Loss: 0.1},
		"base":      {BaseRate: rate, Code: wz.CodeNone},
		"both":      {Rate: rate / 2, BaseRate: rate / 2, Code: wz.CodeFGS},
	} {
		for place, c := range map[string]scene.Clip{"leader": withBlank(0, 16), "pause": withBlank(4, 128)} {
			t.Run(name+" "+place, func(t *testing.T) {
				o.GOF, o.Threads = 4, 1
				coded, report := encode(t, c, o)
				size := int64(len(coded.bytes()))
				if o.BaseRate == 0 {
					size -= report.Bytes[0] - report.BaseProtection
				}
				if got := c.Kbps(size); got < 0.9*rate || got > 1.03*rate || report.RateMiss+report.BaseRateMiss != "" {
					t.Errorf("%.1f kb/s, want %d; %q, %q", got, rate, report.RateMiss, report.BaseRateMiss)
				}
				if _, got := decode(t, coded.bytes(), wz.DecodeOptions{}); len(got.Warnings) > 0 {
					t.Error(got.Warnings)
				}
				o.Threads = 5
				if parallel, _ := encode(t, c, o); !bytes.Equal(parallel.bytes(), coded.bytes()) {
					t.Error("the stream depends on the number of threads")
				}
			})
		}
	}
}

func TestExtractAtTheEncodedRateKeepsAll(t *testing.T) {
	coded, _ := encode(t, withBlank(0, 16), wz.Options{Code: wz.CodeFGS, Rate: 150, GOF: 4})
	kept := cut(t, coded, func(w io.Writer, r *container.Reader) error { return extract.Rate(w, r, 150) })
	if !bytes.Equal(kept, coded.bytes()) {
		t.Errorf("%d bytes of %d were kept", len(kept), len(coded.bytes()))
	}
}

func TestConstantRate(t *testing.T) {
	o := wz.Options{Code: wz.CodeFGS, Rate: 150, BaseRate: 100, GOF: 4}
	ordinary, _ := encode(t, newClip(tiny, 20), o)
	o.ConstantRate = true
	if constant, _ := encode(t, newClip(tiny, 20), o); !bytes.Equal(constant.bytes(), ordinary.bytes()) {
		t.Error("the buffer changes a clip that can use every share")
	}
	coded, report := encode(t, withBlank(0, 16), o)
	err := container.NewReader(bytes.NewReader(coded.bytes())).EachGOF(func(g *container.GOF) error {
		if got, share := g.Size()-g.BareSize(), g.Header.Budget(o.Rate); got > share {
			t.Errorf("the GOF at frame %d has %d bytes for a share of %d", g.Header.First, got, share)
		}
		return nil
	})
	if err != nil || !strings.Contains(report.RateMiss, "12 of its 20 frames") || !strings.Contains(report.BaseRateMiss, "constant rate") {
		t.Errorf("%q, %q, error %v", report.RateMiss, report.BaseRateMiss, err)
	}
}
