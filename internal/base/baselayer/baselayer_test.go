package baselayer

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func worstPSNR(a, b []*yuv.Frame) float64 {
	worst := 100.0
	for i, f := range a {
		for plane := range f.Planes {
			worst = min(worst, yuv.Compare(f, b[i]).Plane(plane))
		}
	}
	return worst
}

func TestConvertKeepsThePicture(t *testing.T) {
	for chroma := yuv.C420; chroma <= yuv.Grey; chroma++ {
		format := yuv.Format{Width: 351, Height: 145, Chroma: chroma, Depth: 8 + int(chroma)}
		f := scene.Frames(format, 1, 1)
		back := Convert(Convert(f[0], baseFormat(format)), format)
		if psnr := worstPSNR(f, []*yuv.Frame{back}); back.Format != format || psnr < 36 {
			t.Errorf("%v: %.1f dB", format, psnr)
		}
	}
}

func TestFiltersAreCentred(t *testing.T) {
	ramp := []int32{0, 400, 800, 1200, 1600, 2000, 2400, 2800, 3200, 3600}
	if got := halve(ramp)[2]; got != 1800 {
		t.Errorf("halving gives %d, want 1800", got)
	}
	if got := double(ramp)[8:10]; !slices.Equal(got, []int32{1500, 1700}) {
		t.Errorf("doubling gives %d, want [1500 1700]", got)
	}
}

func TestEncoders(t *testing.T) {
	video := yuv.Header{
		Format: yuv.Format{Width: 176, Height: 144, Depth: 8}, Rate: yuv.Rate{Num: 30000, Den: 1001},
		Tags: []string{"Ip", "A12:11", "C420mpeg2", colour.FullRangeTag, "XCICP=22,16,9"},
	}
	frames := scene.Frames(video.Format, 8, 1)
	for name, e := range map[string]Encoder{"builtin": Builtin{}, "x264": X264{}} {
		t.Run(name, func(t *testing.T) {
			if x264, ok := e.(X264); ok && x264.Check(t.Context()) != nil {
				t.Skip("needs FFmpeg with x264")
			}
			const target, sliceBytes = 9000, 188
			g, err := e.Encode(t.Context(), frames, Settings{Bytes: target, SliceBytes: sliceBytes, Video: video})
			if err != nil {
				t.Fatal(err)
			}
			if size := g.Size(); size < target*97/100 || size > target*103/100 {
				t.Errorf("%d bytes for a target of %d", size, target)
			}
			for _, nal := range g.nals() {
				if len(nal) > sliceBytes {
					t.Errorf("a NAL unit has %d bytes", len(nal))
				}
			}
			decoded, err := Decode(g, video.Format)
			if err != nil || worstPSNR(frames, decoded) < 30 {
				t.Fatalf("bad pictures (error %v)", err)
			}
			r, err := NewReader(bytes.NewReader(g.AnnexB()))
			if err != nil || !IsAnnexB(g.AnnexB()) {
				t.Fatalf("not Annex B (error %v)", err)
			}
			bare, err := yuv.ReadFrames(r, 99)
			if err != nil || !reflect.DeepEqual(bare, decoded) || !reflect.DeepEqual(r.Header(), video) {
				t.Errorf("the bare stream differs: %+v (error %v)", r.Header(), err)
			}
		})
	}
}

func FuzzParseGOF(f *testing.F) {
	f.Add([]byte("\x00\x00\x01\x67ab\x00\x00\x01\x06sei\x00\x00\x00\x01\x65\x80\x00\x00\x01\x65\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if g := parseGOF(data); !reflect.DeepEqual(parseGOF(g.AnnexB()), g) {
			t.Errorf("%x does not survive being rewritten", data)
		}
	})
}
