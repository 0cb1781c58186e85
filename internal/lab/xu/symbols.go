package xu

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/design"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu/blind"
	"github.com/wz-codec/wz/internal/lab/xu/raptor"
)

// The designs that figure 19 compares symbol for symbol.
const (
	jointAsPrinted = iota
	jointSearched
	jointGaussian
	jointEvolved
	separateAsPrinted
	separateShortest
	separateLDPC
	separateElimination
	designs
)

var designNames = [designs]string{
	jointAsPrinted:      "Joint: the paper's precodes, rates and bias",
	jointSearched:       "Joint: bias and rate searched",
	jointGaussian:       "Joint: searched, precode by the Gaussian approximation",
	jointEvolved:        "Joint: searched, precode by full density evolution",
	separateAsPrinted:   "Separate: the paper's IRA codes and rates, LT by peeling",
	separateShortest:    "Separate: those codes at the shortest length that decodes",
	separateLDPC:        "Separate: wz's LDPC codes, LT by peeling",
	separateElimination: "Separate: wz's LDPC codes, LT by elimination",
}

// freshGraphs is the most graphs that a design is measured on. None is the one that it was searched on.
const freshGraphs = 3

// A symbolCount is what one plane needs, in bits.
type symbolCount struct {
	Ideal   float64
	Symbols [designs]float64
	Bias    float64   // of jointSearched
	ByBias  []float64 // jointAsPrinted with each of raptor.Biases, on one graph
}

// paperParity returns the parity bits that the paper would give a plane, by a line through a column of its table II.
func paperParity(column [codewords]float64, n, ideal int) int {
	offset, slope := stat.LinearRegression(table2Limit[:], column[:], nil, false)
	return min(int(offset*float64(n)+slope*float64(ideal)), n)
}

func (b band) countSymbols(s lab.Setup, plane int) (count symbolCount, _ error) {
	p, err := raptor.NewPlane(b.plane(plane))
	if err != nil {
		return count, err
	}
	joint, err := jointCodes(s, p, len(b.source))
	if err != nil {
		return count, err
	}
	count.Ideal, count.Bias = float64(p.Ideal), joint[jointSearched].Bias
	for _, bias := range raptor.Biases {
		code := joint[jointAsPrinted]
		code.Bias = bias
		symbols, err := p.Symbols(code, s.Seed)
		if err != nil {
			return count, err
		}
		count.ByBias = append(count.ByBias, float64(symbols))
	}
	graphs := min(s.Trials, lab.Sized(s, freshGraphs, 1))
	for g := range graphs {
		for d := range designs {
			var symbols int
			if seed := s.Seed + 1 + uint64(g); d < len(joint) {
				symbols, err = p.Symbols(joint[d], seed)
			} else {
				symbols, err = separateSymbols(p, len(b.source), d, seed)
			}
			if err != nil {
				return count, err
			}
			count.Symbols[d] += float64(symbols) / float64(graphs)
		}
	}
	return count, nil
}

// jointCodes returns the code of each joint design for a plane of n bits.
func jointCodes(s lab.Setup, p *raptor.Plane, n int) (codes [separateAsPrinted]raptor.Code, err error) {
	if codes[jointAsPrinted], err = p.PaperCode(paperParity(table2Joint, n, p.Ideal)); err != nil {
		return codes, err
	}
	if codes[jointSearched], err = p.Search(codes[jointAsPrinted], s.Seed); err != nil {
		return codes, err
	}
	for d, method := range map[int]design.Method{jointGaussian: design.Gaussian, jointEvolved: design.Full} {
		if codes[d] = codes[jointSearched]; s.Tiny {
			continue
		}
		profile, undesignable := p.Precode(method)
		if undesignable != nil { // The plane keeps the paper's precode.
			continue
		}
		codes[d].Profile = profile
		if codes[d], err = p.Search(codes[d], s.Seed); err != nil {
			return codes, err
		}
	}
	return codes, nil
}

func separateSymbols(p *raptor.Plane, n, d int, seed uint64) (_ int, err error) {
	printed := paperParity(table2Separate, n, p.Ideal)
	profile, lt := p.SeparateIRA(printed), raptor.Peeling
	if d >= separateLDPC {
		if profile, err = profiles.Video.Nearest(n, min(p.Ideal, n)); err != nil {
			return 0, err
		}
	}
	syndrome, err := p.Syndrome(profile, seed)
	if err != nil {
		return 0, err
	}
	switch d {
	case separateAsPrinted:
		syndrome = max(syndrome, printed)
	case separateElimination:
		lt = raptor.Elimination
	}
	return raptor.LTSymbols(lt, syndrome, seed)
}

