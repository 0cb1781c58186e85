package wyner

import (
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
	e := unwatched.newEncoder(job)
	defer func() { e.Coder = c }()
	if job.Step > 0 {
		return &Study{e}, e.firstPass(ctx, e.jobLogStep())
	}
	target := e.firstTarget()
	if err := e.findStep(ctx, target, stepTolerance); err != nil {
		return nil, err
	}
	e.findLambda(e.order.all(), target, target/100)
	return &Study{e}, nil
}

// A Trial is a decoder's lot.
type Trial struct {
	SideInfo []gof.SideInfo
	Unmapped bool // it may be damaged where no map says so
	// Failing is how many grades of plane, from the finest, do not decode. The bits of the others are simply given.
	Failing int
}

// A Need is what one bit plane asks of its codewords.
type Need struct {
	Grade       int // 0 for the finest planes
	Bits, Ideal int // its length, and its ideal length with the trial's side information
}

// Run takes a trial through the plan. It returns the needs in the order of sending, and the frames.
func (s *Study) Run(ctx context.Context, t Trial) (needs []Need, frames []*yuv.Frame, _ error) {
	g := s.e.newGOF(s.e.layout.format, len(t.SideInfo), s.e.pool)
	g.plan, g.mismatched = s.e.plan, t.Unmapped
	for f, side := range t.SideInfo {
		g.load(f, side)
		g.restart(f)
		for c := range g.frames[f].components {
			id := componentID{f, c}
			g.component(id).source = s.e.component(id).source
		}
	}
	g.searchMotion(g.order.all())
	err := g.codeGOF(ctx, func(p *bitPlane) {
		if g.grade(p.id) < t.Failing {
			p.loseFrom(0)
			return
		}
		g.eachRun(p, p.quantize)
		p.idealBits = idealLength(p.bits, p.llrs)
		needs = append(needs, Need{g.grade(p.id), len(p.bits), p.idealBits})
	})
	if err != nil {
		return nil, nil, err
	}
	err = g.finishAll(ctx, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	return needs, frames, err
}
