// Package xu reruns the experiments of Q. Xu, "Layered Wyner-Ziv video coding"
// (2007), on any clip. The paper's figures are those that its text states.
package xu

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// Experiments lists them in the dissertation's order.
var Experiments = []lab.Experiment{
	experiment("xu-fig7", "Layered against monolithic Wyner-Ziv coding", "figure 7", 0, figure7),
	experiment("xu-table1", "Entropy and LDPC code of each bit plane", "table I", 0, table1),
	experiment("xu-fig9", "Layered Wyner-Ziv coding against FGS", "figure 9", 0, lab.Study(figure9).Run),
	experiment("xu-fig10", "Macroblock loss in the base layer", "figure 10", 50, lab.Study(figure10).Run),
	experiment("xu-fig11", "A CDMA2000-style radio link", "figure 11", 50, lab.Study(figure11).Run),
	experiment("xu-table2", "Separate and joint code rates of each bit plane", "table II", 0, table2),
	experiment("xu-fig19", "Joint against separate source and channel coding", "figure 19", 50, withSymbols(figure19)),
	experiment("xu-fig20", "Five schemes when the base layer is damaged too", "figure 20", 50, lab.Study(figure20).Run),
}

func experiment(name, title, place string, trials int, run func(context.Context, lab.Setup) (*finding.Page, error)) lab.Experiment {
	return lab.Experiment{Name: name, Title: title, Source: "Xu 2007, " + place, MaxClips: lab.AnyNumber, Trials: trials, Run: run}
}

const (
	packetSize = 200 // of chapter IV, and here of every experiment with loss
	layers     = 4
)

// unstated is a figure that the paper's text does not give.
var unstated = math.NaN()

// A sequence is one of the paper's clips, and its rates in kb/s in some experiment.
type sequence struct {
	name              string
	base, enhancement float64
}

// setting returns which of the paper's sequences a clip stands for, and the rates to use. A
// clip with the name and width of one has its rates. Any other stands for the first,
// with a base layer at the default QP, and an enhancement in the same proportion.
func setting(ctx context.Context, b *trial.Bench, sequences ...sequence) (which int, o wz.Options, text string, err error) {
	o.PacketSize = packetSize
	for i, s := range sequences {
		if strings.Contains(strings.ToLower(b.Name), strings.ToLower(s.name)) && b.Header.Format.Width == 352 {
			o.BaseRate, o.Rate = s.base, s.enhancement
			return i, o, fmt.Sprintf("The rates are the paper's for %s: %g kb/s of base layer, and %g of enhancement.", s.name, s.base, s.enhancement), nil
		}
	}
	base, err := b.BaseRate(ctx, o)
	o.Rate = base * sequences[0].enhancement / sequences[0].base
	return 0, o, fmt.Sprintf("The paper does not have this clip, so its figures here are for %s. The base layer has %.0f kb/s at QP 32, "+
		"and the enhancement %.0f, in the paper's proportion.", sequences[0].name, base, o.Rate), err
}

// A variant is a named change to the options that an experiment's schemes share.
type variant struct {
	name     string
	code     wz.Code
	preset   wz.Preset
	protect  wz.Protection
	baseLoss float64
}

func (v variant) apply(o wz.Options) wz.Options {
	o.Code, o.Preset, o.Protect, o.BaseLoss = v.code, v.preset, v.protect, v.baseLoss
	if o.Loss > 0 && o.Protect == "" { // the paper protects the base layer apart from the rest
		o.Protect = wz.ProtectRS
	}
	return o
}

func (v variant) cost() float64 {
	if v.preset == wz.PresetDefault {
		return 4
	}
	return 1
}

// sweepChart plots the cases of each variant against loss.
func sweepChart(title, axis string, losses []float64, variants []variant, cases [][]*trial.Case) finding.Chart {
	chart := finding.Chart{Title: title, X: finding.Axis{Label: axis}, Y: trial.PSNRAxis}
	for i, v := range variants {
		series := finding.Series{Name: v.name}
		for j, c := range cases[i] {
			series.Points = append(series.Points, c.PSNR().At(100*losses[j]))
		}
		chart.Series = append(chart.Series, series)
	}
	return chart
}

// sweepTable gives the rate of each variant, and its PSNR at each loss.
func sweepTable(losses []float64, variants []variant, cases [][]*trial.Case) finding.Table {
	t := finding.Table{Title: "PSNR in dB, with its 95% interval", Columns: []string{"Scheme", "Real kb/s"}}
	t.Columns = append(t.Columns, finding.Each(losses, finding.Percent)...)
	for i, v := range variants {
		psnr := finding.Each(cases[i], func(c *trial.Case) finding.Cell { return c.PSNR().Cell() })
		t.Add(v.name, append(finding.Numbers(0, cases[i][0].Kbps()), psnr...)...)
	}
	return t
}
