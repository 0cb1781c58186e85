// Package standard measures wz at the standard point: a base layer at QP 32, and
// an enhancement of twice its rate.
package standard

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// Experiments give the figures of docs/results/quality.md.
var Experiments = []lab.Experiment{
	{Name: "wz-standard", Title: "Every preset and baseline at the standard point", Source: source, MaxClips: lab.AnyNumber, Run: everything},
	{Name: "wz-long", Title: "The two main presets at the standard point, for long clips", Source: source, MaxClips: lab.AnyNumber, Run: presets},
}

const (
	source = "wz's own results"
	gof    = 20
)

// A pair is a stream, and FGS encoded anew for the same size.
type pair struct{ ours, fgs *trial.Case }

func (p pair) lead() float64 { return p.ours.Lead(p.fgs).Mean }

// A row is all that is measured on one clip.
type row struct {
	bench                                        *trial.Bench
	base, h264, high                             *trial.Case
	best, slow, realtime, half, paper, paperStep pair
}

// measure returns a row for each clip: with all, the whole of it, and otherwise its base, best and realtime.
func measure(ctx context.Context, s lab.Setup, all bool) (rows []row, err error) {
	var cases []*trial.Case
	for _, clip := range s.Clips {
		b := trial.NewBench(clip, s.Jobs)
		newCase := func(name string, source trial.Source, cost float64) *trial.Case {
			cases = append(cases, &trial.Case{Bench: b, Name: name, Source: source, Cost: cost})
			return cases[len(cases)-1]
		}
		newPair := func(name string, o wz.Options, cost float64) pair {
			fgs := wz.Options{Code: wz.CodeFGS}
			switch o.Preset {
			case wz.PresetSlow: // which has a better base layer
				fgs.Preset = o.Preset
			case wz.PresetRealtime: // which has this one
				fgs.BaseEncoder = wz.BaseBuiltin
			}
			return pair{newCase(name, b.Encode(o), cost), newCase(name+" FGS", b.Match(b.Encode(o), fgs), 0.2)}
		}
		r := row{
			bench: b, base: newCase("base", b.Encode(wz.Options{Code: wz.CodeNone}), 0.1),
			best: newPair("default", wz.Options{}, 1), realtime: newPair("realtime", wz.Options{Preset: wz.PresetRealtime}, 0.4),
		}
		if all {
			base, err := b.BaseRate(ctx, wz.Options{})
			if err != nil {
				return nil, err
			}
			r.half, r.paper = newPair("half", wz.Options{Rate: base}, 1), newPair("paper", wz.Options{Preset: wz.PresetPaper, Rate: 2 * base}, 0.5)
			r.slow = newPair("slow", wz.Options{Preset: wz.PresetSlow}, 3)
			r.paperStep = newPair("paper step", wz.Options{Preset: wz.PresetPaper}, 0.3)
			r.h264 = newCase("h264", b.Encode(wz.Options{Code: wz.CodeNone, BaseRate: 3 * base}), 0.2)
			if trial.HasX264(ctx) {
				r.high = newCase("x264", b.High(3*base, gof), 0.4)
			}
		}
		rows = append(rows, r)
	}
	return rows, trial.Run(ctx, s.Jobs, cases)
}

func table(title string, rows []row, columns []string, cells func(row) []finding.Cell) finding.Table {
	t := finding.Table{Title: title, Columns: append([]string{"Clip"}, columns...)}
	for _, r := range rows {
		t.Add(r.bench.Name, cells(r)...)
	}
	return t
}

// psnr shows a case's PSNR and rate, if it was measured.
func psnr(c *trial.Case) finding.Cell {
	if c == nil {
		return finding.Cell{}
	}
	return c.RateCell()
}

// ssim shows a case's SSIM and worst frame, if it was measured.
func ssim(c *trial.Case) finding.Cell {
	if c == nil {
		return finding.Cell{}
	}
	return finding.Format(fmt.Sprintf("%%.4f (%.1f)", slices.Min(c.Outcomes[0].FramePSNR)), c.Outcomes[0].SSIM)
}

