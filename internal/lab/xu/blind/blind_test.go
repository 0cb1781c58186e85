package blind

import (
	"math"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newSetting(base wz.BaseEncoder) Setting {
	r := jobs.New(jobs.Options{})
	b := trial.NewBench(scene.NewClip(yuv.Format{Width: 96, Height: 64, Depth: 8}, 3), r)
	return Setting{
		Bench: b, Jobs: r, Planes: planes,
		FGS:      b.Encode(wz.Options{Code: wz.CodeFGS, BaseEncoder: base, BaseQP: 38, Rate: 100, PacketSize: 200}),
		Training: func(seed uint64) channel.Channel { return channel.Macroblocks(0.2, seed) },
	}
}

func TestStandInSlices(t *testing.T) {
	for _, base := range []wz.BaseEncoder{wz.BaseBuiltin, ""} { // The default is x264, if it is there.
		s := newSetting(base)
		sent, err := s.FGS(t.Context())
		check(t, err)
		luma := func(c Concealment, lost int) (frames [][]uint16) {
			arrived, err := s.FGS.Edit(func(g *container.GOF) { g.Base[lost] = nil })(t.Context())
			check(t, err)
			video, err := c.baseLayer(t.Context(), s.Bench, arrived, sent)
			check(t, err)
			for _, f := range video {
				frames = append(frames, f.Planes[0].Pix)
			}
			return frames
		}
		if f := luma(Copy, 2); !slices.Equal(f[2], f[1]) || slices.Equal(f[1], f[0]) {
			t.Errorf("%q: Copy does not repeat the frame before, and that alone", base)
		}
		if f := luma(Motion, 2); slices.Equal(f[2], f[1]) {
			t.Errorf("%q: Motion repeats the frame before", base)
		}
	}
}

func TestLostSliceOfTheFirstFrame(t *testing.T) {
	s := newSetting(wz.BaseBuiltin)
	sent, err := s.FGS(t.Context())
	check(t, err)
	arrived, err := s.FGS.Edit(func(g *container.GOF) { g.Base[0] = g.Base[0][1:] })(t.Context())
	check(t, err)
	for c, grey := range map[Concealment]bool{Copy: false, CopyOrGrey: true} {
		video, err := c.baseLayer(t.Context(), s.Bench, arrived, sent)
		check(t, err)
		if corner := video[0].Planes[0].Pix[:8]; slices.Equal(corner, slices.Repeat([]uint16{128}, 8)) != grey {
			t.Errorf("concealment %d gives %v", c, corner)
		}
	}
}

func TestCoderAddsToTheBaseLayerWithinTheRate(t *testing.T) {
	s := newSetting(wz.BaseBuiltin)
	source, receiver := s.Coder(Conditions{})
	base, fgs := &trial.Case{Name: "base", Source: s.FGS.Layers(0)}, &trial.Case{Name: "FGS", Source: s.FGS}
	whole := &trial.Case{Name: "whole", Source: source, Receiver: receiver}
	cut := &trial.Case{Name: "cut", Receiver: receiver, Source: source.Edit(func(g *container.GOF) { g.Layers[1][0] = g.Layers[1][0][:1] })}
	cases := []*trial.Case{base, fgs, whole, cut}
	for _, c := range cases {
		c.Bench = s.Bench
	}
	check(t, trial.Run(t.Context(), s.Jobs, cases))
	if whole.Lead(base).Mean < 0.2 || whole.Kbps() > 1.02*fgs.Kbps() {
		t.Errorf("it gains %.2f dB at %.0f kb/s, where FGS has %.0f", whole.Lead(base).Mean, whole.Kbps(), fgs.Kbps())
	}
	if failed := cut.Outcomes[0].FailedPlanes; failed < (planes-1)*len(codedBands) || cut.Lead(whole).Mean >= 0 {
		t.Errorf("with the second layer cut short, %d codewords are not decoded", failed)
	}
}

// One plane mends an error of a quarter of the period, if the noise has such errors.
func TestTopPlanePullsInALargeError(t *testing.T) {
	const x, y = 0, 256 * picture.Unit
	side := []int16{y}
	newModel(64, gaussian(100*100)).reconstruct(1, []int16{x}, side)
	if math.Abs(float64(side[0])) > y/2 {
		t.Errorf("the estimate is %d, from %d", side[0], y)
	}
}

func TestAllocationTakesThePlanesThatFit(t *testing.T) {
	const n = 10000
	h := entropies{{0.1, 0.01, 0.01}, {0.1, 0.02, 0.02}, {0.2, 0.1, 0.1}, {0.4, 0.3, 0.3}}
	for budget, want := range map[int]int{500: 1, 5000: 2, 25000: 4} {
		codes, spent := h.allocate(n, budget, h.planesThatFit(n, budget)), 0
		for _, plane := range codes {
			spent += plane[0].M + plane[1].M + plane[2].M
		}
		if len(codes) != want || spent > budget || spent < budget*9/10 || codes[0][0].M <= codes[0][1].M {
			t.Errorf("%d bits give %v", budget, codes)
		}
	}
}
