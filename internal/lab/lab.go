// Package lab defines the experiments of wzlab reproduce. An experiment hands its
// work to package jobs, and describes the outcome with package finding:
//
//	var Overhead = lab.Experiment{
//		Name: "tan-fig4", Title: "Failure rate against overhead", Source: "Tan 2009, figure 4.3", Trials: 1000,
//		Run: func(ctx context.Context, s lab.Setup) (*finding.Page, error) {
//			var list []jobs.Job[float64]
//			for extra := range 9 {
//				list = append(list, jobs.Job[float64]{Key: fmt.Sprint("extra ", extra), Do: ...})
//			}
//			rates, err := jobs.Run(ctx, s.Jobs, list)
//			if err != nil {
//				return nil, err
//			}
//			return &finding.Page{Verdict: ..., Sections: ...}, nil
//		},
//	}
package lab

import (
	"context"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// AnyNumber is the MaxClips of an experiment that takes as many as it is given.
const AnyNumber = 1 << 30

// An Experiment reruns a figure or a table of a paper.
type Experiment struct {
	Name   string // author and place, as in "xu-fig7" or "huo-table6"
	Title  string // one short line
	Source string // as in "Xu 2007, figure 7"

	// MaxClips is 0 for an experiment that uses no video. Any other gets the
	// demo's generated scene if the user names no clip.
	MaxClips int
	// Trials is the default for Setup.Trials, or 0 if nothing is left to chance.
	Trials int

	// Run must be a function of its Setup alone.
	Run func(context.Context, Setup) (*finding.Page, error)
}

// A Setup is what an experiment runs on. The journal keeps different experiments
// and setups apart, so job keys need not mention any of this but a clip's Name,
// which no other clip has.
type Setup struct {
	Clips  []scene.Clip // their first 20 frames, unless the user asks otherwise
	Trials int
	Seed   uint64 // trial i, from 0, uses Seed + i
	Tiny   bool   // in a test: shrink sizes and sweeps to well under a second
	Jobs   *jobs.Runner
}

// Sized returns the paper's size or sweep, or a small one if the setup is Tiny.
func Sized[T any](s Setup, paper, tiny T) T {
	if s.Tiny {
		return tiny
	}
	return paper
}

// RunTiny runs the experiment as a test should: Tiny, with two trials, on four
// small frames if it takes a clip, and with no files.
func (e Experiment) RunTiny(ctx context.Context) (*finding.Page, error) {
	s := Setup{Trials: min(e.Trials, 2), Seed: 1, Tiny: true, Jobs: jobs.New(jobs.Options{})}
	if e.MaxClips > 0 {
		s.Clips = []scene.Clip{scene.NewClip(yuv.Format{Width: 64, Height: 48, Depth: 8}, 4)}
	}
	return e.Run(ctx, s)
}

// A Study lists the transmissions for one clip, and returns the function that reads their outcomes.
type Study func(context.Context, Setup, *trial.Bench) ([]*trial.Case, Conclusion, error)

// A Conclusion fills in a clip's section, and returns its verdict.
type Conclusion func(*finding.Section) (verdict string, err error)

// Run is an Experiment's Run. It does the work of all clips together.
func (study Study) Run(ctx context.Context, s Setup) (*finding.Page, error) {
	var all []*trial.Case
	var conclusions []Conclusion
	for _, clip := range s.Clips {
		cases, conclude, err := study(ctx, s, trial.NewBench(clip, s.Jobs))
		if err != nil {
			return nil, err
		}
		for _, c := range cases {
			c.Name = clip.Name + " " + c.Name // its rates may depend on its name
		}
		all, conclusions = append(all, cases...), append(conclusions, conclude)
	}
	if err := trial.Run(ctx, s.Jobs, all); err != nil {
		return nil, err
	}
	return s.Conclude(func(clip int, section *finding.Section) (string, error) { return conclusions[clip](section) })
}

// Conclude returns a page with a section and a verdict for each clip. conclude is the Conclusion of each.
func (s Setup) Conclude(conclude func(clip int, section *finding.Section) (string, error)) (*finding.Page, error) {
	page := &finding.Page{}
	for i, clip := range s.Clips {
		section := finding.Section{Title: clip.Name}
		verdict, err := conclude(i, &section)
		if err != nil {
			return nil, err
		}
		page.Verdict, page.Sections = append(page.Verdict, section.Title+": "+verdict), append(page.Sections, section)
	}
	return page, nil
}