func everything(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	rows, err := measure(ctx, s, true)
	if err != nil {
		return nil, err
	}
	return page(rows,
		table("PSNR in dB (and real kb/s)", rows, []string{"Base layer", "FGS", "wz default", "wz slow", "wz realtime", "wz paper", "One-layer H.264", "x264 High"}, func(r row) []finding.Cell {
			return []finding.Cell{psnr(r.base), psnr(r.best.fgs), psnr(r.best.ours), psnr(r.slow.ours), psnr(r.realtime.ours), psnr(r.paper.ours), psnr(r.h264), psnr(r.high)}
		}),
		table("Lead over FGS of the same size, in dB", rows, []string{"default", "default, half the enhancement", "slow", "realtime", "paper", "paper, step 32 (total kb/s)"}, func(r row) []finding.Cell {
			return []finding.Cell{
				finding.Signed(r.best.lead()), finding.Signed(r.half.lead()), finding.Signed(r.slow.lead()), finding.Signed(r.realtime.lead()), finding.Signed(r.paper.lead()),
				finding.Format(fmt.Sprintf("%%+.2f (%.0f)", r.paperStep.ours.Kbps()), r.paperStep.lead()),
			}
		}),
		table("Luma SSIM (and the worst frame's PSNR in dB)", rows, []string{"FGS", "wz default", "wz slow", "wz realtime", "x264 High"}, func(r row) []finding.Cell {
			return []finding.Cell{ssim(r.best.fgs), ssim(r.best.ours), ssim(r.slow.ours), ssim(r.realtime.ours), ssim(r.high)}
		}),
	), nil
}

func presets(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	rows, err := measure(ctx, s, false)
	if err != nil {
		return nil, err
	}
	return page(rows, table("PSNR in dB (and real kb/s)", rows, []string{"Base layer", "FGS", "wz default", "wz realtime"}, func(r row) []finding.Cell {
		return []finding.Cell{psnr(r.base), psnr(r.best.fgs), psnr(r.best.ours), psnr(r.realtime.ours)}
	})), nil
}

var detailColumns = []string{"Chroma lead, dB", "Lowest frame, dB", "Highest frame, dB", "Least gain, dB", "f", "Overhead, %", "Failed planes"}

func (r row) details(p pair) []finding.Cell {
	ours, fgs, base := p.ours.Outcomes[0], p.fgs.Outcomes[0], r.base.Outcomes[0]
	chroma, gain := min(ours.PSNR[1]-fgs.PSNR[1], ours.PSNR[2]-fgs.PSNR[2]), math.Inf(1)
	if base.PSNR[1] == trial.Lossless { // flat chroma
		chroma = math.NaN()
	}
	for i, psnr := range ours.FramePSNR {
		gain = min(gain, psnr-base.FramePSNR[i])
	}
	return []finding.Cell{
		finding.Signed(chroma), finding.Number(slices.Min(ours.FramePSNR), 2), finding.Number(slices.Max(ours.FramePSNR), 2), finding.Signed(gain),
		finding.Number(float64(ours.SyndromeBits)/float64(ours.IdealBits), 3),
		finding.Number(100-100*float64(ours.SyndromeBits/8)/float64(ours.Bytes-base.Bytes), 1),
		finding.Format(fmt.Sprintf("%%.0f of %d", ours.Planes), float64(ours.FailedPlanes)),
	}
}

func page(rows []row, tables ...finding.Table) *finding.Page {
	p := &finding.Page{Sections: []finding.Section{
		{Title: "Quality", Tables: tables, Text: []string{"The base layer is at QP 32, and the enhancement has twice its rate. Rates are of whole files, and PSNR is of luma."}},
		{Title: "Detail", Tables: []finding.Table{
			table("The default preset", rows, detailColumns, func(r row) []finding.Cell { return r.details(r.best) }),
			table("The realtime preset", rows, detailColumns, func(r row) []finding.Cell { return r.details(r.realtime) }),
		}, Text: []string{"Chroma lead is over FGS, in the worse of U and V. Least gain is the smallest of any frame over its base layer. " +
			"f is syndrome bits over their ideal length, and overhead is the share of the enhancement that is not syndromes."}},
	}}
	for _, r := range rows {
		verdict := fmt.Sprintf("%s: wz's default is %+.2f dB against FGS", r.bench.Name, r.best.lead())
		if r.h264 != nil {
			verdict += fmt.Sprintf(", and %+.2f against one layer of H.264", r.best.ours.Lead(r.h264).Mean)
		}
		switch {
		case r.high == nil:
			verdict += "; x264 High was not run"
		case r.best.ours.Lead(r.high).Mean < 0:
			verdict += fmt.Sprintf("; it loses to x264 High by %.2f", r.high.Lead(r.best.ours).Mean)
		default:
			verdict += fmt.Sprintf("; it leads x264 High by %.2f", r.best.ours.Lead(r.high).Mean)
		}
		p.Verdict = append(p.Verdict, verdict+".")
	}
	return p
}
