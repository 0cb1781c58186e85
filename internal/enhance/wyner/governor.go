package wyner

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A governor steers a sender to its budget. Before frames join in, once all others
// have been sent whole, it shares what is left among those to come, at the overhead seen so far.
type governor struct {
	*sender
	coming []int // the frames that have not joined, in the order of sending

	// The bytes and the planned length of the frames that it has steered. They start with a guess, which counts as a tenth of the GOF.
	bytes, length int64
	mark          int // the bytes of all codewords when it last steered, or -1
}

// newGovernor returns that of a sender whose plan has a length.
func newGovernor(s *sender, length int64) *governor {
	const guessShare = 10
	return &governor{sender: s, coming: s.order.all(), bytes: int64(s.budget)/guessShare + 1, length: length / guessShare, mark: -1}
}

// beforeBatch is called as a batch is about to join in. Its plan is then final, even if the sender starts again.
func (g *governor) beforeBatch(batch []int) {
	if !slices.Contains(g.coming, batch[0]) {
		return
	}
	othersAreWhole := g.firstLayer(batch[0]) == g.lastLayer()
	if othersAreWhole && !g.stationary && g.unsent == 0 {
		g.steer()
		g.length += g.plannedLength(batch)
	}
	g.coming = g.coming[len(batch):]
	for _, id := range g.componentsOf(batch...) {
		clear(g.table(id).bands[:]) // to make room for the frames
	}
}

// Under uselessTrim, bits do next to nothing. It is better to fall short, and so start again with a finer step.
const uselessTrim = -3 * fixed.One

func (g *governor) steer() {
	spent := g.size() - g.planSize
	if g.mark >= 0 {
		g.bytes += int64(max(spent-g.mark, 0))
	}
	g.mark = spent
	target := int64(max(g.budget-g.size(), 0)) * (g.length / g.bytes)
	// There is time to make up an error later, in proportion to what is left.
	slack := target/g.care().slackShare + int64(g.budget)*8*rateUnit/400
	if distance(g.plannedLength(g.coming), target) <= slack {
		return
	}
	before := g.trim
	g.findTrim(g.coming, target, slack/2)
	useless := g.trim < min(before, uselessTrim)
	if g.measurePlan(); useless || g.size() > g.budget { // In the second case, the plan has outgrown what is left.
		g.trim = before
		g.allocateAll(g.coming)
		g.measurePlan()
	}
}
