package wz_test

import (
	"io"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/extract"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/yuv"
)

func TestProtection(t *testing.T) {
	const rate, packetSize = 300, 128
	c := newClip(tiny, 8)
	bare, _ := encode(t, c, wz.Options{Code: wz.CodeNone, PacketSize: packetSize})
	beyondBare := func(data []byte) float64 {
		return c.Header.Rate.Kbps(int64(len(data)-len(bare.bytes())), len(c.Frames))
	}
	for name, o := range map[string]wz.Options{
		"ldpc rs":       {Loss: 0.2, Protect: wz.ProtectRS},
		"fgs lt":        {Code: wz.CodeFGS, Loss: 0.2, Protect: wz.ProtectLT},
		"fgs realtime":  {Code: wz.CodeFGS, Preset: wz.PresetRealtime, LossUpTo: 0.3, Protect: wz.ProtectRS},
		"fgs re-rs":     {Code: wz.CodeFGS, Loss: 0.2, Protect: wz.ProtectRERS},
		"fgs window-lt": {Code: wz.CodeFGS, Preset: wz.PresetRealtime, Loss: 0.2, Protect: "window-lt:gamma=0.2"},
		"raptor":        {Code: wz.CodeRaptor, Loss: 0.2, Protect: "raptor10"},
	} {
		t.Run(name, func(t *testing.T) {
			o.Rate, o.PacketSize = rate, packetSize
			coded, sent := encode(t, c, o)
			if got := beyondBare(coded.bytes()); math.Abs(got/rate-1) > 0.03 {
				t.Errorf("%.1f kb/s beyond the bare base layer, want %d", got, rate)
			}
			if slices.ContainsFunc(coded, func(p []byte) bool { return len(p) > packetSize }) {
				t.Error("a packet is too long")
			}
			clean, report := decode(t, coded.bytes(), wz.DecodeOptions{})
			if report.Damage != (wz.Damage{}) || len(report.Warnings) > 0 || !slices.Equal(report.Bytes, sent.Bytes) {
				t.Errorf("with no loss: %+v", report)
			}
			lossy := channel.Loss(0.05, 1)
			frames, report := decode(t, packets(lossy.Apply(coded)).bytes(), wz.DecodeOptions{})
			if !reflect.DeepEqual(frames, clean) || report.Damage.RepairedPackets == 0 || report.Damage.ConcealedMacroblocks > 0 {
				t.Errorf("a mild loss changed the picture, or was not reported: %+v", report)
			}

			two, _ := decode(t, coded.bytes(), wz.DecodeOptions{Layers: 2})
			short := cut(t, coded, func(w io.Writer, r *container.Reader) error { return extract.Layers(w, r, 2) })
			if again, _ := decode(t, short, wz.DecodeOptions{}); !reflect.DeepEqual(again, two) {
				t.Error("a stream cut to two layers decodes differently")
			}
			short = cut(t, coded, func(w io.Writer, r *container.Reader) error { return extract.Rate(w, r, rate*2/3) })
			frames, report = decode(t, short, wz.DecodeOptions{})
			if beyondBare(short) > 1.01*rate*2/3 || len(report.Bytes) < 2 || report.BaseProtection < sent.BaseProtection*9/10 || len(report.Warnings) > 0 {
				t.Errorf("cut to %.1f kb/s and %.2f dB: %+v", beyondBare(short), psnr(t, c, frames), report)
			}
		})
	}
}

func TestSingleLayerProtectionIsWithinItsRate(t *testing.T) {
	const rate = 200
	c := newClip(tiny, 20)
	coded, sent := encode(t, c, wz.Options{Code: wz.CodeNone, BaseRate: rate, Loss: 0.1, PacketSize: 200})
	got, share := c.Header.Rate.Kbps(int64(len(coded.bytes())), 20), float64(sent.BaseProtection)/float64(sent.Bytes[0])
	if math.Abs(got/rate-1) > 0.03 || share < 0.15 || share > 0.35 {
		t.Errorf("%.1f kb/s, of which %.2f is protection", got, share)
	}
}

func TestConcealmentIsCounted(t *testing.T) {
	coded, _ := encode(t, newClip(tiny, 6), wz.Options{Code: wz.CodeNone, GOF: 2})
	const header, frames = 1, 2 // packets in a GOF
	lossy := slices.Concat(coded[header:header+frames], coded[2*(header+frames):len(coded)-1])
	got, report := decode(t, lossy.bytes(), wz.DecodeOptions{})
	want := wz.Damage{LostPackets: 1, LostHeaders: 1, ConcealedMacroblocks: 12, FrozenFrames: 2}
	if len(got) != 6 || report.Damage != want {
		t.Errorf("%d frames and %+v, want 6 and %+v", len(got), report.Damage, want)
	}
}

// mappedSource claims that the first macroblock of every frame was concealed.
type mappedSource struct{ yuv.Source }

func (mappedSource) DamageMap() []wz.Macroblock {
	return append([]wz.Macroblock{wz.MacroblockConcealed}, make([]wz.Macroblock, 11)...)
}

func TestSideInfoBringsItsDamageMap(t *testing.T) {
	c := newClip(tiny, 2)
	coded, _ := encode(t, c, wz.Options{})
	if _, report := decode(t, coded.bytes(), wz.DecodeOptions{SideInfo: mappedSource{source(c)}}); report.Damage.ConcealedMacroblocks != 2 {
		t.Errorf("got %+v", report.Damage)
	}
}
