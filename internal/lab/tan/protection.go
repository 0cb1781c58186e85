package tan

import (
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/stereo"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

var schemeNames = []string{"optimised", "equal", "left only", "none", "one Reed-Solomon block"}

// tansSchemes is how many of those are in the paper.
const tansSchemes = 4

// schemes returns a stream for each of schemeNames.
func (p *pair) schemes(kbps, loss float64) []trial.Source {
	with := func(protection wz.Protection) trial.Source {
		return p.encode(wz.Options{BaseRate: kbps, Loss: loss, Protect: protection})
	}
	best := with(wz.ProtectStereo)
	return []trial.Source{best, spread(best, stereo.NumLayers), spread(best, stereo.Right), with(wz.ProtectNone), with(wz.ProtectRS)}
}

// spread shares a stream's parity bytes among its first layers, at one code rate.
func spread(s trial.Source, layers int) trial.Source {
	return s.Edit(func(g *container.GOF) {
		shapes, parity := stereo.Shapes(g.Base), &g.Header.ViewParity
		bytes, whole := 0, 0
		for l, shape := range shapes {
			if bytes, parity[l] = bytes+parity[l]*shape.ParitySize, 0; l < layers {
				whole += shape.Packets * shape.ParitySize
			}
		}
		for l, shape := range shapes[:layers] {
			parity[l] = int(math.Round(float64(bytes) * float64(shape.Packets) / float64(whole)))
			bytes, whole = max(bytes-parity[l]*shape.ParitySize, 0), whole-shape.Packets*shape.ParitySize
		}
	})
}

// weighted returns the PSNR of eq. 3.28.
func weighted(o trial.Outcome) float64 {
	var d stereo.Triple
	for i, psnr := range o.FramePSNR {
		d[layout.ViewLayer(i)] += 255 * 255 * math.Pow(10, -psnr/10) * 2 / float64(len(o.FramePSNR))
	}
	return stereo.PSNR(d.Weighted())
}

// A row is every scheme at one rate and loss.
type row struct {
	kbps, loss float64
	cases      []*trial.Case
}

func protections(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	p, err := newPair(s)
	if err != nil {
		return nil, err
	}
	middle, err := p.encode(wz.Options{})(ctx)
	if err != nil {
		return nil, err
	}
	times := lab.Sized(s, []float64{0.5, 1, 2}, []float64{2})
	losses := lab.Sized(s, []float64{0.03, 0.05, 0.1, 0.2}, []float64{0.1})
	var rows []row
	var all []*trial.Case
	for _, loss := range losses {
		for _, t := range times {
			r := row{kbps: math.Ceil(t * p.bench.Kbps(middle.Size())), loss: loss}
			for i, source := range p.schemes(r.kbps, loss) {
				r.cases = append(r.cases, &trial.Case{
					Bench: p.bench, Name: fmt.Sprint(schemeNames[i], " ", r.kbps, " ", loss), Via: "loss", Source: source, Cost: 0.2, Trials: s.Trials,
					Link: func(trial int) channel.Channel { return channel.Loss(loss, s.Seed+uint64(trial)) },
				})
			}
			rows, all = append(rows, r), append(all, r.cases...)
		}
	}
	if err := trial.Run(ctx, s.Jobs, all); err != nil {
		return nil, err
	}
	return protectionPage(rows, len(times), s.Trials), nil
}

func protectionPage(rows []row, rates, trials int) *finding.Page {
	section := finding.Section{Title: "Weighted PSNR under loss", Text: []string{fmt.Sprintf(
		"The left view's distortion has a weight of 2/3 (eq. 3.27). Packets of %d bytes are lost independently; %d transmissions a point. "+
			"Equal and left-only protection have the optimised stream's video, and spread the same parity bytes at one code rate. With none, all bytes go to video. "+
			"One Reed-Solomon block over both views is not in the paper: it is wzenc's --protect rs.", packetSize, trials)}}
	quality := finding.Table{Title: "Weighted PSNR, dB", Columns: append([]string{"Loss, kb/s"}, schemeNames...)}
	leads := finding.Table{Title: "The optimised scheme's lead, dB", Columns: append([]string{"Loss, kb/s"}, schemeNames[1:]...)}
	sizes := finding.Table{Title: "Real rates, kb/s", Columns: quality.Columns}
	means, behind := make([]float64, len(schemeNames)), 0
	for n, r := range rows {
		if n%rates == 0 {
			section.Charts = append(section.Charts, finding.Chart{
				Title: finding.Percent(r.loss) + " loss", X: trial.RateAxis, Y: finding.Axis{Label: "Weighted PSNR, dB"}, Series: make([]finding.Series, len(schemeNames)),
			})
		}
		for _, t := range []*finding.Table{&quality, &leads, &sizes} {
			t.Add(fmt.Sprint(finding.Percent(r.loss), ", ", r.kbps))
		}
		for i, c := range r.cases {
			psnr, series := c.Over(weighted), &section.Charts[n/rates].Series[i]
			series.Name, series.Points = schemeNames[i], append(series.Points, psnr.At(c.Kbps()))
			quality.Rows[n], sizes.Rows[n] = append(quality.Rows[n], psnr.Cell()), append(sizes.Rows[n], finding.Number(c.Kbps(), 1))
			if i == 0 {
				continue
			}
			gap := r.cases[0].LeadBy(weighted, c)
			leads.Rows[n], means[i] = append(leads.Rows[n], gap.Cell()), means[i]+gap.Mean/float64(len(rows))
			if i < tansSchemes && gap.Mean+gap.Margin < 0 {
				behind++
			}
		}
	}
	section.Tables = []finding.Table{quality, leads, sizes}
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{
		fmt.Sprintf("On average, optimised protection is %+.2f dB against equal protection, %+.2f against left-only and %+.2f against none. Tan has it up to 2 dB ahead of equal.", means[1], means[2], means[3]),
		fmt.Sprintf("It is behind by more than the 95%% interval in %d of those %d comparisons.", behind, (tansSchemes-1)*len(rows)),
		fmt.Sprintf("It is %+.2f dB against one Reed-Solomon block.", means[4]),
	}}
}
