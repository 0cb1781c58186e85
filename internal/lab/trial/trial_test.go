package trial

import (
	"math"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func newBench() *Bench {
	return NewBench(scene.NewClip(yuv.Format{Width: 96, Height: 64, Depth: 8}, 4), jobs.New(jobs.Options{}))
}

func run(t *testing.T, cases ...*Case) {
	t.Helper()
	if err := Run(t.Context(), cases[0].Bench.jobs, cases); err != nil {
		t.Fatal(err)
	}
}

func TestLadderMatchesSizes(t *testing.T) {
	ours, fgs := newBench().Ladder("wz", wz.Options{BaseEncoder: wz.BaseBuiltin}, 4)
	run(t, append(ours, fgs...)...)
	for n := 1; n <= 4; n++ {
		if ours[n].Kbps() <= ours[n-1].Kbps() || ours[n].Lead(ours[n-1]).Mean < 0 || math.Abs(fgs[n].Kbps()/ours[n].Kbps()-1) > 0.03 {
			t.Errorf("layer %d has %s, after %s; FGS has %s", n, ours[n].RateCell().Text, ours[n-1].RateCell().Text, fgs[n].RateCell().Text)
		}
	}
}

func TestWhatIsLostCountsAsGrey(t *testing.T) {
	b := newBench()
	c := &Case{
		Bench: b, Source: b.Encode(wz.Options{Code: wz.CodeNone, BaseEncoder: wz.BaseBuiltin}), Trials: 2,
		Link: func(i int) channel.Channel { return channel.Trace([]bool{i == 1}) },
	}
	run(t, c)
	var want yuv.PSNR
	for _, f := range b.Frames {
		want.Add(f, grey(f.Format))
	}
	whole, lost := c.Outcomes[0], c.Outcomes[1]
	if whole.Arrived != whole.Sent || whole.PSNR[0] < 28 || lost.Arrived != 0 || lost.PSNR[0] != want.Plane(0) || len(lost.FramePSNR) != 4 {
		t.Errorf("with no loss: %+v\nwith all lost: %+v", whole, lost)
	}
}

func TestHighMeetsItsRate(t *testing.T) {
	if !HasX264(t.Context()) {
		t.Skip("there is no FFmpeg with x264")
	}
	b := newBench()
	c := &Case{Bench: b, Source: b.High(300, 2)}
	if run(t, c); math.Abs(c.Kbps()/300-1) > 0.1 || c.PSNR().Mean < 30 {
		t.Errorf("for 300 kb/s, x264 gives %s", c.RateCell().Text)
	}
}

func TestErrorMap(t *testing.T) {
	format := yuv.Format{Width: 4, Height: 2, Depth: 8}
	original, f := grey(format), grey(format)
	f.Planes[0].Pix[1] += FullError / 2
	f.Planes[0].Pix[2] -= 2 * FullError
	errors := Still("", yuv.Header{Format: format}, f, original).Error
	for x, want := range []uint32{255, 128, 0} {
		if got, _, _, _ := errors.At(x, 0).RGBA(); got>>8 != want {
			t.Errorf("pixel %d is %d, want %d", x, got>>8, want)
		}
	}
}
