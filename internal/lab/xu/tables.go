package xu

import (
	"context"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/raptorjscc"
	"github.com/wz-codec/wz/slepianwolf"
)

const codewords = len(bandNames) * planes

// table2Base is the kb/s of the base layer in table II.
const table2Base = 273.41

// The paper's tables, for DC, AC1 and AC2 of Foreman, each from B0 to B3.
var (
	table1Entropy = [codewords]float64{.03433, .03884, .10157, .19593, .00178, .03768, .02532, .16754, .02785, .00488, .03240, .44291}
	table1Rate    = [codewords]float64{.94, .94, .85, .73, .99, .94, .96, .77, .95, .98, .94, .49}

	table2Limit    = [codewords]float64{.0942, .0458, .1173, .2717, .0837, .0013, .0131, .1070, .0027, .0547, .0329, .1901}
	table2Separate = [codewords]float64{.14, .08, .17, .38, .12, .02, .03, .16, .02, .09, .06, .27}
	table2Joint    = [codewords]float64{.12, .07, .16, .34, .11, .02, .03, .14, .02, .08, .06, .25}
)

// A codeword is one bit plane of one band. Its figures are in bits for each of its own.
type codeword struct {
	Entropy, Syndrome, Precode, Symbols float64
	Degrees                             string
}

const planesText = "Each plane is one codeword over all frames, at a step of 32 and a nesting ratio of 16. " +
	"Our quantizer keeps zero away from cell edges, and the paper's does not, so the bits fall differently between planes: compare the sums."

// codePlanes codes every plane of each clip, and with joint also by the paper's Raptor design.
func codePlanes(ctx context.Context, s lab.Setup, baseRate float64, joint bool, show func(*finding.Section, []codeword) string) (*finding.Page, error) {
	var list []jobs.Job[codeword]
	for _, clip := range s.Clips {
		b := trial.NewBench(clip, s.Jobs)
		_, o, _, err := setting(ctx, b, sequence{name: "Foreman", base: baseRate})
		if err != nil {
			return nil, err
		}
		for i := range codewords {
			list = append(list, jobs.Job[codeword]{Key: fmt.Sprintln(clip.Name, i), Do: func(ctx context.Context) (codeword, error) {
				m, err := newModel(ctx, b, o)
				if err != nil {
					return codeword{}, err
				}
				return m.bands[i/planes].code(i%planes, joint)
			}})
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	return s.Conclude(func(clip int, section *finding.Section) (string, error) {
		section.Text = []string{planesText, fmt.Sprintf(
			"The paper's figures are for Foreman on a base layer of %g kb/s. So are ours for that clip; any other has a base layer at QP 32.", baseRate)}
		return show(section, results[clip*codewords:][:codewords]), nil
	})
}

func (b band) code(plane int, joint bool) (codeword, error) {
	bits, llrs := b.plane(plane)
	each := func(n int) float64 { return float64(n) / float64(len(bits)) }
	code, _, err := new(slepianwolf.Coder).Shortest(profiles.Paper, bits, llrs)
	if err != nil {
		return codeword{}, fmt.Errorf("%w; use fewer or smaller frames", err)
	}
	ideal, _ := slepianwolf.IdealBits(bits, llrs)        // Shortest has checked the lengths,
	profile, _ := profiles.Paper.Nearest(code.N, code.M) // and has used this profile.
	var terms []string
	for _, t := range profile.Lambda {
		terms = append(terms, fmt.Sprintf("%d: %.2f", t.Degree, float64(t.Share)/profiles.One))
	}
	w := codeword{Entropy: each(ideal), Syndrome: each(code.M)}
	if code.M > 0 {
		w.Degrees = strings.Join(terms, ", ")
	}
	if !joint {
		return w, nil
	}
	raptor, symbols, err := new(raptorjscc.Coder).Fit(raptorjscc.Paper, bits, llrs, 0)
	w.Precode, w.Symbols = each(raptor.M), each(symbols)
	return w, err
}

// planeTable returns a row for each plane and then one of sums, which it also returns.
func planeTable(title string, columns []string, values func(i int) []float64) (t finding.Table, sums []float64) {
	t, sums = finding.Table{Title: title, Columns: append([]string{"Plane"}, columns...)}, make([]float64, len(columns))
	for i := range codewords {
		t.Add(planeName(i), finding.Numbers(3, values(i)...)...)
		floats.Add(sums, values(i))
	}
	t.Add("Sum", finding.Numbers(3, sums...)...)
	return t, sums
}

func planeName(i int) string { return fmt.Sprintf("%s B%d", bandNames[i/planes], i%planes) }

func table1(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	return codePlanes(ctx, s, 530, false, func(section *finding.Section, words []codeword) string {
		rates, sums := planeTable("Bits for each coefficient; a syndrome's are 1 less the LDPC code rate",
			[]string{"Entropy, ours", "Entropy, paper", "Syndrome, ours", "Syndrome, paper"},
			func(i int) []float64 {
				return []float64{words[i].Entropy, table1Entropy[i], words[i].Syndrome, 1 - table1Rate[i]}
			})
		degrees := finding.Table{Title: "The paper's profile that is nearest to our rate", Columns: []string{"Plane", "LDPC code rate", "Variable degree: share of edges"}}
		for i, w := range words {
			degrees.Add(planeName(i), finding.Number(1-w.Syndrome, 3), finding.Text(w.Degrees))
		}
		section.Tables = []finding.Table{rates, degrees}
		return fmt.Sprintf("the 12 planes have an entropy of %.3f bits and take %.3f of syndrome. The paper's have %.3f and take %.3f.", sums[0], sums[2], sums[1], sums[3])
	})
}

func table2(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	return codePlanes(ctx, s, table2Base, true, func(section *finding.Section, words []codeword) string {
		rates, sums := planeTable("Bits for each coefficient",
			[]string{"Limit, ours", "Limit, paper", "Separate, ours", "Separate, paper", "Joint precode, ours", "Joint precode, paper", "Joint symbols needed, ours"},
			func(i int) []float64 {
				w := words[i]
				return []float64{w.Entropy, table2Limit[i], w.Syndrome, table2Separate[i], w.Precode, table2Joint[i], w.Symbols}
			})
		section.Tables = []finding.Table{rates}
		section.Text = append(section.Text, "Our separate design has the LDPC profiles of table I, where the paper's has IRA codes. "+
			"The joint design has the paper's IRA precodes and LT stage. The paper needs 5 to 6% more symbols than precode bits.")
		return fmt.Sprintf("the limit is %.3f bits, the separate design takes %.3f, and the joint precodes %.3f, which decode from %.3f of symbols. "+
			"The paper has %.3f, %.3f and %.3f.", sums[0], sums[2], sums[4], sums[6], sums[1], sums[3], sums[5])
	})
}
