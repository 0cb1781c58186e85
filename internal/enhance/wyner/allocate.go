package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
)

const (
	// slope is the squared error that a bit must remove, in thousandths of an
	// unweighted frame's step². An error in chroma counts half.
	slope = 140
	// edgeBits is what the map is charged where two neighbouring regions differ,
	// and bandBits what a band is charged for its place in the plan.
	edgeBits = 7 * rateUnit / 2
	bandBits = 8 * rateUnit
)

// paperBands are the DC and the first two AC coefficients, and paperPlanes the planes of each (Xu, section II.D.2).
var paperBands = [...]int{0, 1, 4}

const paperPlanes = 4

// allocate chooses which bands and regions of a plane to code, and how deeply,
// from its prospect. thrift is log2 of a factor on the slope, in fixed.One.
func (e *encoder) allocate(t task, thrift int64) {
	frame, groups := &e.plan.frames[t.frame], e.layout.components[t.component].groups
	plan, prospect := &frame.components[t.component], &e.prospects[t.frame][t.component]
	var coded [dct.NumBands]bool
	if !e.stationary {
		k := int64(slope) << min(t.component, 1)
		price := fixed.Exp2(min(24*fixed.One, 2*(e.surveyed-int64(frame.step)*fixed.One/stepUnit)+thrift)+12*fixed.One) * k / 1000
		coded = e.trade(plan, prospect, groups, max(price*gainUnit>>12, 1))
		e.insure(t, &coded)
	} else if t.component == 0 {
		for _, band := range paperBands {
			coded[band] = true
			clear(plan.drops[groups[band]])
		}
	}
	var used [maxGroups]bool
	prospect.length = 0
	for band, outlooks := range prospect.bands {
		plan.planes[band] = 0
		if !coded[band] {
			continue
		}
		reach, deepest := e.havoc[t.component][band], -1
		for region, drop := range plan.drops[groups[band]] {
			if drop != skip {
				prospect.length += int64(outlooks[region].rate[drop])
				reach, deepest = max(reach, outlooks[region].reach), max(deepest, int(drop))
			}
		}
		planes := max(nesting(int(reach), frame.stepSize()), deepest+1, int(prospect.least[band]))
		if e.stationary {
			planes = max(planes, paperPlanes)
		}
		plan.planes[band] = uint8(planes)
		used[groups[band]] = true
	}
	for g, drops := range plan.drops {
		for i := range drops {
			if !used[g] {
				drops[i] = skip
			}
		}
	}
}

// idealLength returns the surveyed length of what the plan codes of these frames, in rateUnit.
func (e *encoder) idealLength(frames []int) (rate int64) {
	for _, f := range frames {
		for c := range e.prospects[f] {
			rate += e.prospects[f][c].length
		}
	}
	return rate
}

// nesting returns the fewest planes that put no coefficient in the wrong coset.
// The decoder weighs both neighbouring cells after one plane, and after two
// picks the right one within 3/8 of the period.
func nesting(reach, step int) int {
	planes := 1
	for planes < nsq.MaxPlanes && 3*step<<planes < 8*reach+4*step {
		planes++
	}
	return planes
}

// trade sets the maps and returns the bands that are worth their bits, when a
// bit costs price in gain. It improves each choice in turn, given the other.
func (e *encoder) trade(plan *componentPlan, prospect *prospect, groups *[dct.NumBands]uint8, price int64) (coded [dct.NumBands]bool) {
	// profit is in rateUnit.
	worth := rateUnit << 20 / price
	profit := func(o *outlook, drop uint8) int64 { return int64(o.gain[drop])*worth>>20 - int64(o.rate[drop]) }
	profits := make([][depths]int64, e.layout.regions())
	for g, drops := range plan.drops {
		if drops == nil {
			continue
		}
		for round := range 2 {
			clear(profits)
			for band, outlooks := range prospect.bands {
				if int(groups[band]) != g || outlooks == nil || round > 0 && !coded[band] {
					continue
				}
				for region := range outlooks {
					o, sum := &outlooks[region], &profits[region]
					sum[0], sum[1], sum[2] = sum[0]+profit(o, 0), sum[1]+profit(o, 1), sum[2]+profit(o, 2)
				}
			}
			e.smoothChoice(drops, profits)
			for band, outlooks := range prospect.bands {
				if int(groups[band]) != g || outlooks == nil {
					continue
				}
				sum := int64(0)
				for region, drop := range drops {
					if drop != skip {
						sum += profit(&outlooks[region], drop)
					}
				}
				coded[band] = sum > bandBits
			}
		}
	}
	return coded
}

// smoothChoice gives each region the drop with the most profit, less the cost of
// differing from its neighbours (iterated conditional modes).
func (e *encoder) smoothChoice(drops []uint8, profits [][depths]int64) {
	cols := e.layout.cols
	for sweep := range 3 {
		for i := range drops {
			score := profits[i]
			if sweep > 0 {
				for _, j := range [4]int{i - 1, i + 1, i - cols, i + cols} {
					if uint(j) < uint(len(drops)) {
						score[drops[j]] += edgeBits
					}
				}
			}
			score[skip] += edgeBits
			best := uint8(skip)
			for drop := range uint8(skip) {
				if score[drop] > score[best] {
					best = drop
				}
			}
			drops[i] = best
		}
	}
}
