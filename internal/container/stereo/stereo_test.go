package stereo

import (
	"math"
	"testing"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func TestFitRecoversTansCurves(t *testing.T) {
	// His Table 3.1, for "Soccer".
	want := Curves{
		{2.978e11, 10249, 120330, Triple{1, 0, 0}},
		{1.513e14, -23018, 2209000, Triple{0.456, 1, 0}},
		{1.496e14, 19482, 6003200, Triple{0.333, 0.235, 1}},
	}
	var samples []Sample
	for _, offsets := range append([]Triple{{}}, sampleOffsets[:]...) {
		rate := Triple{1e5, 9e5, 4e5}
		for l, offset := range offsets {
			rate[l] *= math.Exp2(-offset / halvingQP)
		}
		samples = append(samples, Sample{Rate: rate, Distortion: want.At(rate)})
	}
	got := fit(samples)
	if _, worst := got.Errors(samples); worst.sum() > 0.003 || math.Abs(got[Left].Fractions[Intra]-0.456) > 0.02 || math.Abs(got[Right].Fractions[Left]-0.235) > 0.02 {
		t.Errorf("fitted %v, with errors of up to %v", got, worst)
	}
}

func TestPropagation(t *testing.T) {
	var frames []*yuv.Frame
	for _, level := range []uint16{10, 14, 13, 13} {
		f := yuv.NewFrame(yuv.Format{Width: 32, Height: 16, Chroma: yuv.Grey, Depth: 8})
		for i := range f.Planes[0].Pix {
			f.Planes[0].Pix[i] = level + uint16(i%32/16)
		}
		frames = append(frames, f)
	}
	// For each sample, over T = 2: a miss of 1 in four frames; one of 3 in a frame and
	// a half; and misses of 4 and 0.5, each in a frame and a quarter on average.
	if got, want := propagation(frames), (Triple{4.0 / 2, 9 * 1.5 / 2, 16.25 * 1.25 / 2}); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParityGoesWhereLossCostsMost(t *testing.T) {
	c, shape := &Channel{Low: 0.1, High: 0.1}, Shape{Packets: 100, Bytes: 10000, ParitySize: 100}
	if got := c.lostFraction(100, 0); math.Abs(got-0.1) > 1e-6 {
		t.Errorf("with no parity, %v is lost", got)
	}
	if p := c.Divide([NumLayers]Shape{shape, shape, shape}, Triple{1e4, 1e3, 10}, 7000); p[Intra] <= p[Left] || p[Left] <= p[Right] || p[Intra]+p[Left]+p[Right] != 70 {
		t.Errorf("parity %v", p)
	}
}

func TestAllocateFillsTheBudget(t *testing.T) {
	h := yuv.Header{Format: yuv.Format{Width: 96, Height: 64, Depth: 8}, Rate: yuv.Rate{Num: 60, Den: 1}}
	for _, frames := range []int{2, 8} {
		bytes := 1200 + 600*frames
		j := Job{Frames: scene.Frames(h.Format, frames, 1), Settings: baselayer.Settings{SliceBytes: 60, Video: h}}
		source := math.Inf(1)
		for i, c := range []*Channel{nil, {Low: 0.03, High: 0.03}, {Low: 0.1, High: 0.3}} {
			a, err := j.Allocate(t.Context(), c, bytes)
			if err != nil {
				t.Fatal(err)
			}
			total := a.Rate.sum()
			for l, n := range a.Parity {
				total += float64(n * a.Shapes[l].ParitySize)
			}
			if total > float64(bytes) || total < 0.93*float64(bytes) || a.Rate.sum() >= source {
				t.Errorf("%d frames, channel %d: layers of %v bytes and parity %v make %v", frames, i, a.Rate, a.Parity, total)
			}
			source = a.Rate.sum()
		}
	}
}
