package erasure

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
)

// stefan is Ahmad's table I: the symbols up to the end of each layer, and their PSNR.
var stefan = []struct {
	symbols int
	psnr    float64
}{{400, 25.79}, {700, 27.25}, {875, 28.14}, {1155, 29.00}, {1550, 29.51}, {3800, 40.28}}

var receiverLosses = []float64{0, 0.05, 0.1, 0.15, 0.2}

// A sender is a code, and how many symbols each layer of the table needed in each trial.
type sender struct {
	name string
	k    int
	*simulation
}

// chances returns that of each layer, at a transmission overhead t and a loss. An LT code's
// symbols are alike, so the binomial law says how often enough arrive.
func (s sender) chances(t, loss float64) []float64 {
	atLeast, chances := fec.Ideal(int(math.Round((1+t)*float64(s.k))), loss), make([]float64, len(stefan))
	for _, needs := range s.outcomes {
		for l, need := range needs {
			if int(need) < len(atLeast) {
				chances[l] += atLeast[int(need)] / float64(len(s.outcomes))
			}
		}
	}
	return chances
}

// psnr returns the mean over receivers with some losses.
func (s sender) psnr(t float64, losses ...float64) (mean float64) {
	for _, loss := range losses {
		below := 0.0
		for l, chance := range s.chances(t, loss) {
			mean, below = mean+chance*(stefan[l].psnr-below)/float64(len(losses)), stefan[l].psnr
		}
	}
	return mean
}

// overhead returns the least t up to 1 that gives a PSNR, or NaN.
func (s sender) overhead(psnr float64, losses ...float64) float64 {
	for _, t := range steps(0, 1, 100) {
		if s.psnr(t, losses...) >= psnr {
			return t
		}
	}
	return math.NaN()
}

func multicast(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	var layers []fec.Layer
	for _, l := range stefan {
		layers = append(layers, fec.Layer{Source: l.symbols/lab.Sized(s, 1, 20) - fec.Total(layers).Source})
	}
	k := fec.Total(layers).Source
	classes := []fec.Layer{layers[0], {Source: k - layers[0].Source, Parity: k}}
	var senders []sender
	var sims []*simulation
	for _, c := range [][2]string{
		{"Rahnavard", fmt.Sprintf("weighted-lt:degrees=shokrollahi:weights=%.4f", rahnavardWeight(float64(layers[0].Source)/float64(k)))},
		{"Sejdinovic", "window-lt:gamma=0.11:degrees=robust/shokrollahi:c=0.03:delta=0.5"},
		{"Ahmad, RF 2, EF 2", "duplicate-lt:rf=2:ef=2:c=0.01:delta=0.5"},
		{"RF 3, EF 2", "duplicate-lt:rf=3:ef=2:c=0.01:delta=0.5"},
		{"RF 2, EF 4", "duplicate-lt:rf=2:ef=4:c=0.01:delta=0.5"},
		{"Plain LT", "eep-lt:c=0.01:delta=0.5"},
	} {
		sim := needs(c[1]+":decoder=peeling", classes, layers)
		senders, sims = append(senders, sender{c[0], k, sim}), append(sims, sim)
	}
	if err := simulate(ctx, s, sims...); err != nil {
		return nil, err
	}
	claims, verdict := ahmadClaims(senders[0], senders[1], senders[2])
	return &finding.Page{Verdict: verdict, Sections: []finding.Section{
		{Title: "Beside the paper", Tables: []finding.Table{claims}, Text: ahmadText},
		{Title: "Curves", Charts: ahmadCharts(senders), Tables: []finding.Table{ahmadTable(senders)}},
	}}, nil
}

// rahnavardWeight returns k_M over k_L, where k_M is 2 and the base layer has a share of the source.
func rahnavardWeight(share float64) float64 { return 2 * (1 - share) / (1 - 2*share) }

var ahmadText = []string{
	"The settings are the paper's: k = 3800, the base layer as the important class, and peeling. An empty cell is a value that the text does not give, " +
		"or a PSNR that no overhead up to 1 reaches.",
	"Table I has only 6 of the 15 layers, so a block that stops between the last two scores 29.51 dB here. The paper does not say what a block with no " +
		"base layer scores; here it is 0 dB. Its eq. 1 has degree 64 where Shokrollahi has 65.",
	"The other two codes lose at a large t because Shokrollahi's degrees, with no precode, leave a few symbols untouched, and one such symbol costs the last layer. " +
		"At 20% loss and t = 1, the stated degrees and Γ leave none untouched in 45% of blocks, which makes about 34 dB for expanding windows; " +
		"the paper's 32.5 is lower, and 250 blocks give about ± 0.7 dB. Block duplication wins by its robust soliton degrees, as plain LT with those degrees shows.",
	"All layers give 40.28 dB. The paper says only that block duplication exceeds 35 dB at 20% loss, and its lead of 7 dB implies that its code " +
		"lost the last layer of some blocks. It blames symbols that are drawn twice, and does not say how it treats them. Here they cancel.",
	"Rahnavard's code can lead at a small t, because its base layer comes a little sooner, and the size of that lead rests on the score of 0 dB. " +
		"The paper's 60% is near our saving in overhead, and not in all that is sent.",
}

