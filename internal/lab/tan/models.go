package tan

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/stereo"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

var layerNames = [stereo.NumLayers]string{"I", "Left P", "Right P"}

// paperErrors are the mean errors of Tan's fits, in per cent, for Rena and Soccer.
var paperErrors = [2]stereo.Triple{{3.62, 7.60, 9.19}, {1.00, 5.87, 8.89}}

// A rung is what one QP gives: the left view alone, the right alone, and both together.
type rung struct {
	Kbps [3]float64
	PSNR [4]float64 // of each alone, and of each together
}

// A fit is the curves of one first pass, and the samples that they were and were not fitted to.
type fit struct {
	Curves        stereo.Curves
	Fitted, Fresh []stereo.Sample
}

func models(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	p, err := newPair(s)
	if err != nil {
		return nil, err
	}
	qps := lab.Sized(s, []int{44, 40, 36, 32, 28, 24, 20}, []int{36, 32, 28})
	var list []jobs.Job[rung]
	for _, qp := range qps {
		list = append(list, jobs.Job[rung]{Key: fmt.Sprint("qp ", qp), Do: func(ctx context.Context) (rung, error) { return p.rungAt(ctx, qp) }})
	}
	ladder, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	f, err := jobs.Once(ctx, s.Jobs, "fit", func(ctx context.Context) (fit, error) {
		return p.fitAt(ctx, ladder[len(ladder)/2].Kbps[2], s.Trials, s.Seed)
	})
	if err != nil {
		return nil, err
	}
	page := &finding.Page{}
	addSavings(page, qps, ladder)
	p.addFit(page, f)
	return page, nil
}

func merged(frames []yuv.PSNR) float64 {
	var all yuv.PSNR
	for _, f := range frames {
		all.Merge(f)
	}
	return min(all.Plane(0), trial.Lossless)
}

func (p *pair) rungAt(ctx context.Context, qp int) (r rung, _ error) {
	for i, clip := range []scene.Clip{p.left, p.right, p.left} {
		o := p.base(wz.Options{BaseQP: qp})
		if o.PacketSize = 0; i == 2 {
			o.Right = yuv.NewSource(p.right.Header, p.right.Frames)
		}
		data, report, err := trial.Encode(ctx, clip, o)
		if err != nil {
			return r, err
		}
		if r.Kbps[i], r.PSNR[i] = clip.Kbps(int64(len(data))), merged(report.BasePSNR); report.Stereo {
			r.PSNR[3] = merged(report.RightBasePSNR)
		}
	}
	return r, nil
}

// alone returns the rate that a view needs by itself for a PSNR, or NaN if the ladder does not show it.
func alone(ladder []rung, view int, psnr float64) float64 {
	var psnrs, logRates []float64
	for _, r := range ladder {
		if len(psnrs) == 0 || r.PSNR[view] > psnrs[len(psnrs)-1] {
			psnrs, logRates = append(psnrs, r.PSNR[view]), append(logRates, math.Log(r.Kbps[view]))
		}
	}
	var curve interp.PiecewiseLinear
	if len(psnrs) < 2 || psnr < psnrs[0] || psnr > slices.Max(psnrs) || curve.Fit(psnrs, logRates) != nil {
		return math.NaN()
	}
	return math.Exp(curve.Predict(psnr))
}

