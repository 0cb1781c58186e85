package xu

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

const (
	designLoss = 0.1
	ltOverhead = 0.07 // in the paper's limit
)

func figure19(ctx context.Context, s lab.Setup, b *trial.Bench) (cases []*trial.Case, _ lab.Conclusion, _ error) {
	which, _, _, err := setting(ctx, b, sequence{name: "Foreman", base: 1}, sequence{name: "Football", base: 1})
	published := []string{"7 to 9", "5 to 6"}[which]
	qps := lab.Sized(s, []int{32, 28}, []int{32})
	climb := func(v variant, qp int, step float64, from int) (ladder []*trial.Case) {
		source := b.Encode(v.apply(wz.Options{BaseQP: qp, Step: step, Loss: designLoss, PacketSize: packetSize})).BaseParity(0)
		for n := range layers + 1 {
			if n == 0 || n >= from {
				ladder = append(ladder, &trial.Case{
					Bench: b, Name: fmt.Sprintln(v.name, qp), Via: fmt.Sprint(n), Source: source.Layers(n), Cost: v.cost(), Trials: s.Trials,
					Link: func(i int) channel.Channel {
						return channel.Only(container.RoleEnhancement, channel.Loss(designLoss, s.Seed+uint64(i)))
					},
				})
			}
		}
		cases = append(cases, ladder...)
		return ladder
	}
	type pair struct {
		name            string
		joint, separate []*trial.Case
	}
	var pairs []pair // the paper preset on each base layer, and then the default preset
	add := func(preset wz.Preset, qp int, step float64, from int) {
		pairs = append(pairs, pair{
			fmt.Sprintf("%s preset, QP %d", preset, qp),
			climb(variant{name: "joint " + string(preset), code: wz.CodeRaptor, preset: preset}, qp, step, from),
			climb(variant{name: "separate " + string(preset), preset: preset, protect: wz.ProtectLT}, qp, step, from),
		})
	}
	for _, qp := range qps {
		add(wz.PresetPaper, qp, paperStep, 1)
	}
	add(wz.PresetDefault, qps[0], paperStep/2, layers-1)
	return cases, func(section *finding.Section) (string, error) {
		section.Text = []string{
			fmt.Sprintf("The base layer arrives whole and has no parity, and the enhancement loses 10%% of its packets. Figures are means of %d transmissions. "+
				"The joint design is --code raptor, and the separate one is LDPC syndromes under --protect lt. "+
				"Both have a step of 32 with the paper preset, and 16 with the default. The saving is at the lower of their two PSNRs; a negative one is a cost.", s.Trials),
			"The limit is the paper's: the planes' ideal length, times 1.07, over 0.9. Our rates also count packet headers, and spare packets for unlucky transmissions. " +
				"The paper's savings are for " + []string{"Foreman.", "Football."}[which],
		}
		table := finding.Table{Title: "All four layers", Columns: []string{
			"Streams", "Joint saves, %", "Paper's saving, %", "Joint, kb/s of enhancement", "Separate, kb/s of enhancement", "Joint, dB", "Separate, dB",
		}}
		var savings []float64
		for _, p := range pairs {
			top := len(p.joint) - 1
			joint, separate := p.joint[top].Kbps()-p.joint[0].Kbps(), p.separate[top].Kbps()-p.separate[0].Kbps()
			psnr := min(p.joint[top].PSNR().Mean, p.separate[top].PSNR().Mean)
			saving := 100 - 100*enhancementFor(p.joint, psnr)/enhancementFor(p.separate, psnr)
			savings = append(savings, saving)
			table.Add(p.name, finding.Format("%+.1f", saving), finding.Text(published),
				finding.Number(joint, 1), finding.Number(separate, 1), p.joint[top].PSNR().Cell(), p.separate[top].PSNR().Cell())
			if top == layers {
				section.Charts = append(section.Charts, finding.Chart{Title: "The " + p.name + ": " + b.Name, X: trial.RateAxis, Y: trial.PSNRAxis, Series: []finding.Series{
					{Name: "joint", Points: trial.Curve(p.joint)}, {Name: "separate", Points: trial.Curve(p.separate)}, {Name: "limit", Style: finding.Dashed, Points: limit(p.separate)},
				}})
			}
		}
		section.Tables = []finding.Table{table}
		return fmt.Sprintf("for the same PSNR, the joint design's enhancement is %s than the separate one's with the paper preset, and %s with the default. "+
			"The paper's is %s%% smaller.", sizeInWords(savings[0]), sizeInWords(savings[len(savings)-1]), published), nil
	}, err
}

// enhancementFor returns the rate above the base layer at which a ladder reaches a PSNR.
func enhancementFor(ladder []*trial.Case, psnr float64) float64 {
	rate := func(c *trial.Case) finding.Point {
		return finding.Point{X: c.PSNR().Mean, Y: c.Kbps() - ladder[0].Kbps()}
	}
	return heightAt(finding.Each(ladder, rate), psnr)
}

