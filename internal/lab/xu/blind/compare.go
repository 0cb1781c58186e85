package blind

import (
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// The rows that a verdict quotes.
const (
	AsWritten = 0
	Adapted   = 3
	ideal     = 4
)

type row struct {
	name string
	Conditions
}

// switches has the paper's text first. Each other row is one switch away from some other.
var switches = []row{
	AsWritten: {"The paper's conditions", Conditions{}},
	{"Variance of the damage", Conditions{Statistics: DamagedGaussian}},
	{"Step 64", Conditions{Coarse: true}},
	Adapted: {"Step 64, variance of the damage", Conditions{Coarse: true, Statistics: DamagedGaussian}},
	ideal:   {"Ideal decoding", Conditions{Ideal: true}},
	{"Ideal decoding, step 64", Conditions{Ideal: true, Coarse: true}},
	{"Ideal decoding, step 64, grey in the I frame", Conditions{Ideal: true, Coarse: true, Concealment: CopyOrGrey}},
	{"Step 64, histogram of the damage", Conditions{Coarse: true, Statistics: DamagedHistogram}},
	{"Step 64, histogram, wz's concealment", Conditions{Coarse: true, Statistics: DamagedHistogram, Concealment: Motion}},
	{"Step 64, histogram, grey in the I frame", Conditions{Coarse: true, Statistics: DamagedHistogram, Concealment: CopyOrGrey}},
}

// spareSwitches are for a setting that leaves the number of planes open.
var spareSwitches = []row{
	{"One plane fewer", Conditions{Spare: true}},
	{"One plane fewer, step 64, histogram", Conditions{Spare: true, Coarse: true, Statistics: DamagedHistogram}},
}

// Text explains the tables of a Comparison.
const Text = "The dissertation's coder is a model of the paper's, which only the lab has. Under the paper's conditions it sends the top planes of three bands, " +
	"at a step of 32 and a nesting ratio of 16. It shares the rate among them by their entropy, given the whole base layer and Gaussian noise, and tries no decode. " +
	"Lost slices are copied from the frame before, or interpolated in the I frame. Each other row changes only what it names, and FGS always has the same concealment. " +
	"Statistics of the damage are measured beforehand, on other transmissions. Ideal decoding takes every plane that arrives for decoded, which no real decoder can."

// A Point is the transmissions of a stream at one loss, in one case or several.
type Point []*trial.Case

// Merged returns them as one case.
func (p Point) Merged() *trial.Case {
	all := &trial.Case{Bench: p[0].Bench}
	for _, c := range p {
		all.Outcomes = append(all.Outcomes, c.Outcomes...)
	}
	return all
}

// A Sweep returns the transmissions of a stream, at each loss of an experiment.
type Sweep func(name string, source trial.Source) []Point

// A Comparison has the coder under each set of conditions, and FGS with each concealment.
type Comparison struct {
	Cases []*trial.Case // to be run
	rows  []row
	ours  [][]Point
	fgs   map[Concealment][]Point
}

// Compare sends the coder's streams through one sweep, and a rival through another.
func (s Setting) Compare(ours, theirs Sweep, rival trial.Source) *Comparison {
	c := &Comparison{rows: switches, fgs: map[Concealment][]Point{}}
	switch {
	case s.Tiny:
		c.rows = switches[:ideal+1]
	case s.Planes == 0:
		c.rows = slices.Concat(switches, spareSwitches)
	}
	receive := func(points []Point, r trial.Receiver) []Point {
		for _, t := range slices.Concat(points...) {
			t.Receiver, c.Cases = r, append(c.Cases, t)
		}
		return points
	}
	for _, row := range c.rows {
		source, receiver := s.Coder(row.Conditions)
		c.ours = append(c.ours, receive(ours(fmt.Sprintln(s.Name, row.name), source), receiver))
		if k := row.Concealment; c.fgs[k] == nil {
			c.fgs[k] = receive(theirs(fmt.Sprintln(s.Name, "FGS with concealment", k), rival), k.Receiver(s.Bench))
		}
	}
	return c
}

// Pair returns the transmissions of a row at a loss, and those of its rival.
func (c *Comparison) Pair(row, loss int) (ours, fgs *trial.Case) {
	return c.ours[row][loss].Merged(), c.fgs[c.rows[row].Concealment][loss].Merged()
}

// Gain returns a row's lead over its rival at a loss.
func (c *Comparison) Gain(row, loss int) finding.Summary {
	ours, fgs := c.Pair(row, loss)
	return ours.Lead(fgs)
}

// Table has the gain of each row at each loss, and what lies behind it at one of them.
func (c *Comparison) Table(title string, losses []float64, detailed int) finding.Table {
	t, at := finding.Table{Title: title, Columns: []string{"Conditions"}}, " at "+finding.Percent(losses[detailed])
	for _, loss := range losses {
		t.Columns = append(t.Columns, "Gain at "+finding.Percent(loss)+", dB")
	}
	t.Columns = append(t.Columns, "Best transmission"+at+", dB", "Planes sent", "Codewords not decoded"+at+", %", "FGS"+at+", dB")
	for i, row := range c.rows {
		var cells []finding.Cell
		for j := range losses {
			cells = append(cells, c.Gain(i, j).Cell())
		}
		ours, fgs := c.Pair(i, detailed)
		var leads []float64
		for n, o := range ours.Outcomes {
			leads = append(leads, o.PSNR[0]-fgs.Outcomes[n].PSNR[0])
		}
		failed := ours.Over(func(o trial.Outcome) float64 { return 100 * float64(o.FailedPlanes) / float64(o.Planes) })
		sent := float64(ours.Outcomes[0].Planes / len(codedBands))
		t.Add(row.name, append(cells, finding.Signed(slices.Max(leads)), finding.Number(sent, 0), finding.Number(failed.Mean, 0), finding.Number(fgs.PSNR().Mean, 2))...)
	}
	return t
}

// Verdict quotes the gains at a loss.
func (c *Comparison) Verdict(loss int) string {
	return fmt.Sprintf("Under the paper's conditions, the dissertation's coder is %s dB against FGS; with a step of 64 and the variance of the damage, %s; with ideal decoding, %s.",
		c.Gain(AsWritten, loss).Cell().Text, c.Gain(Adapted, loss).Cell().Text, c.Gain(ideal, loss).Cell().Text)
}
