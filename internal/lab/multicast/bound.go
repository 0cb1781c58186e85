package multicast

import (
	"context"
	"fmt"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// What the paper's text says of figure 15.
const (
	paperGap      = 25 // kb/s from its bound
	paperOverhead = 7  // per cent, of its LT code
)

// headers is the bytes that wzcast, UDP and IPv4 add to each packet.
var headers = (*wire.Key)(nil).Overhead(1+layers) + 28

// A ladder is one stream, cut to each number of layers from 0.
type ladder struct {
	name   string
	source trial.Source
	cuts   []*trial.Case
}

// A cost is the rate in kb/s of the enhancement up to some layer, over a lossy channel.
type cost struct {
	bound   float64 // with ideal Slepian-Wolf and erasure codes
	erasure float64 // with the real syndromes, and an ideal erasure code
	symbols finding.Summary
	wire    finding.Summary // with headers
}

// costs returns a cost for each cut: that of all the packets that go by until its layers are whole.
func (l ladder) costs(ctx context.Context, s lab.Setup, loss float64) ([]cost, error) {
	gofs, err := enhancement(ctx, l.source)
	if err != nil {
		return nil, err
	}
	b, costs := l.cuts[0].Bench, make([]cost, len(l.cuts))
	symbols, onWire, receivers := make([]float64, s.Trials), make([]float64, s.Trials), make([]*receiver, s.Trials)
	for i := range receivers {
		receivers[i] = newReceiver(loss, s.Seed+uint64(i))
	}
	erasure := 0.0
	for layer, cut := range l.cuts[1:] {
		for _, blocks := range gofs {
			block := blocks[layer]
			erasure += b.Kbps(int64(len(block))) / (1 - loss)
			for i, r := range receivers {
				most := enough(blocks[layer:layer+1], loss, 30)
				prefix, packets, err := r.listen(block, most)
				if err != nil {
					return nil, err
				} else if len(prefix) < len(block) {
					return nil, fmt.Errorf("%s: layer %d did not decode in trial %d; try another --seed", b.Name, layer+1, i)
				}
				symbols[i] += b.Kbps(int64(packets * shapeOf(block).Size()))
				onWire[i] += b.Kbps(int64(packets * (shapeOf(block).Size() + headers)))
			}
		}
		costs[layer+1] = cost{b.Kbps(cut.Outcomes[0].IdealBits/8) / (1 - loss), erasure, finding.Summarise(symbols), finding.Summarise(onWire)}
	}
	return costs, ctx.Err()
}

// curves returns PSNR against the real rate, and against the bound.
func (l ladder) curves(name string, costs []cost) []finding.Series {
	measured, bound := finding.Series{Name: name}, finding.Series{Name: name + ", bound", Like: name, Style: finding.Dashed}
	for i, c := range costs {
		base, psnr := l.cuts[0].Kbps(), l.cuts[i].PSNR()
		measured.Points, bound.Points = append(measured.Points, psnr.At(base+c.symbols.Mean)), append(bound.Points, psnr.At(base+c.bound))
	}
	return []finding.Series{measured, bound}
}

func figure15(ctx context.Context, s lab.Setup, b *trial.Bench) (cases []*trial.Case, _ lab.Conclusion, _ error) {
	qps := lab.Sized(s, []int{32, 28}, []int{32})
	var ladders []ladder
	for _, preset := range []wz.Preset{wz.PresetPaper, wz.PresetDefault} {
		for _, qp := range qps {
			l := ladder{name: fmt.Sprintf("%s preset, QP %d", preset, qp), source: b.Encode(wz.Options{Preset: preset, BaseQP: qp, Layers: layers})}
			for n := range layers + 1 {
				l.cuts = append(l.cuts, &trial.Case{Bench: b, Name: l.name, Via: fmt.Sprint(n, " layers"), Source: l.source.Layers(n)})
			}
			ladders, cases = append(ladders, l), append(cases, l.cuts...)
		}
	}
	return cases, func(section *finding.Section) (string, error) { return againstBound(ctx, s, section, ladders) }, nil
}

// againstBound describes ladders, of which the first has the paper preset.
func againstBound(ctx context.Context, s lab.Setup, section *finding.Section, ladders []ladder) (verdict string, _ error) {
	section.Text = []string{
		fmt.Sprintf("The base layer arrives whole. A receiver listens to each enhancement layer's fountain, in packets of up to %d bytes, until it has the layer. "+
			"Rates count all that went by until then, and are means of %d transmissions. The paper's text gives neither its base rates nor its losses, so these are our choice.", payload, s.Trials),
		fmt.Sprintf("The bound is the planes' ideal length under the decoder's model, over the share that arrives. The charts leave out the enhancement's packet headers, "+
			"as the bound does; wzcast, UDP and IPv4 add %d bytes to each packet. The paper's fountain is an LT code, and ours the Raptor code of RFC 5053.", headers),
	}
	table := finding.Table{Title: "All four layers; rates are of the enhancement, in kb/s", Columns: []string{
		"Stream", "Loss", "PSNR, dB", "Bound", "Ours", "With headers", "Gap", "Paper's gap", "Fountain's overhead, %", "Paper's, %",
	}}
	for _, l := range ladders {
		chart := finding.Chart{Title: "The " + l.name, X: trial.RateAxis, Y: trial.PSNRAxis}
		for _, loss := range []float64{0.1, 0.2} {
			costs, err := l.costs(ctx, s, loss)
			if err != nil {
				return "", err
			}
			chart.Series = append(chart.Series, l.curves(finding.Percent(loss)+" loss", costs)...)
			all := costs[layers]
			gap, overhead := all.symbols.Mean-all.bound, 100*all.symbols.Mean/all.erasure-100
			table.Add(l.name, finding.Text(finding.Percent(loss)), finding.Number(l.cuts[layers].PSNR().Mean, 2), finding.Number(all.bound, 1),
				all.symbols.Cell(), all.wire.Cell(), finding.Number(gap, 1), finding.Number(paperGap, 0), finding.Number(overhead, 1), finding.Number(paperOverhead, 0))
			if verdict == "" {
				verdict = fmt.Sprintf("at %s loss the paper preset is %.0f kb/s from the bound, and its fountain takes %.1f%% more than an ideal erasure code. The paper has %d kb/s and %d%%.",
					finding.Percent(loss), gap, overhead, paperGap, paperOverhead)
			}
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{table}
	return verdict, nil
}
