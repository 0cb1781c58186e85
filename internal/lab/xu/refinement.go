package xu

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// A refinement is figure 7 for one base layer.
type refinement struct {
	Nested  [planes][]finding.Point // for each nesting ratio, at each step
	Layered []finding.Point         // from the base layer up
}

var (
	refinementBases = []int{36, 28}
	refinementSteps = []int{192, 128, 96, 64, 48, 40, 32, 24, 16}
)

func figure7(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	var list []jobs.Job[refinement]
	for _, clip := range s.Clips {
		b := trial.NewBench(clip, s.Jobs)
		for _, qp := range refinementBases {
			list = append(list, jobs.Job[refinement]{
				Key: fmt.Sprintln(clip.Name, qp), Do: func(ctx context.Context) (refinement, error) { return refine(ctx, b, qp) },
			})
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	return s.Conclude(func(clip int, section *finding.Section) (string, error) {
		return showRefinement(section, results[clip*len(refinementBases):][:len(refinementBases)]), nil
	})
}

func refine(ctx context.Context, b *trial.Bench, qp int) (r refinement, err error) {
	m, err := newModel(ctx, b, wz.Options{BaseQP: qp})
	if err != nil {
		return r, err
	}
	point := func(bytes int64, psnr float64) finding.Point {
		return finding.Point{X: m.baseKbps + b.Kbps(bytes), Y: psnr}
	}
	for plane := planes; plane >= 0; plane-- {
		r.Layered = append(r.Layered, point(m.ideal(quantizer(paperStep, planes), plane)))
	}
	for i := range r.Nested {
		for _, step := range refinementSteps {
			r.Nested[i] = append(r.Nested[i], point(m.ideal(quantizer(step, i+1), 0)))
		}
	}
	return r, nil
}

// hull returns the rising part of the upper concave hull of some points.
func hull(points []finding.Point) (top []finding.Point) {
	slices.SortFunc(points, func(p, q finding.Point) int { return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(q.Y, p.Y)) })
	for _, p := range points {
		if len(top) > 0 && p.Y <= top[len(top)-1].Y {
			continue
		}
		for n := len(top); n > 1 && top[n-1].Y <= heightAt([]finding.Point{top[n-2], p}, top[n-1].X); n-- {
			top = top[:n-1]
		}
		top = append(top, p)
	}
	return top
}

// heightAt interpolates a curve whose X rises, and holds it level past its end.
func heightAt(curve []finding.Point, x float64) float64 {
	for i, q := range curve[1:] {
		if p := curve[i]; x < q.X {
			return p.Y + (q.Y-p.Y)*(x-p.X)/(q.X-p.X)
		}
	}
	return curve[len(curve)-1].Y
}

func showRefinement(section *finding.Section, bases []refinement) string {
	section.Text = []string{
		"Three luma bands are coded with ideal Slepian-Wolf coding, so these rates are entropies, not bytes of a file. " +
			"Monolithic coding picks the best nesting ratio N and step for each rate: the upper concave hull of all their points. " +
			"Layered coding has N = 16 and a step of 32, and drops planes.",
		"A point far under the hull has too small an N for its step: coefficients land in the wrong cell of their coset. Those under the base layer are not drawn.",
	}
	table, worst := finding.Table{Title: "Loss from layering", Columns: []string{"Base QP", "Planes", "kb/s", "Layered, dB", "Monolithic, dB", "Loss, dB"}}, 0.0
	for i, r := range bases {
		best := hull(append(slices.Concat(r.Nested[:]...), r.Layered[0]))
		chart := finding.Chart{Title: fmt.Sprintf("Base layer at QP %d: %s", refinementBases[i], section.Title), X: trial.RateAxis, Y: trial.PSNRAxis}
		chart.Series = []finding.Series{{Name: "layered", Points: r.Layered}, {Name: "monolithic", Style: finding.Dashed, Points: best}}
		for j, points := range r.Nested {
			points = slices.DeleteFunc(points, func(p finding.Point) bool { return p.Y < r.Layered[0].Y })
			chart.Series = append(chart.Series, finding.Series{Name: fmt.Sprint("N = ", 2<<j), Style: finding.Markers, Points: points})
		}
		for n, p := range r.Layered[1:] {
			loss := heightAt(best, p.X) - p.Y
			worst = max(worst, loss)
			place := finding.Numbers(0, float64(refinementBases[i]), float64(n+1), p.X)
			table.Rows = append(table.Rows, append(place, finding.Numbers(2, p.Y, p.Y+loss, loss)...))
		}
		section.Charts = append(section.Charts, chart)
	}
	section.Tables = []finding.Table{table}
	return fmt.Sprintf("layering loses at most %.2f dB against monolithic coding. The paper finds almost no loss, and gives no number.", worst)
}
