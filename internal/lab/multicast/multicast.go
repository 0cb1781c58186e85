// Package multicast reruns the experiments of chapter III of Xu's dissertation, with
// the blocks, the fountain and the subscription rule of wzcast. As in the paper,
// the network is memoryless, and joins and leaves take no time.
package multicast

import (
	"context"

	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// Experiments lists them in the dissertation's order.
var Experiments = []lab.Experiment{
	{Name: "xu-fig15", Title: "Layered multicast against its theoretical bound", Source: "Xu 2007, figure 15", MaxClips: lab.AnyNumber, Trials: 100, Run: study(figure15).run},
	{Name: "xu-fig16", Title: "Multicast to two kinds of client, with loss in the base layer", Source: "Xu 2007, figure 16", MaxClips: lab.AnyNumber, Trials: 100, Run: study(figure16).run},
}

const (
	layers = 4
	// payload is the bytes of symbols in a packet: as near the paper's 200 as the fountain allows.
	payload = 192
)

// A study lists the work for one clip, and returns the function that reads its results.
type study func(context.Context, lab.Setup, *trial.Bench) ([]*trial.Case, conclusion, error)

// A conclusion returns a clip's section and its verdict.
type conclusion func(context.Context) (finding.Section, string, error)

func (list study) run(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	var all []*trial.Case
	conclusions := make([]conclusion, len(s.Clips))
	for i, clip := range s.Clips {
		cases, conclude, err := list(ctx, s, trial.NewBench(clip, s.Jobs))
		if err != nil {
			return nil, err
		}
		all, conclusions[i] = append(all, cases...), conclude
	}
	if err := trial.Run(ctx, s.Jobs, all); err != nil {
		return nil, err
	}
	page := &finding.Page{}
	for i, conclude := range conclusions {
		section, verdict, err := conclude(ctx)
		if err != nil {
			return nil, err
		}
		section.Title = s.Clips[i].Name
		page.Sections, page.Verdict = append(page.Sections, section), append(page.Verdict, section.Title+": "+verdict)
	}
	return page, nil
}
