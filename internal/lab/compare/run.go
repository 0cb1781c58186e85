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
	"github.com/wz-codec/wz/yuv"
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
	sided [][]*entry   // by side, and as in sideSchemes
}

// An entry is a scheme at one rate, on one channel.
type entry struct {
	trial.Case
	scheme  Scheme
	target  float64 // kb/s
	options wz.Options
	side    string // names the copy that it is decoded over, if any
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
		for _, e := range slices.Concat(slices.Concat(slices.Concat(c.lossy...), c.clean, c.sided)...) {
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
	if len(p.Copiers) > 0 {
		page.Sections = append(page.Sections, s.sideSection())
	}
	stills, err := s.stillSections(ctx, r)
	page.Sections = append(page.Sections, stills...)
	if frames := s.frameSection(); frames.Charts != nil {
		page.Sections = append(page.Sections, frames)
	}
	page.Sections = append(page.Sections, s.methodSection())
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
		if scheme.IsReference() {
			e.Name, e.Source = Reference+e.Name, b.High(e.options.BaseRate, s.Base.GOF)
			if scheme.Protect != "" {
				e.Source = b.ProtectedHigh(e.options)
			}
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
	for _, d := range s.sides() {
		c.sided = append(c.sided, finding.Each(sideSchemes, func(scheme Scheme) *entry {
			e := newEntry(scheme, sideRate)
			e.side, e.Via = d.String(), d.String()
			e.Source = e.Source.Over(func(ctx context.Context) ([]*yuv.Frame, error) { return d.frames(ctx, b, s.Base) })
			return e
		}))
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

// mean returns the mean of a measure over the clips.
func (s *study) mean(measure func(clipStudy) float64) (mean float64) {
	for _, c := range s.clips {
		mean += measure(c) / float64(len(s.clips))
	}
	return mean
}

// views returns the whole study, and then, if it has several clips, that of each alone.
func (s *study) views() []*study {
	views := []*study{s}
	for i := range s.clips {
		if len(s.clips) > 1 {
			views = append(views, &study{s.Plan, s.routes, s.clips[i : i+1]})
		}
	}
	return views
}

// subject says in a title what the figures are of.
func (s *study) subject() string {
	if len(s.clips) == 1 {
		return s.clips[0].Name
	}
	return fmt.Sprintf("mean of %d clips", len(s.clips))
}

// ofClips ends a phrase about what is averaged over clips.
func (s *study) ofClips() string {
	if len(s.clips) == 1 {
		return ""
	}
	return " (" + s.subject() + ")"
}

// data returns a row for each transmission, with the flags that make it again.
func (s *study) data() finding.Table {
	t := finding.Table{Columns: []string{
		"clip", "scheme", "target_kbps", "channel", "loss", "trial", "bytes", "kbps", "packets_sent", "packets_arrived",
		"psnr_y", "psnr_u", "psnr_v", "ssim", "planes", "failed_planes", "encode_with", "send_with", "side_info", "side_psnr_y",
	}}
	count := func(n int) finding.Cell { return finding.Number(float64(n), 0) }
	add := func(e *entry, route string, at point) {
		for i, o := range e.Outcomes {
			var sidePSNR finding.Cell
			if e.side != "" {
				sidePSNR = finding.Number(o.SidePSNR, 2)
			}
			t.Rows = append(t.Rows, []finding.Cell{
				finding.Text(e.Bench.Name), finding.Text(e.scheme.String()), finding.Number(e.target, 1),
				finding.Text(route), finding.Number(at.loss, 3), count(i),
				count(int(o.Bytes)), finding.Number(e.Kbps(), 1), count(o.Sent), count(o.Arrived),
				finding.Number(o.PSNR[0], 2), finding.Number(o.PSNR[1], 2), finding.Number(o.PSNR[2], 2), finding.Number(o.SSIM, 4),
				count(o.Planes), count(o.FailedPlanes), finding.Text(e.encodeFlags()), finding.Text(s.channelFlags(at, i)),
				finding.Text(e.side), sidePSNR,
			})
		}
	}
	for _, c := range s.clips {
		for _, e := range slices.Concat(c.clean...) {
			add(e, "none", point{})
		}
		for i, r := range s.routes {
			for j, at := range r.points {
				for _, e := range c.lossy[i][j] {
					add(e, r.name, at)
				}
			}
		}
		for _, e := range slices.Concat(c.sided...) {
			add(e, "other side information", point{})
		}
	}
	return t
}

// encodeFlags returns the wzenc command, but for its input and output.
func (e *entry) encodeFlags() string {
	if e.scheme.IsReference() {
		return ""
	}
	o := e.options
	flags := fmt.Sprintf("wzenc --frames %d --fps %v --gof %d --packet-size %d --base-encoder %s --code %s --preset %s",
		len(e.Bench.Frames), e.Bench.Header.Rate, o.GOF, o.PacketSize, o.BaseEncoder, o.Code, o.Preset)
	flags += flag("base-qp", o.BaseQP) + flag("base-rate", o.BaseRate) + flag("rate", o.Rate) + flag("base-loss", o.BaseLoss)
	if o.Protect != "" {
		flags += fmt.Sprintf(" --loss %v-%v --protect %s", o.Loss, o.LossUpTo, o.Protect)
	}
	return flags
}

// channelFlags returns the wzlab channel command of a trial, or for a trace where the trial starts.
func (s *study) channelFlags(at point, trial int) string {
	c := at.config
	switch {
	case at.loss == 0:
		return ""
	case c.Trace != nil:
		return fmt.Sprint("the trace from entry ", s.traceStart(at, trial)+1)
	}
	return fmt.Sprintf("wzlab channel --loss %v%s%s --seed %d", c.Loss, flag("burst", c.Burst), flag("only", c.Only), s.Seed+uint64(trial))
}

// flag returns a flag with a space before it, or nothing if its value is zero.
func flag[T int | float64 | string](name string, value T) string {
	if value == *new(T) {
		return ""
	}
	return fmt.Sprintf(" --%s %v", name, value)
}
