package h264

import (
	"slices"

	"github.com/wz-codec/wz/internal/base/h264/dsp"
)

// A status is how much is known of a macroblock during concealment.
type status uint8

const (
	unknown status = iota
	queued
	concealed
	received
)

// A direction leads to one of the four neighbours of a macroblock.
type direction struct {
	dx, dy int
	strip  rect // the neighbour's samples that lie nearest, from the macroblock's corner
	block  int  // a luma block of the neighbour that touches the macroblock
	along  int  // the step from there to one that touches its other half
}

const (
	stripDepth  = 4
	centreBlock = 5
	maxMoves    = 12 // in refining a vector
)

var directions = [4]direction{
	{-1, 0, rect{-stripDepth, 0, stripDepth, 16}, 3, 12},
	{1, 0, rect{16, 0, stripDepth, 16}, 0, 12},
	{0, -1, rect{0, -stripDepth, 16, stripDepth}, 12, 3},
	{0, 1, rect{0, 16, 16, stripDepth}, 0, 3},
}

// A concealer fills the lost macroblocks of a frame, before it is deblocked.
type concealer struct {
	frame, before *frame
	status        []status
	order         []int // the lost macroblocks, nearest to a received one first
	scratch       [16 * stripDepth]byte
}

// conceal fills the lost macroblocks of f, given the frame before it or nil, and marks them.
func (f *frame) conceal(before *frame) {
	c := concealer{frame: f, before: before, status: make([]status, len(f.mbs))}
	t := f.touch()
	for addr := range f.mbs {
		if f.mbs[addr].kind == mbLost {
			t.lose(f.area(addr))
		} else {
			c.status[addr] = received
		}
	}
	c.plan()
	switch {
	case len(c.order) == 0:
		f.continueMotion(before)
	case before == nil || !c.fromMotion():
		c.fromSurroundings()
	}
}

// area returns the luma samples of a macroblock.
func (f *frame) area(addr int) rect { return wholeMB.rect(addr%f.mbWidth*16, addr/f.mbWidth*16) }

// neighbour returns the address that lies some steps from another, and its status.
func (c *concealer) neighbour(addr int, d direction, steps int) (int, status) {
	f := c.frame
	x, y := addr%f.mbWidth+steps*d.dx, addr/f.mbWidth+steps*d.dy
	if x < 0 || x >= f.mbWidth || y < 0 || y >= f.mbHeight {
		return -1, unknown
	}
	return y*f.mbWidth + x, c.status[y*f.mbWidth+x]
}

// plan orders the lost macroblocks by a breadth-first search from the received ones.
func (c *concealer) plan() {
	visit := func(addr int) {
		for _, d := range directions {
			if next, s := c.neighbour(addr, d, 1); next >= 0 && s == unknown {
				c.status[next], c.order = queued, append(c.order, next)
			}
		}
	}
	for addr, s := range c.status {
		if s == received {
			visit(addr)
		}
	}
	for i := 0; i < len(c.order); i++ {
		visit(c.order[i])
	}
}

// velocity returns the motion of a block over one frame, taking the reference
// index for a distance in frames.
func (m *mbInfo) velocity(block int) vector {
	frames := int16(max(m.ref[quadrant(block)], 0)) + 1
	return vector{m.mv[block].x / frames, m.mv[block].y / frames}
}

// continueMotion conceals a whole frame: every block moves as it last did.
func (f *frame) continueMotion(before *frame) {
	if before == nil {
		fill(f.planes[0].pix, 128)
		fill(f.planes[1].pix, 128)
		return
	}
	for addr := range f.mbs {
		mb, old, r := &f.mbs[addr], &before.mbs[addr], f.area(addr)
		for block := range mb.mv {
			mb.mv[block] = old.velocity(block)
		}
		parts := mbShapes[0]
		if mb.split = old.split; mb.split {
			parts = mbShapes[type8x8]
		}
		for _, p := range parts {
			f.predictFrom(before, p.rect(r.x, r.y), mb.mv[p.block()])
		}
	}
}

// fromMotion copies each lost macroblock from the frame before, along the motion
// that best continues its surroundings. It reports whether that frame predicts
// the received samples well enough to be the same scene.
func (c *concealer) fromMotion() bool {
	temporal, spatial := 0, 0
	for _, addr := range c.order {
		mb, r, mv := &c.frame.mbs[addr], c.frame.area(addr), c.search(addr)
		for block := range mb.mv {
			mb.mv[block], mb.refID[quadrant(block)] = mv, c.before.id
		}
		c.frame.predictFrom(c.before, r, mv)
		c.status[addr] = concealed
		for _, d := range directions {
			if _, s := c.neighbour(addr, d, 1); s == received {
				// The yardstick is how well the strip is predicted from half a macroblock further out.
				x, y, luma := r.x+d.strip.x, r.y+d.strip.y, &c.frame.planes[0]
				spatial += dsp.SAD(luma.at(x, y), luma.at(x+8*d.dx, y+8*d.dy), d.strip.w, d.strip.h)
				temporal += c.stripError(r, d, mv)
			}
		}
	}
	for _, addr := range c.order {
		c.overlap(addr)
	}
	return temporal <= spatial+spatial/2
}

// stripError measures how well a vector predicts the samples on one side of r.
func (c *concealer) stripError(r rect, d direction, mv vector) int {
	strip := rect{r.x + d.strip.x, r.y + d.strip.y, d.strip.w, d.strip.h}
	predicted := dsp.Block{Pix: c.scratch[:], Stride: strip.w}
	c.before.predictLuma(predicted, strip, mv)
	return dsp.SAD(c.frame.planes[0].at(strip.x, strip.y), predicted, strip.w, strip.h)
}