// withSymbols adds the paper's own way of comparing the designs to each clip's section of figure 19.
func withSymbols(streams lab.Study) func(context.Context, lab.Setup) (*finding.Page, error) {
	return func(ctx context.Context, s lab.Setup) (*finding.Page, error) {
		page, err := streams.Run(ctx, s)
		if err != nil {
			return nil, err
		}
		var list []jobs.Job[symbolCount]
		first := lab.Sized(s, 0, codewords-1)
		for _, clip := range s.Clips {
			b := trial.NewBench(clip, s.Jobs).First(blind.GOF)
			_, o, _, err := setting(ctx, b, sequence{name: "Foreman", base: table2Base})
			if err != nil {
				return nil, err
			}
			for i := first; i < codewords; i++ {
				list = append(list, jobs.Job[symbolCount]{Key: fmt.Sprintln("symbols", clip.Name, i), Do: func(ctx context.Context) (symbolCount, error) {
					m, err := newModel(ctx, b, o)
					if err != nil {
						return symbolCount{}, err
					}
					return m.bands[i/planes].countSymbols(s, i%planes)
				}})
			}
		}
		counts, err := jobs.Run(ctx, s.Jobs, list)
		if err != nil {
			return nil, err
		}
		for i, each := 0, codewords-first; i < len(s.Clips); i++ {
			page.Verdict[i] += " " + showSymbols(&page.Sections[i], counts[i*each:][:each])
		}
		return page, nil
	}
}

func showSymbols(section *finding.Section, counts []symbolCount) (verdict string) {
	sum, chosen := symbolCount{ByBias: make([]float64, len(raptor.Biases))}, map[float64]float64{}
	for _, c := range counts {
		sum.Ideal += c.Ideal
		floats.Add(sum.Symbols[:], c.Symbols[:])
		floats.Add(sum.ByBias, c.ByBias)
		chosen[c.Bias]++
	}
	saving := func(d, over int) float64 { return 100 - 100*sum.Symbols[d]/sum.Symbols[over] }
	// The paper's joint design needs 5 to 6% more symbols than precode bits.
	limit := floats.Sum(table2Limit[:])
	published := map[int]float64{
		jointAsPrinted: 1.055 * floats.Sum(table2Joint[:]) / limit, separateAsPrinted: (1 + ltOverhead) * floats.Sum(table2Separate[:]) / limit,
	}
	table := finding.Table{Title: "Symbols that must arrive, over the ideal length (f)", Columns: []string{
		"Design", "f", "Paper's f", "Saving on the paper's separate design, %",
	}}
	for d, name := range designNames {
		var paper finding.Cell
		if f, stated := published[d]; stated {
			paper = finding.Number(f, 2)
		}
		table.Add(name, finding.Number(sum.Symbols[d]/sum.Ideal, 2), paper, finding.Format("%+.1f", saving(d, separateAsPrinted)))
	}
	biases := finding.Table{Title: "The paper's precodes and rates, by bias towards parity bits", Columns: []string{"Bias", "f", "Planes whose search chose it"}}
	for i, bias := range raptor.Biases {
		biases.Add(fmt.Sprint(bias), finding.Number(sum.ByBias[i]/sum.Ideal, 2), finding.Number(chosen[bias], 0))
	}
	section.Tables = append(section.Tables, table, biases)
	section.Text = append(section.Text, "The first table is of wz's own streams, which are not the paper's conditions: their separate design has the shortest syndromes that decode, and LT by elimination. "+
		"The other two count as the paper does: the one-bit symbols that must arrive for the planes of table II to decode, with no packets and no margin. "+
		"The paper's rates are a line through its table II. A plane has decoded when at most 1 bit in 20,000 is wrong, so all designs give about the same PSNR. "+
		fmt.Sprintf("Codes are searched on one graph, and measured on up to %d others.", freshGraphs))
	return fmt.Sprintf("Counted as the paper does, with its search, the joint design is %s than the separate one at the paper's rates, "+
		"and %s than the same at the shortest lengths that decode.",
		sizeInWords(saving(jointSearched, separateAsPrinted)), sizeInWords(saving(jointSearched, separateShortest)))
}
