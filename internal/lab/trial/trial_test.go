package trial

import (
	"math"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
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

func TestProtectedHighMeetsItsRateAndRepairsLoss(t *testing.T) {
	if !HasX264(t.Context()) {
		t.Skip("there is no FFmpeg with x264")
	}
	b := newBench()
	source := b.ProtectedHigh(wz.Options{BaseRate: 600, GOF: 4, PacketSize: 120, Protect: wz.ProtectRERS, Loss: 0.1, LossUpTo: 0.1})
	c := &Case{Bench: b, Source: source, Trials: 3, Link: func(i int) channel.Channel {
		return channel.Trace([][]bool{{false}, append(make([]bool, 11), true), {true}}[i])
	}}
	run(t, c)
	whole, repaired, lost := c.Outcomes[0], c.Outcomes[1], c.Outcomes[2]
	if math.Abs(c.Kbps()/600-1) > 0.015 || whole.Bytes > int64(120*whole.Sent) || whole.PSNR[0] < 35 {
		t.Errorf("for 600 kb/s, it gives %.1f dB at %.1f kb/s in %d packets", whole.PSNR[0], c.Kbps(), whole.Sent)
	}
	if repaired.Arrived == repaired.Sent || repaired.PSNR != whole.PSNR || lost.PSNR[0] > 20 {
		t.Errorf("with a twelfth lost: %+v\nwith all lost: %+v", repaired, lost)
	}
}

func TestHighStaysInStepWhenFramesAreLost(t *testing.T) {
	if !HasX264(t.Context()) {
		t.Skip("there is no FFmpeg with x264")
	}
	const gof = 36 // so that the picture order count wraps
	b := NewBench(scene.NewClip(yuv.Format{Width: 48, Height: 32, Depth: 8}, gof+4), jobs.New(jobs.Options{}))
	source := b.ProtectedHigh(wz.Options{BaseRate: 400, GOF: gof, PacketSize: 200, Protect: wz.ProtectNone, Loss: 0.1, LossUpTo: 0.1})
	// without plays the stream with no slices of some frames, and returns when those are shown.
	without := func(drop func(first int, nal []byte) bool) (frames []*yuv.Frame, lost []int) {
		edited := source.Edit(func(g *container.GOF) {
			for i, nals := range g.Base {
				if drop(g.Header.First, nals[0]) {
					g.Base[i], lost = nil, append(lost, g.Header.First+shownAt(g.Header.Params[0], nals[0], i))
				}
			}
		})
		video, err := b.Played(t.Context(), edited)
		if err != nil {
			t.Fatal(err)
		}
		return video.Frames, lost
	}
	same := func(a, b *yuv.Frame) bool { return slices.Equal(a.Planes[0].Pix, b.Planes[0].Pix) }

	whole, _ := without(func(int, []byte) bool { return false })
	for i, f := range whole {
		if psnr := yuv.Compare(b.Frames[i], f); psnr.Plane(0) < 30 || i > 0 && same(f, whole[i-1]) {
			t.Errorf("with no loss, frame %d has %.1f dB, or is a repeat", i, psnr.Plane(0))
		}
	}
	frames, lost := without(func(_ int, nal []byte) bool { return nal[0]>>5 == 0 }) // those that nothing refers to
	if len(lost) < 5 {
		t.Fatalf("only frames %v are B frames", lost)
	}
	for i, want := range whole {
		if slices.Contains(lost, i) {
			want = frames[i-1]
		}
		if !same(frames[i], want) {
			t.Errorf("without frames %v, frame %d is wrong", lost, i)
		}
	}
	frames, _ = without(func(first int, nal []byte) bool { return first == 0 && nal[0]&31 == nalIDR })
	if !slices.EqualFunc(frames[gof:], whole[gof:], same) {
		t.Error("the loss of the first frame harms the second GOF")
	}
	frames, _ = without(func(first int, _ []byte) bool { return first == gof })
	if !slices.EqualFunc(frames[:gof], whole[:gof], same) || !same(frames[gof+3], whole[gof-1]) {
		t.Error("the first GOF's last frame does not stand in for the second GOF")
	}
}
