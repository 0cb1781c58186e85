package xu

import (
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu/blind"
)

// rivals are the schemes of figures 10 and 11, for a loss in the base layer. FGS is last.
func rivals(loss float64) []variant {
	return []variant{
		{name: "wz default, with repair", preset: wz.PresetDefault, baseLoss: loss},
		{name: "wz paper, with repair", preset: wz.PresetPaper, baseLoss: loss},
		{name: "wz paper", preset: wz.PresetPaper},
		{name: "FGS", code: wz.CodeFGS},
	}
}

const repairText = "The rows named wz are the codec itself, with its own concealment, which FGS has too: they are not the paper's conditions. The paper preset has no margin: without repair, its syndromes are sized for the undamaged base layer, and fail on one that is much worse. " +
	"With repair (wzenc --base-loss), either preset's are sized for the damage, within the same rate."

// sweep returns the cases of each variant at each loss.
func sweep(s lab.Setup, b *trial.Bench, variants []variant, losses []float64, source func(variant) trial.Source, link func(loss float64, seed uint64) channel.Channel) [][]*trial.Case {
	cases := make([][]*trial.Case, len(variants))
	for i, v := range variants {
		for _, loss := range losses {
			cases[i] = append(cases[i], &trial.Case{
				Bench: b, Name: v.name, Via: finding.Percent(loss), Source: source(v), Cost: v.cost(), Trials: s.Trials,
				Link: func(n int) channel.Channel { return link(loss, s.Seed+uint64(n)) },
			})
		}
	}
	return cases
}

// dissertation compares the dissertation's coder with FGS on the first GOF, at each
// loss. It sends so many planes, and its statistics of damage are for the trained loss.
func dissertation(s lab.Setup, whole *trial.Bench, o wz.Options, planes int, losses []float64, trained float64, link func(loss float64, seed uint64) channel.Channel) *blind.Comparison {
	b := whole.First(blind.GOF)
	o.Code = wz.CodeFGS
	setting := blind.Setting{
		Bench: b, Jobs: s.Jobs, Name: b.Name, FGS: b.Encode(o), Planes: planes, Tiny: s.Tiny,
		Training: func(seed uint64) channel.Channel { return link(trained, seed) },
	}
	send := func(name string, source trial.Source) []blind.Point {
		cases := sweep(s, b, []variant{{name: name}}, losses, func(variant) trial.Source { return source }, link)[0]
		return finding.Each(cases, func(c *trial.Case) blind.Point { return blind.Point{c} })
	}
	return setting.Compare(send, send, setting.FGS)
}

const dissertationTitle = "The dissertation's coder: gain over FGS"

func framePSNR(c *trial.Case) []finding.Point {
	return c.ByFrame(func(o trial.Outcome) []float64 { return o.FramePSNR })
}

func figure10(ctx context.Context, s lab.Setup, whole *trial.Bench) ([]*trial.Case, lab.Conclusion, error) {
	const frames = 15
	b := whole.First(frames)
	which, o, text, err := setting(ctx, b, sequence{"Foreman", 190, 60}, sequence{"Football", 1450, 200}, sequence{"Mother", 146, 108})
	loss, published := []float64{0.05, 0.01, 0.05}[which], []float64{1.93, 2.71, 0.6}[which]
	variants := rivals(loss)
	cases := slices.Concat(sweep(s, b, variants, []float64{loss}, func(v variant) trial.Source { return b.Encode(v.apply(o)) }, channel.Macroblocks)...)
	model := dissertation(s, b, o, []int{1, 2, 2}[which], []float64{loss}, loss, channel.Macroblocks)
	return slices.Concat(cases, model.Cases), func(section *finding.Section) (string, error) {
		section.Text = []string{text, fmt.Sprintf("The first %d frames lose %s of their base layer's macroblocks, in slices of up to %d bytes. "+
			"The paper shows one transmission, and these are means of %d.", len(b.Frames), finding.Percent(loss), packetSize, s.Trials), repairText, blind.Text}
		chart := finding.Chart{Title: fmt.Sprintf("%s of macroblocks lost: %s", finding.Percent(loss), b.Name), X: trial.FrameAxis, Y: trial.PSNRAxis}
		table := finding.Table{Title: "wz's own streams: gain over FGS", Columns: []string{"Scheme", "Gain, dB", "Paper's gain, dB", "PSNR, dB", "5th percentile", "Real kb/s"}}
		fgs := cases[len(cases)-1]
		for i, c := range cases {
			chart.Series = append(chart.Series, finding.Series{Name: variants[i].name, Points: framePSNR(c)})
			row := []finding.Cell{finding.Text(variants[i].name), {}, {}, c.PSNR().Cell(), finding.Number(c.PSNR().P5, 2), finding.Number(c.Kbps(), 0)}
			if c != fgs {
				row[1], row[2] = c.Lead(fgs).Cell(), finding.Number(published, 2)
			}
			table.Rows = append(table.Rows, row)
		}
		written, copied := model.Pair(blind.AsWritten, 0)
		adapted, _ := model.Pair(blind.Adapted, 0)
		section.Charts = []finding.Chart{chart, {Title: "The dissertation's coder: " + b.Name, X: trial.FrameAxis, Y: trial.PSNRAxis, Series: []finding.Series{
			{Name: "step 64, variance of the damage", Points: framePSNR(adapted)},
			{Name: "the paper's conditions", Points: framePSNR(written)},
			{Name: "FGS, concealed by copy", Points: framePSNR(copied)},
		}}}
		section.Tables = []finding.Table{table, model.Table(dissertationTitle, []float64{loss}, 0)}
		return gains(cases[0], cases[1], fgs, published) + " " + model.Verdict(0), nil
	}, err
}

