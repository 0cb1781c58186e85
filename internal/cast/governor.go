package cast

import "time"

// GOFs in good time before a layer is tried again. It doubles if the try fails.
const minCalm, maxCalm = 4, 128

// A governor chooses how many layers there is time to decode.
type governor struct {
	shed     int           // layers to leave out
	lag      time.Duration // at the GOF before
	calm     int           // GOFs in good time since the last change
	patience int           // doublings of minCalm
	raised   bool          // the last change added a layer
}

// layers returns how many of a GOF's enhancement layers to decode, or -1 if it is
// too late even for the base layer. lag is how long ago the oldest GOF that is
// still in work arrived.
func (g *governor) layers(have int, lag, deadline time.Duration) int {
	growing := lag > g.lag-deadline/32
	g.lag = lag
	switch {
	case lag > deadline/2 && growing && g.shed < have:
		if g.raised && minCalm<<g.patience < maxCalm {
			g.patience++
		}
		g.shed, g.calm, g.raised = g.shed+1, 0, false
	case lag > deadline*3/8:
		g.calm = 0
	case g.shed > 0:
		if g.calm++; g.calm >= minCalm<<g.patience {
			g.shed, g.calm, g.raised = g.shed-1, 0, true
		}
	}
	switch {
	case lag > 2*deadline:
		return -1
	case lag > deadline:
		return 0
	}
	return max(have-g.shed, 0)
}
