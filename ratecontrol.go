package wz

import (
	"cmp"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/reservoir"
)

// A budget is the bytes that a GOF may have of Options.BaseRate, Options.Rate and Options.TotalRate.
type budget struct{ base, enhancement, total int }

// A rateControl passes what a GOF leaves of each rate on to later GOFs.
type rateControl struct {
	base, enhancement, total *reservoir.Reservoir
	parityOnTop              bool
}

func newRateControl(o Options) rateControl {
	of := func(kbps float64) *reservoir.Reservoir { return reservoir.New(kbps, o.ConstantRate) }
	return rateControl{of(o.BaseRate), of(o.Rate), of(o.TotalRate), o.ParityOnTop}
}

// budget returns that of a GOF. It is final once all GOFs before it are settled.
func (r rateControl) budget(h *container.Header) budget {
	return budget{r.base.Budget(h), r.enhancement.Budget(h), r.total.Budget(h)}
}

// settle charges the next GOF to the rates. Protection counts with the
// enhancement, if there is one.
func (r rateControl) settle(g *container.GOF) {
	if r.parityOnTop {
		g = new(*g)
		g.Header.LiveLoss = 0
	}
	total := g.Size()
	base := total
	if g.Header.Layers > 0 {
		base = g.BareSize()
	}
	r.base.Settle(&g.Header, base)
	r.enhancement.Settle(&g.Header, total-base)
	r.total.Settle(&g.Header, total)
}

// explain notes in a report why its rates were missed.
func (r rateControl) explain(report *Report) {
	const leastBase = "its headers and its frames at the coarsest step"
	report.BaseRateMiss = r.base.Miss(leastBase)
	report.RateMiss = cmp.Or(r.enhancement.Miss("its headers and their copies"), r.total.Miss(leastBase))
}