func sizeInWords(saving float64) string {
	switch {
	case math.IsNaN(saving): // neither adds anything to the base layer
		return "no smaller"
	case saving < 0:
		return fmt.Sprintf("%.0f%% larger", -saving)
	}
	return fmt.Sprintf("%.0f%% smaller", saving)
}

// limit returns the paper's bound on each cut of a stream, from its best transmission.
func limit(ladder []*trial.Case) (curve []finding.Point) {
	for _, c := range ladder {
		best := slices.MaxFunc(c.Outcomes, func(a, b trial.Outcome) int { return int(a.IdealBits - b.IdealBits) })
		curve = append(curve, finding.Point{X: ladder[0].Kbps() + c.Bench.Kbps(best.IdealBits/8)*(1+ltOverhead)/(1-designLoss), Y: best.PSNR[0]})
	}
	return curve
}

// weakBase returns a stream whose base layer has the paper's Reed-Solomon code of rate 9/10.
func weakBase(b *trial.Bench, o wz.Options) trial.Source { return b.Refunded(o).BaseParity(1.0 / 9) }

func figure20(ctx context.Context, s lab.Setup, b *trial.Bench) ([]*trial.Case, lab.Conclusion, error) {
	const repair, five = 0.05, 5
	losses := []float64{0.06, 0.07, 0.08, 0.09, 0.1}
	which, o, text, err := setting(ctx, b, sequence{"Foreman", 300.8, 281.1}, sequence{"Football", 1585.8, 492.7})
	o.Loss = designLoss
	variants := []variant{
		{name: "joint Raptor", code: wz.CodeRaptor, preset: wz.PresetPaper, baseLoss: repair},
		{name: "LDPC + LT", preset: wz.PresetPaper, protect: wz.ProtectLT, baseLoss: repair},
		{name: "LDPC + RS", preset: wz.PresetPaper, protect: wz.ProtectRS, baseLoss: repair},
		{name: "FGS + LT", code: wz.CodeFGS, protect: wz.ProtectLT},
		{name: "FGS + RS", code: wz.CodeFGS, protect: wz.ProtectRS},
		{name: "wz default, own parity", preset: wz.PresetDefault},
		{name: "H.264 + RS, own parity", code: wz.CodeNone},
	}
	cases := sweep(s, b, variants, losses, func(v variant) trial.Source {
		if slices.Index(variants, v) < five {
			return weakBase(b, v.apply(o))
		}
		return b.Match(weakBase(b, variants[five-1].apply(o)), v.apply(o))
	}, channel.Loss)
	return slices.Concat(cases...), func(section *finding.Section) (string, error) {
		section.Text = []string{text, fmt.Sprintf("All schemes are designed for 10%% loss, and figures are means of %d transmissions. The first five are the paper's. "+
			"Their base layer has one parity packet for every nine, which often fails, and their Wyner-Ziv layers have the paper preset, with repair for 5%% of slices.", s.Trials),
			"The last two are not in the paper. They have the same total rate, but choose the base layer's parity themselves."}
		table := finding.Table{Title: "Lead of the joint design, in dB", Columns: []string{"Loss", "Over the worse separate LDPC design", "Over the better one", "Over the better FGS"}}
		most := finding.Summary{Mean: math.Inf(-1)}
		for j, loss := range losses {
			lead := func(i int) float64 { return cases[0][j].Lead(cases[i][j]).Mean }
			for _, separate := range cases[1:3] {
				if l := cases[0][j].Lead(separate[j]); l.Mean > most.Mean {
					most = l
				}
			}
			table.Add(finding.Percent(loss), finding.Signed(max(lead(1), lead(2))), finding.Signed(min(lead(1), lead(2))), finding.Signed(min(lead(3), lead(4))))
		}
		published := []float64{1.2, 1}[which]
		table.Add("Paper, at most", finding.Signed(published), finding.Cell{}, finding.Cell{})
		section.Charts = []finding.Chart{
			sweepChart("The paper's schemes: "+b.Name, "Packets lost, %", losses, variants[:five], cases),
			sweepChart("All schemes: "+b.Name, "Packets lost, %", losses, variants, cases),
		}
		section.Tables = []finding.Table{table, sweepTable(losses, variants, cases)}
		last := len(losses) - 1
		return fmt.Sprintf("the joint design's greatest lead over a separate one is %s dB, where the paper's is %g. At 10%% loss it gives %.1f dB; "+
			"with enough parity on the base layer, wz's default gives %.1f, and one layer of H.264 %.1f.",
			most.Cell().Text, published, cases[0][last].PSNR().Mean, cases[five][last].PSNR().Mean, cases[five+1][last].PSNR().Mean), nil
	}, err
}
