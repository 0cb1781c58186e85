package xu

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

// shortGOF is the frames in a codeword when the paper cuts its delay.
const shortGOF = 5

// A ladder is a stream cut to each number of layers, and FGS at each of those sizes.
type ladder struct{ ours, fgs []*trial.Case }

// loss returns the most that the stream is behind FGS, in dB.
func (l ladder) loss() float64 {
	worst := math.Inf(-1)
	for n := 1; n <= layers; n++ {
		worst = max(worst, l.fgs[n].Lead(l.ours[n]).Mean)
	}
	return worst
}

// excess returns the syndrome bits over the ideal, for each coded coefficient.
func (l ladder) excess() float64 {
	top := l.ours[layers]
	format, o := top.Bench.Header.Format, top.Outcomes[0]
	return float64(o.SyndromeBits-o.IdealBits) / float64(len(bandNames)*len(top.Bench.Frames)*((format.Width+3)/4)*((format.Height+3)/4))
}

func figure9(_ context.Context, s lab.Setup, b *trial.Bench) (cases []*trial.Case, _ lab.Conclusion, _ error) {
	climb := func(b *trial.Bench, o wz.Options) (l ladder) {
		l.ours, l.fgs = b.Ladder(fmt.Sprintln(o.Preset, o.BaseQP), o, layers)
		cases = slices.Concat(cases, l.ours, l.fgs)
		return l
	}
	qps, brief := lab.Sized(s, []int{36, 32, 28}, []int{36}), b.First(shortGOF)
	var long, short, best []ladder
	for _, qp := range qps {
		o := wz.Options{Preset: wz.PresetPaper, BaseQP: qp}
		long, short, best = append(long, climb(b, o)), append(short, climb(brief, o)), append(best, climb(b, wz.Options{BaseQP: qp}))
	}
	return cases, func(section *finding.Section) (string, error) {
		section.Text = []string{
			"Each curve starts from a base layer, and adds one layer at a time. FGS is encoded anew for the size of each cut. A negative loss is a lead.",
			fmt.Sprintf("The paper preset has a step of 32, and the default preset twice the base layer's rate. The short codewords are those of the first %d frames.", shortGOF),
		}
		table := finding.Table{Title: "Greatest loss against FGS, and bits over the Slepian-Wolf limit for each coefficient", Columns: []string{
			"Base layer", "Loss, dB", "Excess, bits", "Short codewords: loss, dB", "Short codewords: excess, bits", "Default preset: loss, dB",
		}}
		add := func(name string, v ...float64) {
			table.Add(name, finding.Number(v[0], 2), finding.Number(v[1], 3), finding.Number(v[2], 2), finding.Number(v[3], 3), finding.Number(v[4], 2))
		}
		paperLoss, defaultLoss := math.Inf(-1), math.Inf(-1)
		for i, qp := range qps {
			add(fmt.Sprintf("QP %d, %.0f kb/s", qp, long[i].ours[0].Kbps()), long[i].loss(), long[i].excess(), short[i].loss(), short[i].excess(), best[i].loss())
			paperLoss, defaultLoss = max(paperLoss, long[i].loss()), max(defaultLoss, best[i].loss())
			fgs := trial.Curve(slices.Concat(long[i].fgs, best[i].fgs[1:]))
			section.Charts = append(section.Charts, finding.Chart{
				Title: fmt.Sprintf("Base layer at QP %d: %s", qp, b.Name), X: trial.RateAxis, Y: trial.PSNRAxis, Series: []finding.Series{
					{Name: "wz, default preset", Points: trial.Curve(best[i].ours)}, {Name: "wz, paper preset", Points: trial.Curve(long[i].ours)}, {Name: "FGS", Points: fgs},
				},
			})
		}
		add("Paper", 0.3, 0.05, 0.5, 0.09, unstated)
		section.Tables = []finding.Table{table}
		return fmt.Sprintf("the paper preset loses at most %.2f dB against FGS, where the paper loses 0.3. The default preset's smallest lead is %+.2f dB.", paperLoss, -defaultLoss), nil
	}, nil
}
