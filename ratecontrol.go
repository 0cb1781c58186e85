package wz

import (
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/reservoir"
)

// A budget is the bytes that a GOF may have of Options.BaseRate and of Options.Rate.
type budget struct{ base, enhancement int }

// A rateControl passes what a GOF leaves of each rate on to later GOFs.
type rateControl struct{ base, enhancement *reservoir.Reservoir }

func newRateControl(o Options) rateControl {
	return rateControl{reservoir.New(o.BaseRate, o.ConstantRate), reservoir.New(o.Rate, o.ConstantRate)}
}

// budget returns that of a GOF. It is final once all GOFs before it are settled.
func (r rateControl) budget(h *container.Header) budget {
	return budget{r.base.Budget(h), r.enhancement.Budget(h)}
}

// settle charges the next GOF to the rates. Protection counts with the
// enhancement, if there is one.
func (r rateControl) settle(g *container.GOF) {
	total := g.Size()
	base := total
	if g.Header.Layers > 0 {
		base = g.BareSize()
	}
	r.base.Settle(&g.Header, base)
	r.enhancement.Settle(&g.Header, total-base)
}

// explain notes in a report why its rates were missed.
func (r rateControl) explain(report *Report) {
	report.BaseRateMiss = r.base.Miss("its headers and its frames at the coarsest step")
	report.RateMiss = r.enhancement.Miss("its headers and their copies")
}
