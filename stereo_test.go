package wz_test

import (
	"bytes"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func newViews(frames int) (left, right scene.Clip) {
	return newClip(yuv.Format{Width: 72, Height: 48, Depth: 8}, frames).Views(8)
}

func decodeViews(t *testing.T, data []byte, o wz.DecodeOptions) (left, right []*yuv.Frame, report *wz.Report) {
	t.Helper()
	o.Right = func(f *yuv.Frame) error { right = append(right, f); return nil }
	left, report = decode(t, data, o)
	return left, right, report
}

func TestStereoEnhancesBothViews(t *testing.T) {
	left, right := newViews(7)
	forModes(t, func(t *testing.T, o wz.Options) {
		o.Right, o.GOF, o.Start = source(right), 4, 1
		p, sent := encode(t, left, o)
		l, r, report := decodeViews(t, p.bytes(), wz.DecodeOptions{})
		baseL, baseR, _ := decodeViews(t, p.bytes(), wz.DecodeOptions{BaseOnly: true})
		if report.FailedPlanes > 0 || report.Frames != 6 || len(sent.RightBasePSNR) != 6 || report.Video.Rate != left.Header.Rate {
			t.Errorf("the report is %+v", report)
		}
		for i, v := range [][2][]*yuv.Frame{{baseL, l}, {baseR, r}} {
			want := scene.Clip{Frames: []scene.Clip{left, right}[i].Frames[1:]}
			if base, all := psnr(t, want, v[0]), psnr(t, want, v[1]); base < 28 || all <= base && o.Code != wz.CodeNone {
				t.Errorf("view %d: %.2f dB on a base layer of %.2f", i, all, base)
			}
		}
		if alone, _ := decode(t, p.bytes(), wz.DecodeOptions{}); !reflect.DeepEqual(alone, l) {
			t.Error("the left view alone decodes differently")
		}
	})
}

func TestFFmpegPlaysStereo(t *testing.T) {
	left, right := newViews(5)
	p, _ := encode(t, left, wz.Options{Right: source(right), Code: wz.CodeNone, GOF: 3})
	l, r, _ := decodeViews(t, p.bytes(), wz.DecodeOptions{})
	played := playWithFFmpeg(t, cut(t, p, extract.Base))
	if len(played) != 10 {
		t.Fatalf("FFmpeg gives %d frames", len(played))
	}
	for i, f := range played {
		if !reflect.DeepEqual(f.Planes, [][]*yuv.Frame{l, r}[i%2][i/2].Planes) {
			t.Errorf("frame %d differs", i)
		}
	}
}

func TestStereoProtection(t *testing.T) {
	left, right := newViews(6)
	p, _ := encode(t, left, wz.Options{Right: source(right), Code: wz.CodeNone, BaseRate: 300, Loss: 0.15, PacketSize: 100})
	if kbps := left.Header.Rate.Kbps(int64(len(p.bytes())), 6); kbps < 291 || kbps > 309 {
		t.Errorf("%.1f kb/s, want 300", kbps)
	}
	cut(t, p, func(_ io.Writer, r *container.Reader) error {
		return r.EachGOF(func(g *container.GOF) error {
			if parity := g.Header.ViewParity; slices.Min(parity[:]) == 0 || g.Size() != len(p.bytes()) {
				t.Errorf("parity %v, and a size of %d for %d bytes", parity, g.Size(), len(p.bytes()))
			}
			return nil
		})
	})
	_, clean, _ := decodeViews(t, p.bytes(), wz.DecodeOptions{})
	_, got, report := decodeViews(t, slices.Concat(channel.Loss(0.08, 1).Apply(p)...), wz.DecodeOptions{})
	if report.Damage.RepairedPackets == 0 || !reflect.DeepEqual(got, clean) {
		t.Errorf("light loss is not repaired: %+v", report.Damage)
	}
}

func TestStereoStaysInStepUnderLoss(t *testing.T) {
	left, right := newViews(9)
	for _, f := range right.Frames {
		clear(f.Planes[0].Pix) // so that the views cannot be taken for each other
	}
	p, _ := encode(t, left, wz.Options{Right: source(right), Code: wz.CodeFGS, GOF: 2, PacketSize: 150})
	for seed := range uint64(60) {
		arrived := append(slices.Clone(p[:12]), channel.Loss(0.4, seed).Apply(p[12:])...)
		l, r, _ := decodeViews(t, slices.Concat(arrived...), wz.DecodeOptions{})
		if len(l) != len(r) || len(l) > 9 {
			t.Fatalf("seed %d: %d left and %d right frames", seed, len(l), len(r))
		}
		for i := range l {
			if slices.Max(l[i].Planes[0].Pix) < 50 {
				t.Fatalf("seed %d: left frame %d shows the right view", seed, i)
			}
		}
	}
}

func TestStereoErrors(t *testing.T) {
	left, right := newViews(3)
	for want, o := range map[string]wz.Options{
		"right view is too short": {Right: yuv.NewSource(right.Header, right.Frames[:2])},
		"right view is too long":  {Right: yuv.NewSource(right.Header, slices.Repeat(right.Frames, 2))},
		"right view is 16x16":     {Right: source(newClip(yuv.Format{Width: 16, Height: 16, Depth: 8}, 3))},
		"only 3 frames":           {Right: source(right), Start: 3},
		"neither x264":            {Right: source(right), BaseEncoder: wz.BaseX264},
		"at most 128":             {Right: source(right), GOF: 129},
		"for two views":           {Loss: 0.1, Protect: wz.ProtectStereo},
	} {
		o.Code = wz.CodeNone
		e, err := wz.NewEncoder(o)
		if err == nil {
			_, err = e.Encode(t.Context(), &bytes.Buffer{}, source(left))
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	one, _ := encode(t, left, wz.Options{Code: wz.CodeNone})
	two, _ := encode(t, left, wz.Options{Code: wz.CodeNone, Right: source(right)})
	for want, c := range map[string]struct {
		data []byte
		o    wz.DecodeOptions
	}{
		"only one view":             {one.bytes(), wz.DecodeOptions{Right: func(*yuv.Frame) error { return nil }}},
		"takes no side information": {two.bytes(), wz.DecodeOptions{SideInfo: source(left)}},
		"joins a stereo stream":     {append(one.bytes(), two.bytes()...), wz.DecodeOptions{}},
	} {
		if _, _, err := tryDecode(t, c.data, c.o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
