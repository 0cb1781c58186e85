package wz_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// otherCopy returns an encode of a clip that the Wyner-Ziv encoder has not seen. It goes
// backwards through the frames, so that its errors are not those of any base layer.
func otherCopy(t *testing.T, c scene.Clip, qp int) []*yuv.Frame {
	c.Frames = slices.Clone(c.Frames)
	slices.Reverse(c.Frames)
	coded, _ := encode(t, c, wz.Options{Code: wz.CodeNone, BaseQP: qp})
	frames, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
	slices.Reverse(frames)
	return frames
}

// over decodes a stream over side information, and returns the PSNR of the result.
func over(t *testing.T, c scene.Clip, coded packets, side []*yuv.Frame) (float64, []*yuv.Frame, *wz.Report) {
	t.Helper()
	h := c.Header
	h.Format = side[0].Format
	frames, report := decode(t, coded.bytes(), wz.DecodeOptions{SideInfo: yuv.NewSource(h, side)})
	return psnr(t, c, frames), frames, report
}

func TestAnyGoodEnoughPicture(t *testing.T) {
	c := newClip(qcif, 9)
	coded, _ := encode(t, c, wz.Options{PacketSize: 100})
	exact, _ := encode(t, c, wz.Options{PacketSize: 100, NoMargin: true})
	quality := func(p packets, o wz.DecodeOptions) float64 {
		frames, _ := decode(t, p.bytes(), o)
		return psnr(t, c, frames)
	}
	full := quality(coded, wz.DecodeOptions{})

	t.Run("the margin costs little", func(t *testing.T) {
		if cost := quality(exact, wz.DecodeOptions{}) - full; cost < 0.1 || cost > 0.7 {
			t.Errorf("%.2f dB", cost)
		}
	})
	t.Run("quality falls by steps", func(t *testing.T) {
		// One codeword that fails takes many with it, so a single scene says little.
		const scenes = 3
		least, added := map[int]float64{31: 0.75, 34: 0.1, 40: 0}, map[int]float64{}
		for seed := range uint32(scenes) {
			c := scene.Clip{Header: c.Header, Frames: scene.Frames(qcif, len(c.Frames), 7+seed)}
			coded, report := encode(t, c, wz.Options{PacketSize: 100})
			for qp := range least {
				side := otherCopy(t, c, qp)
				got, _, _ := over(t, c, coded, side)
				added[qp] += (got - psnr(t, c, side)) / (luma(report.PSNR) - luma(report.BasePSNR)) / scenes
			}
		}
		for qp, share := range added {
			if share <= least[qp] {
				t.Errorf("a copy at QP %d gains %.2f of what the base layer does", qp, share)
			}
		}
	})
	t.Run("lost slices are repaired", func(t *testing.T) {
		fgs, _ := encode(t, c, wz.Options{PacketSize: 100, Code: wz.CodeFGS})
		const trials = 4
		var lead, exactLead float64
		for seed := range uint64(trials) {
			after := func(p packets) float64 {
				return quality(channel.Only(container.RoleBase, channel.Loss(0.04, seed)).Apply(p), wz.DecodeOptions{}) / trials
			}
			lead, exactLead = lead+after(coded)-after(fgs), exactLead+after(exact)-after(fgs)
		}
		if lead < 2.5 || exactLead > lead-2 {
			t.Errorf("%.2f dB over FGS, and %.2f with no margin", lead, exactLead)
		}
	})
	t.Run("damage after the key frame spares the frames before", func(t *testing.T) {
		late := func(p []byte) bool {
			l, _ := container.LabelOf(p)
			return l.Role == container.RoleBase && l.Slot.Index > 5
		}
		frames, report := decode(t, slices.DeleteFunc(slices.Clone(coded), late).bytes(), wz.DecodeOptions{})
		whole, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
		early := scene.Clip{Frames: c.Frames[:5]}
		if got, want := psnr(t, early, frames[:5]), psnr(t, early, whole[:5]); report.FailedPlanes == 0 || got < want-0.2 {
			t.Errorf("%d codewords failed; the early frames have %.2f dB, and %.2f with no damage", report.FailedPlanes, got, want)
		}
	})
	t.Run("a far better copy is not spoilt", func(t *testing.T) {
		for _, side := range [][]*yuv.Frame{otherCopy(t, c, 22), otherCopy(t, c, 16), otherCopy(t, c, 4)} {
			if got, _, _ := over(t, c, coded, side); got < psnr(t, c, side) {
				t.Errorf("%.2f dB from a copy of %.2f", got, psnr(t, c, side))
			}
		}
	})
	t.Run("a frame out of step is no worse, and is reported", func(t *testing.T) {
		side := scene.Frames(qcif, len(c.Frames)+1, 7)[1:]
		got, _, report := over(t, c, coded, side)
		if got < psnr(t, c, side) || !strings.Contains(strings.Join(report.Warnings, " "), "step") {
			t.Errorf("%.2f dB from %.2f; warnings %q", got, psnr(t, c, side), report.Warnings)
		}
	})
	t.Run("the wrong clip is shown as it is, and is reported", func(t *testing.T) {
		side := scene.Frames(qcif, len(c.Frames), 8)
		_, frames, report := over(t, c, coded, side)
		if !reflect.DeepEqual(frames, side) || !strings.Contains(strings.Join(report.Warnings, " "), "same clip") {
			t.Errorf("warnings %q", report.Warnings)
		}
	})
}

