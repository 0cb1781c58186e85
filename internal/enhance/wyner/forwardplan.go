package wyner

import "slices"

// In forward order each frame has a plan of its own, at the start of its first unit. A frame that takes part in
// all layers is an anchor. A plan is coded given the last anchor's, and so outlasts the loss of any other.

func (g *gofState) isAnchor(f int) bool { return g.order.headStart[f] == everyLayer }

// A planChain is what the anchors so far have left for the next frame's plan. A copy is independent.
type planChain struct {
	syntax planSyntax
	anchor *framePlan // nil before the first
	broken bool       // an anchor's plan is missing, so no later one can be read
}

// code takes the plan of frame f through the chain's syntax, in either direction.
func (c *planChain) code(g *gofState, f int) {
	s, frame := &c.syntax, &g.plan.frames[f]
	s.layout = g.layout
	before := c.anchor
	if before == nil {
		s.layerCount(g.plan)
		s.noise(frame.noise, nil)
		before = new(newFramePlan(g.layout, nil))
	} else if s.bit(&s.newNoise, !slices.Equal(frame.noise, before.noise)) {
		s.noise(frame.noise, before.noise)
	}
	s.frame(frame, before, g.order.usable(f))
}

// blank returns the plan of a frame that has none. It codes nothing, but the frame still gains from its references.
func (c *planChain) blank(l *layout) framePlan {
	p := newFramePlan(l, newPlan(l, 1, 1).frames[0].noise)
	if c.anchor != nil {
		p.step = c.anchor.step
		copy(p.noise, c.anchor.noise)
	}
	return p
}

// write returns the plan of frame f, and the chain after it.
func (c planChain) write(g *gofState, f int) ([]byte, planChain) {
	coded := c
	data := coded.syntax.write(g.plan.frames[f:f+1], func() { coded.code(g, f) })
	return data, c.after(g, f, coded)
}

// read gives frame f the plan in data, or a blank one if that is not whole. It returns the chain after it.
func (c planChain) read(g *gofState, f int, data []byte) (_ planChain, whole bool) {
	coded := c
	g.plan.frames[f] = c.blank(g.layout)
	if !c.broken && coded.syntax.read(data, g.plan.frames[f:f+1], func() { coded.code(g, f) }) {
		return c.after(g, f, coded), true
	}
	g.plan.frames[f] = c.blank(g.layout)
	c.broken = c.broken || g.isAnchor(f)
	return c, false
}

func (c planChain) after(g *gofState, f int, coded planChain) planChain {
	if !g.isAnchor(f) {
		return c
	}
	coded.anchor = &g.plan.frames[f]
	return coded
}