// search returns the vector that best predicts the received samples around a
// macroblock. It tries the last motion here, none, and that of the neighbours, and
// refines the best. With no received sample to go by, the last motion goes on.
func (c *concealer) search(addr int) vector {
	var witnesses []direction
	candidates := append(make([]vector, 0, 9), vector{})
	for _, d := range directions {
		next, s := c.neighbour(addr, d, 1)
		if s == received {
			witnesses = append(witnesses, d)
		}
		if s >= concealed {
			mb := &c.frame.mbs[next]
			candidates = append(candidates, mb.velocity(d.block), mb.velocity(d.block+d.along))
		}
	}
	r := c.frame.area(addr)
	measure := func(mv vector) match {
		m := match{mv: mv}
		for _, d := range witnesses {
			m.cost += c.stripError(r, d, mv)
		}
		return m
	}
	best := measure(c.before.mbs[addr].velocity(centreBlock))
	for _, mv := range slices.Compact(candidates) {
		if m := measure(mv); m.cost < best.cost {
			best = m
		}
	}
	// A vector that no encoder chose must be clearly better, or it only fits noise.
	for step, moves := int16(8), 0; step > 0 && moves < maxMoves; {
		centre := best
		for _, d := range directions {
			if m := measure(centre.mv.plus(vector{step * int16(d.dx), step * int16(d.dy)})); m.cost < best.cost-best.cost/8 {
				best = m
			}
		}
		if best == centre {
			step /= 2
		} else {
			moves++
		}
	}
	return best.mv
}

// overlap blends the luma of a concealed macroblock with its predictions by the
// vectors of the neighbours, each weighted towards its own side. Where the
// vectors disagree nobody knows which is right, and their mean errs least.
func (c *concealer) overlap(addr int) {
	r, own := c.frame.area(addr), c.frame.mbs[addr].mv[0]
	dst := c.frame.planes[0].at(r.x, r.y)
	var change [16][16]int
	var other [16 * 16]byte
	for _, d := range directions {
		next, s := c.neighbour(addr, d, 1)
		if s == unknown || c.frame.mbs[next].intra() {
			continue
		}
		for _, block := range [2]int{d.block, d.block + d.along} {
			mv := c.frame.mbs[next].velocity(block)
			if mv == own {
				continue
			}
			c.before.predictLuma(dsp.Block{Pix: other[:], Stride: 16}, r, mv)
			for y := range 16 {
				for x, v := range dst.Row(y, 16) {
					nearness := 16 + d.dx*(2*x-15) + d.dy*(2*y-15)
					change[y][x] += nearness * (int(other[16*y+x]) - int(v))
				}
			}
		}
	}
	const scale = 160 // the nearnesses sum to 128, which leaves a fifth to the macroblock's own vector
	for y := range 16 {
		row := dst.Row(y, 16)
		for x, v := range row {
			row[x] = byte((int(v)*scale + change[y][x] + scale/2) / scale)
		}
	}
}

// spatialReach is how many macroblocks away received samples are still drawn on.
const spatialReach = 8

// fromSurroundings interpolates each lost macroblock from the nearest received
// samples in each direction, or failing those from its concealed neighbours.
func (c *concealer) fromSurroundings() {
	for _, addr := range c.order {
		c.status[addr], c.frame.mbs[addr].mv = queued, [lumaBlocks]vector{}
	}
	for _, addr := range c.order {
		var far, near [len(directions)]int
		for i, d := range directions {
			for steps := spatialReach; steps > 0; steps-- {
				if _, s := c.neighbour(addr, d, steps); s == received {
					far[i] = steps
				} else if s == concealed && steps == 1 {
					near[i] = 1
				}
			}
		}
		if far == [len(directions)]int{} {
			far = near
		}
		r := c.frame.area(addr)
		c.frame.planes[0].interpolate(r, far)
		c.frame.planes[1].interpolate(r.half(), far)
		c.frame.planes[2].interpolate(r.half(), far)
		c.status[addr] = concealed
	}
}

// interpolate fills the square r from the squares that lie so many steps away in
// each direction, or none if that is zero. The nearest sample in line counts in
// inverse proportion to its distance, and fades with distance into the mean of its side.
func (p *plane) interpolate(r rect, steps [len(directions)]int) {
	var sums, weights [16][16]int32
	n := r.w
	for i, d := range directions {
		if steps[i] == 0 {
			continue
		}
		// at returns the sample at a position along the side, and a depth from it.
		at := func(along, depth int) (x, y int) {
			if d.dx+d.dy > 0 {
				depth = n - 1 - depth
			}
			if d.dx != 0 {
				return depth, along
			}
			return along, depth
		}
		gap := (steps[i]-1)*n + 1
		var side [16]int
		mean := 0
		for along := range n {
			x, y := at(along, -gap)
			side[along] = int(p.at(r.x+x, r.y+y).Pix[0])
			mean += side[along]
		}
		mean /= n
		for depth := range n {
			weight := 1 << 16 / (gap + depth)
			sharp := weight * n / (n + gap + depth)
			for along, v := range side[:n] {
				x, y := at(along, depth)
				sums[y][x] += int32(sharp*v + (weight-sharp)*mean)
				weights[y][x] += int32(weight)
			}
		}
	}
	for y := range n {
		row := p.at(r.x, r.y+y).Pix[:n]
		for x := range row {
			row[x] = byte((sums[y][x] + weights[y][x]/2) / weights[y][x])
		}
	}
}
