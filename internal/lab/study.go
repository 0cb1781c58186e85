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
