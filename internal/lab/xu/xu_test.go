package xu

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/internal/lab/xu/blind"
	"github.com/wz-codec/wz/yuv"
)

// value returns a number in the first table of a page.
func value(page *finding.Page, row int, column string) float64 {
	t := page.Sections[0].Tables[0]
	return *t.Rows[row][slices.Index(t.Columns, column)].Value
}

// idealIsNoWorse checks a table of the dissertation's coder: it fails no more codewords if they are taken to decode.
func idealIsNoWorse(t finding.Table) bool {
	failed := slices.IndexFunc(t.Columns, func(c string) bool { return strings.HasPrefix(c, "Codewords not decoded") })
	ideal := slices.IndexFunc(t.Rows, func(r []finding.Cell) bool { return r[0].Text == "Ideal decoding" })
	return *t.Rows[ideal][failed].Value <= *t.Rows[blind.AsWritten][failed].Value
}

// Each experiment must give something that holds on any clip.
var holds = map[string]func(*finding.Page) bool{
	"xu-fig7": func(p *finding.Page) bool {
		return value(p, 3, "Layered, dB") > value(p, 0, "Layered, dB") && value(p, 3, "Loss, dB") >= 0 && value(p, 3, "Loss, dB") < 0.5
	},
	"xu-table1": func(p *finding.Page) bool {
		return value(p, codewords, "Entropy, ours") > 0 && value(p, codewords, "Syndrome, ours") > 0.8*value(p, codewords, "Entropy, ours")
	},
	"xu-fig9": func(p *finding.Page) bool { return value(p, 0, "Loss, dB") > 0 && value(p, 0, "Loss, dB") < 3 },
	"xu-fig10": func(p *finding.Page) bool {
		const ours, fgs = 0, 3 // On a damaged base layer, the default preset is ahead at no more rate.
		gain := value(p, ours, "PSNR, dB") - value(p, fgs, "PSNR, dB")
		return gain > 0.5 && math.Abs(value(p, ours, "Gain, dB")-gain) < 0.01 && value(p, ours, "Real kb/s") < 1.01*value(p, fgs, "Real kb/s") &&
			idealIsNoWorse(p.Sections[0].Tables[1])
	},
	"xu-fig11": func(p *finding.Page) bool {
		return value(p, 4, "Packets lost, %") >= value(p, 0, "Packets lost, %") && idealIsNoWorse(p.Sections[0].Tables[2])
	},
	"xu-table2": func(p *finding.Page) bool {
		return value(p, codewords, "Joint symbols needed, ours") > value(p, codewords, "Limit, ours")
	},
	"xu-fig19": func(p *finding.Page) bool {
		f := func(design int) float64 { return *p.Sections[0].Tables[1].Rows[design][1].Value }
		return value(p, 0, "Joint, kb/s of enhancement") > 0 && value(p, 0, "Separate, dB") > 28 &&
			f(jointSearched) > 1 && f(separateElimination) <= f(separateLDPC)
	},
	"xu-fig20": func(p *finding.Page) bool {
		rows := p.Sections[0].Tables[1].Rows // the two kinds of FGS have the same rate
		return len(rows) == 7 && math.Abs(*rows[3][1].Value / *rows[4][1].Value - 1) < 0.1
	},
}

func TestExperiments(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	clip := scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 2)
	for _, e := range Experiments {
		t.Run(e.Name, func(t *testing.T) {
			page, err := e.Run(t.Context(), lab.Setup{Clips: []scene.Clip{clip}, Trials: 2, Seed: 1, Tiny: true, Jobs: jobs.New(jobs.Options{})})
			if err != nil {
				t.Fatal(err)
			}
			if !holds[e.Name](page) || strings.Contains(page.Verdict[0], "NaN") {
				t.Errorf("%s\n%+v", page.Verdict[0], page.Sections[0].Tables[0])
			}
		})
	}
}

func TestOnlyThePapersClipsGetItsRates(t *testing.T) {
	sequences := []sequence{{"Foreman", 190, 60}, {"Football", 1450, 200}}
	for width, want := range map[int]int{352: 1, 64: 0} {
		clip := scene.NewClip(yuv.Format{Width: width, Height: 16, Depth: 8}, 1)
		clip.Name = "football_sif.y4m"
		which, o, _, err := setting(t.Context(), trial.NewBench(clip, jobs.New(jobs.Options{})), sequences...)
		if err != nil || which != want || (o.BaseRate == 1450) != (want == 1) || o.Rate <= 0 {
			t.Errorf("width %d: sequence %d, %+v, %v", width, which, o, err)
		}
	}
}

func TestHull(t *testing.T) {
	top := hull([]finding.Point{{X: 4, Y: 6}, {X: 0, Y: 0}, {X: 1, Y: 1}, {X: 2, Y: 4}, {X: 2, Y: 3}, {X: 5, Y: 5}})
	if !slices.Equal(top, []finding.Point{{X: 0, Y: 0}, {X: 2, Y: 4}, {X: 4, Y: 6}}) || heightAt(top, 3) != 5 || heightAt(top, 9) != 6 {
		t.Errorf("the hull is %v", top)
	}
}
