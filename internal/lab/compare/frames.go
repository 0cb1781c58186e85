package compare

import (
	"context"
	"fmt"
	"slices"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// worst returns the entries to show at the first route's heaviest loss, and that loss in words.
func (s *study) worst(c clipStudy) (entries []*entry, where string) {
	if len(s.routes) == 0 {
		return nil, ""
	}
	r := s.routes[0]
	last := len(r.points) - 1
	if r.points[last].loss == 0 {
		return nil, ""
	}
	for _, i := range s.shown(0) {
		entries = append(entries, c.lossy[0][last][i])
	}
	return entries, finding.Percent(r.points[last].loss) + " " + r.name
}

func (s *study) frameSection() finding.Section {
	section := finding.Section{Title: "Frame by frame", Text: []string{fmt.Sprintf(
		"Each GOF of %d frames starts afresh. A curve that sinks along a GOF shows errors spreading from frame to frame.", s.Base.GOF)}}
	add := func(where string, entries []*entry, series func(Scheme) finding.Series) {
		for _, m := range []struct {
			name   string
			axis   finding.Axis
			frames func(trial.Outcome) []float64
		}{
			{"PSNR", trial.PSNRAxis, func(o trial.Outcome) []float64 { return o.FramePSNR }},
			{"SSIM", finding.Axis{Label: "Luma SSIM"}, func(o trial.Outcome) []float64 { return o.FrameSSIM }},
		} {
			chart := finding.Chart{Title: fmt.Sprintf("%s at %.0f kb/s, %s: %s", m.name, entries[0].target, where, entries[0].Bench.Name), X: trial.FrameAxis, Y: m.axis}
			for _, e := range entries {
				curve := series(e.scheme)
				if curve.Points = e.ByFrame(m.frames); curve.Style == finding.Marked && len(curve.Points) > 30 {
					curve.Style = finding.Line
				}
				chart.Series = append(chart.Series, curve)
			}
			section.Charts = append(section.Charts, chart)
		}
	}
	for _, c := range s.clips {
		if len(s.Rates) > 0 {
			rate := slices.Index(s.Rates, s.At)
			if rate < 0 {
				rate = len(s.Rates) - 1
			}
			add("no loss", finding.Each(c.clean, func(curve []*entry) *entry { return curve[rate] }), coderSeries)
		}
		if entries, where := s.worst(c); entries != nil {
			add(where, entries, s.series)
		}
	}
	return section
}

// typical returns the median transmission, and its worst frame, by the sum over all schemes.
func typical(entries []*entry) (transmission, frame int) {
	trials, frames := make([]float64, entries[0].Trials), make([]float64, len(entries[0].Bench.Frames))
	for _, e := range entries {
		for i, o := range e.Outcomes {
			trials[i] += o.PSNR[0]
		}
	}
	transmission = slices.Index(trials, slices.Sorted(slices.Values(trials))[len(trials)/2])
	for _, e := range entries {
		for i, psnr := range e.Outcomes[transmission].FramePSNR {
			frames[i] += psnr
		}
	}
	return transmission, slices.Index(frames, slices.Min(frames))
}

func (s *study) stillSections(ctx context.Context, r *jobs.Runner) (sections []finding.Section, err error) {
	for _, c := range s.clips {
		entries, where := s.worst(c)
		if entries == nil {
			continue
		}
		transmission, frame := typical(entries)
		var list []jobs.Job[*yuv.Frame]
		for _, e := range entries {
			list = append(list, jobs.Job[*yuv.Frame]{
				Key: fmt.Sprintln("still", c.ID, e.scheme, e.Name, e.Via, transmission, frame),
				Do:  func(ctx context.Context) (*yuv.Frame, error) { return e.Frame(ctx, transmission, frame) },
			})
		}
		frames, err := jobs.Run(ctx, r, list)
		if err != nil {
			return nil, err
		}
		section := finding.Section{Title: "One damaged frame: " + c.Name, Text: []string{fmt.Sprintf(
			"Frame %d under %s. Over all these schemes, it is the worst frame of the median transmission (trial %d). "+
				"Under each picture is its luma error: white is none, and black is %d levels or more.", frame+1, where, transmission, trial.FullError)}}
		for i, e := range entries {
			caption := fmt.Sprintf("%s: %.1f dB", e.scheme.label(), e.Outcomes[transmission].FramePSNR[frame])
			section.Stills = append(section.Stills, trial.Still(caption, c.Header, frames[i], c.Frames[frame]))
		}
		sections = append(sections, section)
	}
	return sections, nil
}
