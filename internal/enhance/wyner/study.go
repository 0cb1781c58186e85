package wyner

import (
	"cmp"
	"context"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A Study is a GOF that has been planned and not sent. It shows what other side information
// would need of the plan, which is how the networks are trained and the margins calibrated.
type Study struct{ e *encoder }

// Study plans a job as Encode would, but only roughly to its budget.
func (c *Coder) Study(ctx context.Context, job gof.Job) (*Study, error) {
	unwatched := *c
	unwatched.probe = nil
	if c.forward {
		if job.WireSize == nil {
			job.WireSize = func(n int) int { return n }
		}
		forward := forwardEncoder{coder: &unwatched, keepsAll: true}
		_, err := forward.encodeAll(ctx, job)
		forward.probe = c.probe
		return &Study{forward.encoder}, err
	}
	e := unwatched.newEncoder(job)
	defer func() { e.Coder = c }()
	if job.Step > 0 {
		return &Study{e}, e.planAtStep(ctx)
	}
	if err := e.findStep(ctx, e.target, e.stepTolerance); err != nil {
		return nil, err
	}
	e.findTrim(e.order.all(), e.target(), e.target()/100)
	return &Study{e}, nil
}

// A Trial is a decoder's lot.
type Trial struct {
	SideInfo []gof.SideInfo
	Unmapped bool // it may be damaged where no map says so
	// Failing is how many grades of plane, from the finest, do not decode. The bits of the others are simply given.
	Failing int
	Layers  int // how many it decodes; 0 for all
}

// A Need is what one bit plane asks of its codewords.
type Need struct {
	Grade       int // 0 for the finest planes
	Bits, Ideal int // its length, and its ideal length with the trial's side information
	Estimate    int // what a light encoder takes that to be, before its margin
}

func (s *Study) estimate(p *bitPlane) int {
	if !s.e.light {
		return 0
	}
	done := map[*tile]bool{}
	for _, r := range p.runs {
		if !done[r.tile] {
			s.e.estimateBands(r.tile, p.id.layer)
			done[r.tile] = true
		}
	}
	p.estimate()
	return int(p.estimatedUpTo(len(p.bits)) >> 16)
}

// Run takes a trial through the plan. It returns the needs in the order of sending, and the frames.
func (s *Study) Run(ctx context.Context, t Trial) (needs []Need, frames []*yuv.Frame, _ error) {
	g := s.e.newGOF(s.e.layout.format, len(t.SideInfo), s.e.pool)
	g.plan, g.source, g.mismatched = s.e.plan, s.e.source, t.Unmapped
	for f, side := range t.SideInfo {
		g.mapDamage(f, side.Damage)
		g.load(f, side.Frame)
	}
	g.searchMotion(g.order.all())
	exchange := func(p *bitPlane) {
		if g.grade(p.id) < t.Failing {
			p.loseFrom(0)
			return
		}
		g.eachRun(p, p.quantize)
		p.idealBits = idealLength(p.bits, p.llrs)
		needs = append(needs, Need{g.grade(p.id), len(p.bits), p.idealBits, s.estimate(p)})
	}
	layers := cmp.Or(t.Layers, g.plan.layers)
	if err := g.codeLevels(ctx, g.order.levels, layers, func(batch []int, layer int) { g.codeBatch(batch, layer, exchange) }); err != nil {
		return nil, nil, err
	}
	err := g.finishAll(ctx, layers, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	return needs, frames, err
}
