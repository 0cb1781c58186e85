package h264

import "github.com/wz-codec/wz/internal/base/h264/dsp"

// vectorBits bounds each component of a vector to 256 samples, as level 3 asks (Table A-1).
const vectorBits = 10

// A match is a motion vector for a partition, and its estimated cost.
type match struct {
	mv   vector
	cost int
}

// A motionSearch finds the vector of one partition in one reference frame.
type motionSearch struct {
	src       dsp.Block
	area      rect
	ref       *frame
	scratch   dsp.Block
	predicted vector
	lambda    int // the cost of a bit, as mbEncoder.estimateLambda
	low, high vector
	best      match
}

// search returns the best vector that it finds for p, starting from the predicted
// one and the seeds. The whole-sample stage compares by SAD, and the rest by SATD.
func (e *mbEncoder) search(p partition, ref int, seeds []vector) match {
	r, luma := p.rect(e.x, e.y), &e.source.planes[0]
	// Whole samples are read in place, so blocks stay within the border.
	limit := func(samples int) int16 { return int16(clamp(4*samples, -1<<vectorBits, 1<<vectorBits-4)) }
	s := motionSearch{
		src: luma.at(r.x, r.y), area: r, ref: e.refs[ref].frame, scratch: dsp.Block{Pix: e.scratch[:], Stride: 16},
		predicted: e.predictVector(p, ref), lambda: e.estimateLambda,
		low:  vector{limit(-16 - r.x), limit(-16 - r.y)},
		high: vector{limit(luma.width - r.x), limit(luma.height - r.y)},
		best: match{cost: 1 << 30},
	}
	s.tryWhole(s.nearestWhole(s.predicted))
	for _, mv := range seeds {
		if mv = s.nearestWhole(mv); mv != s.best.mv {
			s.tryWhole(mv)
		}
	}
	if p == wholeMB {
		if ref == e.otherView {
			s.scanDisparity()
		}
		s.descend(8, 16, s.tryWhole)
	}
	s.descend(4, 8, s.tryWhole)

	whole := s.best.mv
	s.best.cost = 1 << 30
	s.tryFraction(whole)
	for _, mv := range [2]vector{s.predicted, seeds[0]} {
		if mv != whole && mv != s.best.mv && s.allows(mv) {
			s.tryFraction(mv)
		}
	}
	if s.best.mv == whole {
		s.descend(2, 1, s.tryFraction)
	}
	s.descend(1, 4, s.tryFraction)
	return s.best
}

func (s *motionSearch) allows(mv vector) bool {
	return s.low.x <= mv.x && mv.x <= s.high.x && s.low.y <= mv.y && mv.y <= s.high.y
}

func (s *motionSearch) nearestWhole(mv vector) vector {
	return vector{min(max((mv.x+2)&^3, s.low.x), s.high.x), min(max((mv.y+2)&^3, s.low.y), s.high.y)}
}

// descend steps to the best of the four neighbours until none is better, and then
// tries the one diagonal that lies between the better of each pair.
func (s *motionSearch) descend(step int16, rounds int, try func(vector) int) {
	behind := match{s.best.mv, 0}
	for range rounds {
		centre := s.best
		var costs [4]int
		for i, move := range [4]vector{{-step, 0}, {step, 0}, {0, -step}, {0, step}} {
			switch mv := centre.mv.plus(move); {
			case mv == behind.mv:
				costs[i] = behind.cost
			case s.allows(mv):
				costs[i] = try(mv)
			default:
				costs[i] = 1 << 30
			}
		}
		corner := vector{step, step}
		if costs[0] < costs[1] {
			corner.x = -step
		}
		if costs[2] < costs[3] {
			corner.y = -step
		}
		if mv := centre.mv.plus(corner); s.allows(mv) {
			try(mv)
		}
		if behind = centre; s.best == centre {
			return
		}
	}
}

func (s *motionSearch) tryWhole(mv vector) int {
	r := s.area
	return s.offer(mv, dsp.SAD(s.src, s.ref.planes[0].at(r.x+int(mv.x>>2), r.y+int(mv.y>>2)), r.w, r.h))
}

func (s *motionSearch) tryFraction(mv vector) int {
	s.ref.predictLuma(s.scratch, s.area, mv)
	return s.offer(mv, dsp.SATD(s.src, s.scratch, s.area.w, s.area.h))
}

func (s *motionSearch) offer(mv vector, distortion int) int {
	bits := ueBits(signedCode(int(mv.x-s.predicted.x))) + ueBits(signedCode(int(mv.y-s.predicted.y)))
	cost := distortion*estimateScale + bits*s.lambda
	if cost < s.best.cost {
		s.best = match{mv, cost}
	}
	return cost
}

// A layout is an inter mb_type with its motion, and its estimated cost.
type layout struct {
	mbType, ref int
	mvs         [4]vector
	cost        int
}

// searchWhole finds the best reference and vector for the unsplit macroblock.
func (e *mbEncoder) searchWhole() layout {
	seeds := append(make([]vector, 0, 8), e.skipVector(), vector{})
	for _, at := range [3][2]int{{-1, 0}, {0, -1}, {4, -1}} {
		mv, _ := e.motionAt(at[0], at[1])
		seeds = append(seeds, mv)
	}
	// To the right and below, only the previous frame has motion yet.
	old, addr := e.refs[0].frame.mbs, e.y/16*e.frame.mbWidth+e.x/16
	for _, step := range [3]int{0, 1, e.frame.mbWidth} {
		seeds = append(seeds, old[min(addr+step, len(old)-1)].mv[0])
	}
	best := layout{cost: 1 << 30}
	for ref := range e.refs {
		m := e.search(wholeMB, ref, seeds)
		if cost := m.cost + e.layoutCost(0, ref); cost < best.cost {
			best = layout{0, ref, [4]vector{m.mv, m.mv, m.mv, m.mv}, cost}
		}
	}
	return best
}

// searchSplit finds the vectors of a split macroblock, starting from those of
// another layout, whose reference it shares.
func (e *mbEncoder) searchSplit(mbType int, from layout) layout {
	e.begin(mbInter, e.slice.qp)
	l := layout{mbType: mbType, ref: from.ref, cost: e.layoutCost(mbType, from.ref)}
	for _, p := range mbShapes[mbType] {
		first, last := quadrant(p.block()), quadrant(int(4*(p.y+p.h-1)+p.x+p.w-1))
		m := e.search(p, l.ref, []vector{from.mvs[first], from.mvs[last]})
		e.addPartition(p, l.ref, m.mv)
		l.mvs[first], l.mvs[last], l.cost = m.mv, m.mv, l.cost+m.cost
	}
	return l
}

// layoutCost costs all of a layout but its vectors.
func (e *mbEncoder) layoutCost(mbType, ref int) int {
	var w bitWriter
	w.layout(mbType, ref, len(e.refs))
	return w.count * e.estimateLambda
}
