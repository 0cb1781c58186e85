package compare

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// A study is a plan, and all that it measures.
type study struct {
	Plan
	routes []route
	clips  []clipStudy
}

type clipStudy struct {
	*trial.Bench
	base  float64      // the base layer's rate
	clean [][]*entry   // by coder and rate
	lossy [][][]*entry // by route, point and sender
}

// An entry is a scheme at one rate, on one channel.
type entry struct {
	trial.Case
	scheme  Scheme
	target  float64 // kb/s
	options wz.Options
}

// Run carries out a valid plan. Its job keys hold all that their results depend
// on, so a changed plan reuses what it can of the journal.
func Run(ctx context.Context, r *jobs.Runner, clips []scene.Clip, p Plan) (*finding.Page, error) {
	s := study{Plan: p, routes: p.routes()}
	var cases []*trial.Case
	for _, clip := range clips {
		c, err := s.prepare(ctx, trial.NewBench(clip, r))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", clip.Name, err)
		}
		s.clips = append(s.clips, c)
		for _, e := range slices.Concat(append(slices.Concat(c.lossy...), c.clean...)...) {
			cases = append(cases, &e.Case)
		}
	}
	if err := trial.Run(ctx, r, cases); err != nil {
		return nil, err
	}
	page := &finding.Page{Verdict: s.verdict(), Sections: []finding.Section{s.nameSection()}, Data: s.data()}
	if len(p.Rates) > 0 {
		page.Sections = append(page.Sections, s.rateSection())
	}
	for i := range s.routes {
		page.Sections = append(page.Sections, s.lossSection(i))
	}
	stills, err := s.stillSections(ctx, r)
	page.Sections = slices.Concat(page.Sections, stills, []finding.Section{s.frameSection(), s.methodSection()})
	return page, err
}

// prepare lists a clip's entries.
func (s *study) prepare(ctx context.Context, b *trial.Bench) (c clipStudy, err error) {
	c.Bench = b
	if c.base, err = b.BaseRate(ctx, s.Base); err != nil {
		return c, err
	}
	newEntry := func(scheme Scheme, rate Rate) *entry {
		e := &entry{scheme: scheme, target: rate.kbps(c.base)}
		e.options = scheme.options(s.Plan, e.target, c.base)
		e.Case = trial.Case{Bench: b, Name: fmt.Sprintf("%+v", e.options), Source: b.Encode(e.options), Cost: scheme.cost()}
		if scheme.Coder == Reference {
			e.Name, e.Source = Reference+e.Name, b.High(e.options.BaseRate, s.Base.GOF)
		}
		bare := e.options.Code == wz.CodeNone && e.options.BaseRate == 0 // a layered scheme with no layers
		if e.options.Rate < 0 || bare && (scheme.Repair || scheme.Protect != "") {
			err = fmt.Errorf("%v leaves %v no room above the base layer's %.1f kb/s; raise the rate, or --base-qp", rate, scheme, c.base)
		}
		return e
	}
	for _, coder := range s.coders() {
		c.clean = append(c.clean, finding.Each(s.Rates, func(rate Rate) *entry { return newEntry(coder, rate) }))
	}
	for _, r := range s.routes {
		sweep := make([][]*entry, len(r.points))
		for i, at := range r.points {
			key := s.key(at)
			for _, scheme := range s.senders() {
				e := newEntry(scheme, s.At)
				if at.loss > 0 {
					e.Via, e.Link, e.Trials = key, s.link(at), s.Trials
				}
				sweep[i] = append(sweep[i], e)
			}
		}
		c.lossy = append(c.lossy, sweep)
	}
	return c, err
}

// key tells a point's transmissions from all others.
func (p Plan) key(at point) string {
	c := at.config
	if c.Trace != nil {
		return fmt.Sprintf("trace %x %q %d", sha256.Sum256(fmt.Append(nil, c.Trace)), c.Only, p.Trials)
	}
	return fmt.Sprintf("%v %v %q %d", c.Loss, c.Burst, c.Only, p.Seed)
}
