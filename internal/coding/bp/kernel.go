package bp

import "math"

// lanes is the number of checks in a group, which are updated together.
const lanes = 32

// A window is an edge of a group: lanes variables that lie side by side.
type window struct {
	at     uint32 // the first of them, in the posteriors
	mirror uint32 // where else to store them
}

// A layer is a row of the graph, as the kernels take it. The assembly reads its
// fields in this order.
type layer struct {
	posteriors []int16
	windows    []window // degree for each group
	messages   []int8   // lanes for each window: what its checks last sent, negated
	checks     []int16  // lanes for each group
	beliefs    []int8   // out: for each check, in any order, the LLR that it holds
	scratch    []int8   // room for two groups' inputs
	degree     int      // at least 1
}

// A kernel updates the checks of a layer.
type kernel func(*layer)

// phiOf is phi for every input.
var phiOf = func() (t [256]uint16) {
	for x := range t {
		t[x] = phi(uint8(x))
	}
	return t
}()

func saturate(x int32) int8 { return int8(min(max(x, math.MinInt8), math.MaxInt8)) }

func magnitude(q int8) uint8 { return uint8((q ^ q>>7) - q>>7) }

// withSign returns x, negated if sign is negative.
func withSign(x uint8, sign int8) int8 { return (int8(x) ^ sign>>7) - sign>>7 }

// A group is the state of lanes checks between reading and writing their edges.
type group [lanes]struct {
	sum        uint32 // of φ over all inputs but the two least, each under 2¹⁵
	sign       int8
	min1, min2 uint8
	out        [3]uint8 // for the edge of min1, that of min2, and the others
}

// updatePortable updates the checks of a layer, group by group.
func updatePortable(l *layer) {
	for first := 0; first < len(l.checks); first += lanes {
		windows := l.windows[first/lanes*l.degree:][:l.degree]
		messages := l.messages[first*l.degree:]
		var g group
		for i := range g {
			c := &g[i]
			c.sign = saturate(int32(l.checks[first+i]))
			c.min1, c.min2 = min(magnitude(c.sign), MaxMessage), MaxMessage
		}
		for e, w := range windows {
			g.read((*[lanes]int16)(l.posteriors[w.at:]), (*[lanes]int8)(messages[e*lanes:]), (*[lanes]int8)(l.scratch[e*lanes:]))
		}
		for i := range g {
			c := &g[i]
			x := phiInverse(uint16(c.sum))
			c.out[0], c.out[1] = boxPlus(x, c.min2), boxPlus(x, c.min1)
			c.out[2] = boxPlus(c.out[0], c.min1)
			l.beliefs[first+i] = withSign(c.out[2], c.sign)
		}
		for e, w := range windows {
			p := (*[lanes]int16)(l.posteriors[w.at:])
			g.write(p, (*[lanes]int8)(messages[e*lanes:]), (*[lanes]int8)(l.scratch[e*lanes:]))
			*(*[lanes]int16)(l.posteriors[w.mirror:]) = *p
		}
	}
}

// read takes in one edge's inputs, q = posterior - last message.
func (g *group) read(posteriors *[lanes]int16, messages, inputs *[lanes]int8) {
	for i := range g {
		c := &g[i]
		q := saturate(int32(posteriors[i]) + int32(messages[i]))
		inputs[i] = q
		c.sign ^= q
		a, min1, min2 := uint32(magnitude(q)), uint32(c.min1), uint32(c.min2)
		second := max(a, min1)
		c.sum = min(c.sum+uint32(phiOf[uint8(max(second, min2))]), math.MaxUint16)
		c.min1, c.min2 = uint8(min(a, min1)), uint8(min(second, min2))
	}
}

// write sends one edge's messages. It adds their change to the posteriors, so
// that a variable may be in several windows of a group.
func (g *group) write(posteriors *[lanes]int16, messages, inputs *[lanes]int8) {
	for i := range g {
		c := &g[i]
		out := c.out[2]
		switch magnitude(inputs[i]) {
		case c.min1:
			out = c.out[0]
		case c.min2:
			out = c.out[1]
		}
		r := withSign(out, c.sign^inputs[i])
		posteriors[i] += int16(r) + int16(messages[i])
		messages[i] = -r
	}
}
