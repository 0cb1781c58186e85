package cast

import (
	"time"

	"github.com/wz-codec/wz/internal/enhance/gof"
)

const (
	// GOFs in good time before a layer is tried again. It doubles if the try fails.
	minCalm, maxCalm = 4, 128
	// A try that lasts so many GOFs has not failed.
	trialGOFs = 16
)

// A governor chooses how many layers there is time for.
type governor struct {
	shed  int           // layers to leave out
	lag   time.Duration // at the GOF before
	calm  int           // GOFs in good time since the last change
	trial int           // GOFs that the latest try has yet to last
	// patience is the doublings of minCalm, by the layers that a try would leave out. So one
	// layer that never fits does not make a single hitch cost the others for long.
	patience [gof.MaxLayers]int
}

// layers returns how many of a GOF's enhancement layers there is time for. lag is how far behind the work has been.
func (g *governor) layers(have int, lag, deadline time.Duration) int {
	growing := lag > g.lag-deadline/32
	g.lag, g.trial = lag, max(g.trial-1, 0)
	switch {
	case lag > deadline/2 && growing && g.shed < have:
		if patience := &g.patience[g.shed]; g.trial == 0 {
			*patience = 0
		} else if minCalm<<*patience < maxCalm {
			*patience++
		}
		g.shed, g.calm, g.trial = g.shed+1, 0, 0
	case lag > deadline*3/8:
		g.calm = 0
	case g.shed > 0:
		if g.calm++; g.calm >= minCalm<<g.patience[g.shed-1] {
			g.shed, g.calm, g.trial = g.shed-1, 0, trialGOFs
		}
	}
	if lag > deadline {
		return 0
	}
	return max(have-g.shed, 0)
}
