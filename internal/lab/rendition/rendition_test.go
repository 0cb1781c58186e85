package rendition

import (
	"testing"

	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// source is in a format that no codec takes as it is.
var source = scene.Frames(yuv.Format{Width: 65, Height: 65, Depth: 10}, 3, 1)

func needFFmpeg(t *testing.T, c Codec) {
	t.Helper()
	if err := c.Check(t.Context()); err != nil {
		t.Skipf("there is no FFmpeg with %s: %v", c.Name, err)
	}
}

func TestEachOfFFmpegsCodecsMakesACopyInStep(t *testing.T) {
	for _, c := range Codecs {
		t.Run(c.Name, func(t *testing.T) {
			needFFmpeg(t, c)
			made, err := c.Near(t.Context(), source, 40)
			if err != nil || len(made.Frames) != len(source) || made.Frames[0].Format != source[0].Format {
				t.Fatalf("%d frames, %v", len(made.Frames), err)
			}
			own, next := yuv.Compare(source[1], made.Frames[1]), yuv.Compare(source[2], made.Frames[1])
			if made.PSNR < 30 || made.PSNR > 50 || own.Plane(0) <= next.Plane(0) {
				t.Errorf("the copy has %.1f dB; its second frame has %.1f, and %.1f against the third", made.PSNR, own.Plane(0), next.Plane(0))
			}
		})
	}
}

func TestAtLeastIsJustAbove(t *testing.T) {
	needFFmpeg(t, X264)
	if made, err := X264.AtLeast(t.Context(), source, 36); err != nil || made.PSNR < 36 || made.PSNR > 36.5 {
		t.Errorf("for 36 dB it gives %.2f, %v", made.PSNR, err)
	}
}