func addSavings(page *finding.Page, qps []int, ladder []rung) {
	t := finding.Table{Title: "Rates at equal PSNR", Columns: []string{"QP", "Left, dB", "Right, dB", "Together, kb/s", "Each alone, kb/s", "Saved, %"}}
	var savings []float64
	for i := 1; i < len(ladder)-1; i++ {
		r := ladder[i]
		apart := alone(ladder, 0, r.PSNR[2]) + alone(ladder, 1, r.PSNR[3])
		saved := 100 - 100*r.Kbps[2]/apart
		if !math.IsNaN(saved) {
			savings = append(savings, saved)
		}
		t.Add(fmt.Sprint(qps[i]), append(finding.Numbers(2, r.PSNR[2], r.PSNR[3]), finding.Numbers(1, r.Kbps[2], apart, saved)...)...)
	}
	if len(savings) > 0 {
		page.Verdict = append(page.Verdict, fmt.Sprintf("One stream saves %.1f%% to %.1f%% of the bits of coding each view alone, at equal PSNR.", slices.Min(savings), slices.Max(savings)))
	}
	page.Sections = append(page.Sections, finding.Section{Title: "One stream or two", Tables: []finding.Table{t}, Text: []string{
		"Each view is also coded alone by the same encoder, and its rate is read off at the PSNR that it has in the joint stream.",
	}})
}

// fitAt makes a first pass over the pair as wzenc does, and then tries the curves at QPs drawn from the range of that pass.
func (p *pair) fitAt(ctx context.Context, kbps float64, fresh int, seed uint64) (f fit, err error) {
	h := container.Header{Video: p.bench.Header, Frames: len(p.bench.Frames), PacketSize: packetSize}
	job := stereo.Job{Frames: p.bench.Frames, Settings: baselayer.Settings{SliceBytes: h.SliceRoom(), Video: h.Video}}
	m, err := job.FirstPass(ctx, h.Budget(kbps))
	if err != nil {
		return f, err
	}
	f.Curves, f.Fitted = m.Curves, m.Samples
	random := rand.New(rand.NewPCG(seed, 0))
	for range fresh {
		qp := m.Samples[0].QP
		for l := range qp {
			qp[l] += float64(random.IntN(11) - 5)
		}
		coded, err := job.Encode(ctx, qp)
		if err != nil {
			return f, err
		}
		f.Fresh = append(f.Fresh, coded.Sample)
	}
	return f, nil
}

func (p *pair) addFit(page *finding.Page, f fit) {
	own, _ := f.Curves.Errors(f.Fitted)
	mean, worst := f.Curves.Errors(f.Fresh)
	section := finding.Section{Title: "The models of eqs. 3.4 to 3.6", Text: []string{fmt.Sprintf(
		"The curves are fitted to %d encodes within 5 QP of a centre, and tried on %d others in that range. "+
			"Tan fits one curve over all his rates, and gives its mean error over samples that include those of the fit.", len(f.Fitted), len(f.Fresh))}}
	t := finding.Table{Title: "Error in distortion, %", Columns: []string{"Layer", "Mean, fitted", "Mean, fresh", "Worst, fresh", "Paper, Rena", "Paper, Soccer"}}
	for l, name := range layerNames {
		ours := finding.Numbers(1, 100*own[l], 100*mean[l], 100*worst[l])
		t.Add(name, append(ours, finding.Numbers(2, paperErrors[0][l], paperErrors[1][l])...)...)
		measured, modelled := finding.Series{Name: "measured", Style: finding.Markers}, finding.Series{Name: "model", Style: finding.Markers}
		for _, s := range slices.Concat(f.Fitted, f.Fresh) {
			kbps := p.bench.Kbps(int64(s.Rate[l]))
			measured.Points = append(measured.Points, finding.Point{X: kbps, Y: s.Distortion[l]})
			modelled.Points = append(modelled.Points, finding.Point{X: kbps, Y: f.Curves[l].At(s.Rate)})
		}
		section.Charts = append(section.Charts, finding.Chart{
			Title: "Layer " + name, X: finding.Axis{Label: "Its rate, kb/s"}, Y: finding.Axis{Label: "Its part of the view's MSE"},
			Series: []finding.Series{measured, modelled},
		})
	}
	section.Tables = []finding.Table{t}
	page.Sections = append(page.Sections, section)
	page.Verdict = append(page.Verdict, fmt.Sprintf(
		"On encodes that they were not fitted to, the three models are off by %.1f%%, %.1f%% and %.1f%% on average. Tan has 1.0%% to 9.2%%.",
		100*mean[0], 100*mean[1], 100*mean[2]))
}