func ahmadClaims(weighted, windows, duplicate sender) (finding.Table, []string) {
	table := finding.Table{Title: "What the text states", Columns: []string{"Figure", "Ours", "Paper"}}
	add := func(name string, ours float64, paper string) {
		table.Add(name, finding.Number(ours, 2), finding.Text(paper))
	}
	var leads, overWeighted, overWindows []float64
	for _, loss := range steps(0, 0.5, 50) {
		leads = append(leads, duplicate.psnr(1, loss)-max(weighted.psnr(1, loss), windows.psnr(1, loss)))
	}
	for _, t := range steps(0, 1, 50) {
		own := duplicate.psnr(t, receiverLosses...)
		overWeighted, overWindows = append(overWeighted, own-weighted.psnr(t, receiverLosses...)), append(overWindows, own-windows.psnr(t, receiverLosses...))
	}
	add("6: Ahmad's greatest lead over both others, dB", slices.Max(leads), "up to 7")
	add("7: its least lead over Rahnavard, dB", slices.Min(overWeighted), "never behind")
	add("7: t there", float64(slices.Index(overWeighted, slices.Min(overWeighted)))/50, "")
	add("7: its lead over Sejdinovic at t = 0, dB", overWindows[0], "behind")
	add("7: its lead over Sejdinovic at t = 1, dB", overWindows[len(overWindows)-1], "ahead")
	own, other := duplicate.overhead(36, receiverLosses...), windows.overhead(36, receiverLosses...)
	add("7: t for 36 dB, Ahmad", own, "")
	add("7: t for 36 dB, Sejdinovic", other, "")
	add("7: Ahmad's saving there, % of the overhead", 100*(1-own/other), "")
	add("7: the same, % of all that is sent", 100*(1-(1+own)/(1+other)), "60")
	add("10: t for 25 dB at 20% loss, Ahmad", duplicate.overhead(25, 0.2), "")
	add("10: t for 25 dB at 20% loss, Sejdinovic", windows.overhead(25, 0.2), "less than Ahmad")
	add("10: Sejdinovic at t = 1, dB", windows.psnr(1, 0.2), "at most 32.5")
	add("10: t for 32.5 dB, Ahmad", duplicate.overhead(32.5, 0.2), "0.48")
	add("10: Ahmad at t = 1, dB", duplicate.psnr(1, 0.2), "over 35")
	return table, []string{
		fmt.Sprintf("Block duplication leads the other two codes by up to %.1f dB, where the paper has 7.", slices.Max(leads)),
		fmt.Sprintf("At 20%% loss and t = 1 it gives %.1f dB (paper: over 35), and expanding windows %.1f dB (paper: at most 32.5).",
			duplicate.psnr(1, 0.2), windows.psnr(1, 0.2)),
	}
}

func ahmadCharts(senders []sender) (charts []finding.Chart) {
	add := func(title string, x finding.Axis, xs []float64, senders []sender, y func(s sender, x float64) float64) {
		chart := finding.Chart{Title: title, X: x, Y: finding.Axis{Label: "Mean PSNR, dB"}}
		for _, s := range senders {
			chart.Series = append(chart.Series, curve(s.name, xs, func(x float64) float64 { return y(s, x) }))
		}
		charts = append(charts, chart)
	}
	atLoss := func(s sender, percent float64) float64 { return s.psnr(1, percent/100) }
	add("Figure 5: RF and EF, at t = 1", lossAxis, steps(0, 50, 50), senders[2:], atLoss)
	add("Figure 6: the three codes, at t = 1", lossAxis, steps(0, 50, 50), senders[:3], atLoss)
	overhead := finding.Axis{Label: "Transmission overhead t"}
	add("Figure 7: five receivers", overhead, steps(0, 1, 50), senders[:3], func(s sender, t float64) float64 { return s.psnr(t, receiverLosses...) })
	for i, loss := range []float64{0, 0.1, 0.2} {
		add(fmt.Sprintf("Figure %d: %s loss", 8+i, finding.Percent(loss)), overhead, steps(0, 1, 50), senders[:3],
			func(s sender, t float64) float64 { return s.psnr(t, loss) })
	}
	return charts
}

func ahmadTable(senders []sender) finding.Table {
	table := finding.Table{Title: "At t = 1", Columns: []string{"Code"}}
	losses := []float64{0, 0.2, 0.4, 0.46}
	for _, loss := range losses {
		table.Columns = append(table.Columns, fmt.Sprintf("dB at %s loss", finding.Percent(loss)), "Base layer whole, %", "All whole, %")
	}
	for _, s := range senders {
		var cells []finding.Cell
		for _, loss := range losses {
			chances := s.chances(1, loss)
			cells = append(cells, finding.Number(s.psnr(1, loss), 2), percent(chances[0]), percent(chances[len(chances)-1]))
		}
		table.Add(s.name, cells...)
	}
	return table
}
