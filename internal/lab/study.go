package lab

import (
	"context"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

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
	return s.Conclude(conclusions)
}

// Conclude returns a page with a section and a verdict for each clip, given a Conclusion for each.
func (s Setup) Conclude(conclusions []Conclusion) (*finding.Page, error) {
	page := &finding.Page{}
	for i, conclude := range conclusions {
		section := finding.Section{Title: s.Clips[i].Name}
		verdict, err := conclude(&section)
		if err != nil {
			return nil, err
		}
		page.Verdict, page.Sections = append(page.Verdict, section.Title+": "+verdict), append(page.Sections, section)
	}
	return page, nil
}