func TestCopiesThatTheEncoderNeverSees(t *testing.T) {
	c := newClip(qcif, 6)
	side := otherCopy(t, c, 34)
	quality := psnr(t, c, side)
	for name, o := range map[string]wz.Options{"no base": {NoBase: true}, "a better base": {BaseQP: 28}} {
		o.SidePSNR, o.Rate = quality-0.1, 400
		coded, sent := encode(t, c, o)
		if got, _, report := over(t, c, coded, side); got < quality+3 {
			t.Errorf("%s: %.2f dB from a copy of %.2f; %q", name, got, quality, report.Warnings)
		}
		frames, _, err := tryDecode(t, coded.bytes(), wz.DecodeOptions{})
		if o.NoBase != errors.Is(err, wz.ErrNeedSideInfo) {
			t.Errorf("%s, with no side information: %v", name, err)
		}
		if !o.NoBase && yuv.Compare(c.Frames[3], frames[3]) != sent.PSNR[3] {
			t.Errorf("%s: the encoder reports another quality than its own base layer gives", name)
		}
	}
}

func TestBaseOfAnotherSize(t *testing.T) {
	c := newClip(yuv.Format{Width: 97, Height: 64, Depth: 10}, 3)
	var small, scaled []*yuv.Frame
	for _, f := range c.Frames {
		small = append(small, baselayer.Scale(f, yuv.Format{Width: 48, Height: 32, Depth: 8}))
		scaled = append(scaled, baselayer.Scale(small[len(small)-1], c.Header.Format))
	}
	coded, _ := encode(t, c, wz.Options{Base: yuv.NewSource(yuv.Header{Format: small[0].Format, Rate: c.Header.Rate}, small), Step: 8})
	if got, _, report := over(t, c, coded, small); got < psnr(t, c, scaled)+5 || report.FailedPlanes > 0 {
		t.Errorf("%.2f dB from a base of %.2f; %q", got, psnr(t, c, scaled), report.Warnings)
	}
}

func TestNoSinglePacketIsFatal(t *testing.T) {
	c := newClip(tiny, 4)
	for _, o := range []wz.Options{{}, {Preset: wz.PresetRealtime}, {Code: wz.CodeRaptor}} {
		o.Rate, o.PacketSize = 200, 200
		coded, _ := encode(t, c, o)
		base, _ := decode(t, coded.bytes(), wz.DecodeOptions{BaseOnly: true})
		for i, p := range coded {
			if l, _ := container.LabelOf(p); l.Role == container.RoleBase {
				continue
			}
			frames, _ := decode(t, slices.Concat(slices.Concat(coded[:i], coded[i+1:])...), wz.DecodeOptions{})
			if gain := psnr(t, c, frames) - psnr(t, c, base); gain < 1 {
				t.Errorf("%s %s: without packet %d of %d, the gain is %.2f dB", o.Code, o.Preset, i, len(coded), gain)
			}
		}
	}
}

// The same symbols answer lost packets and a damaged base layer.
func TestSpareSymbolsServeEitherNeed(t *testing.T) {
	c := newClip(qcif, 6)
	coded, _ := encode(t, c, wz.Options{Code: wz.CodeRaptor, Loss: 0.2, Protect: wz.ProtectNone, NoMargin: true, PacketSize: 100})
	whole, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
	lossy, _ := decode(t, packets(channel.Only(container.RoleEnhancement, channel.Loss(0.1, 1)).Apply(coded)).bytes(), wz.DecodeOptions{})
	if !reflect.DeepEqual(lossy, whole) {
		t.Errorf("%.2f dB with 10%% of the symbols lost, and %.2f with all", psnr(t, c, lossy), psnr(t, c, whole))
	}
	side := otherCopy(t, c, 33)
	if got, _, report := over(t, c, coded, side); got < psnr(t, c, whole)-1.5 {
		t.Errorf("%.2f dB over a copy of %.2f, and %.2f over the base layer; %q", got, psnr(t, c, side), psnr(t, c, whole), report.Warnings)
	}
}

func TestFramesWithNoBitsInheritTheRepair(t *testing.T) {
	c := newClip(qcif, 9)
	coded, _ := encode(t, c, wz.Options{PacketSize: 100, BaseLoss: 0.05, Rate: 150})
	slice := 0
	damaged := slices.DeleteFunc(slices.Clone(coded), func(p []byte) bool {
		if l, _ := container.LabelOf(p); l.Role == container.RoleBase {
			slice++
			return slice == 20 || slice == 21 // early, so that the damage spreads to the other frames
		}
		return false
	})
	whole, _ := decode(t, coded.bytes(), wz.DecodeOptions{})
	frames, _ := decode(t, damaged.bytes(), wz.DecodeOptions{})
	for i := range frames {
		if lost := yuv.Compare(c.Frames[i], whole[i]).Plane(0) - yuv.Compare(c.Frames[i], frames[i]).Plane(0); lost > 0.6 {
			t.Errorf("frame %d loses %.2f dB", i, lost)
		}
	}
}