func gains(best, paper, fgs *trial.Case, published float64) string {
	return fmt.Sprintf("with repair, the paper preset is %+.2f dB against FGS, and the default preset %+.2f. The paper has %+g.",
		paper.Lead(fgs).Mean, best.Lead(fgs).Mean, published)
}

// radio has the paper's 25% of parity. It does not give the other values: with
// these, fewer packets are lost than it reports, so figure 11 shows both.
func radio(loss float64, seed uint64) channel.Channel {
	return channel.Link{Loss: loss, PDU: 80, Source: 8, Parity: 2, Delay: 0.5}.Channel(seed)
}

func figure11(ctx context.Context, s lab.Setup, b *trial.Bench) ([]*trial.Case, lab.Conclusion, error) {
	const quoted = 2 // the loss for which the paper gives every sequence's gain
	losses := []float64{0.02, 0.04, 0.06, 0.08, 0.1}
	which, o, text, err := setting(ctx, b, sequence{"Foreman", 305, 255}, sequence{"Football", 1470, 400}, sequence{"Mother", 257, 143})
	residual := [][]float64{{0.33, 0.95, 2.20, 3.84, 5.66}, {0.15, 0.75, 1.76, 3.30, 5.19}, {0.47, 1.13, 2.49, 4.03, 5.68}}[which]
	published := [][]float64{{unstated, unstated, 0.67, 0.9, 0.77}, {unstated, unstated, 1.5, unstated, unstated}, {unstated, unstated, 0.25, 0.29, 0.3}}[which]
	variants := rivals(0.02)
	cases := sweep(s, b, variants, losses, func(v variant) trial.Source { return b.Encode(v.apply(o)) }, radio)
	model := dissertation(s, b, o, 0, losses, losses[quoted], radio)
	return append(slices.Concat(cases...), model.Cases...), func(section *finding.Section) (string, error) {
		section.Text = []string{text, fmt.Sprintf("The link adds 2 Reed-Solomon PDUs to every 8, which the rates here leave out; the streams have no protection of their own. "+
			"It stands in for the paper's simulator, which we do not have. Figures are means of %d transmissions, and repair is for 2%% of slices.", s.Trials), repairText,
			"Either kind of enhancement is of use only up to its first lost packet.", blind.Text,
			fmt.Sprintf("That coder takes the first GOF alone, sends as many planes as the rate has room for, and drops the whole layer that loses a packet. "+
				"Its statistics of the damage are for %s PDU loss.", finding.Percent(losses[quoted]))}
		table := finding.Table{Title: "Packets lost, and gain over FGS", Columns: []string{
			"PDU loss", "Packets lost, %", "Paper's packets lost, %", "Gain of wz paper with repair, dB", "Gain of wz default with repair, dB", "Paper's gain, dB",
		}}
		fgs := cases[len(cases)-1]
		for i, loss := range losses {
			lost := fgs[i].Over(func(o trial.Outcome) float64 { return 100 - 100*float64(o.Arrived)/float64(o.Sent) })
			table.Add(finding.Percent(loss), finding.Number(lost.Mean, 2), finding.Number(residual[i], 2),
				cases[1][i].Lead(fgs[i]).Cell(), cases[0][i].Lead(fgs[i]).Cell(), finding.Number(published[i], 2))
		}
		section.Charts = []finding.Chart{sweepChart("Radio link: "+b.Name, "PDUs lost, %", losses, variants, cases)}
		section.Tables = []finding.Table{table, sweepTable(losses, variants, cases), model.Table(dissertationTitle, losses, quoted)}
		own := gains(cases[0][quoted], cases[1][quoted], fgs[quoted], published[quoted])
		return fmt.Sprintf("at %s PDU loss and %s %s", finding.Percent(losses[quoted]), own, model.Verdict(quoted)), nil
	}, err
}
