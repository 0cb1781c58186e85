package realtime

import (
	"testing"

	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func TestExpandingWindowsDoBestWithTheSameParity(t *testing.T) {
	clip := scene.NewClip(yuv.Format{Width: 96, Height: 64, Depth: 8}, 20)
	coded, err := encode(t.Context(), clip, 6)
	if err != nil {
		t.Fatal(err)
	}
	points, err := measure(t.Context(), lab.Setup{Trials: 40, Seed: 1}, clip, 6)
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range points[1:] {
		if len(coded.protect(schemes[1+i])) != len(coded.protect(expanding)) || p.PSNR.Mean >= points[0].PSNR.Mean || points[0].PSNR.Mean > p.Clean {
			t.Errorf("scheme %d has %+v, and RE-RS %+v", 1+i, p, points[0])
		}
	}
	if page, err := Experiments[0].RunTiny(t.Context()); err != nil || len(page.Sections[0].Tables[0].Rows) != 1 {
		t.Errorf("%+v, %v", page, err)
	}
}
