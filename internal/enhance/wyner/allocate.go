package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/nsq"
)

// Each region and band is coded as deeply as minimises distortion + lambda × rate.
const (
	// baseLambda is the squared error that a bit must remove, in thousandths of the step² of a
	// frame that no other depends on. A uniform quantizer at high rate would have 116.
	baseLambda = 132
	// An error in chroma counts half, so it has twice the lambda.
	chromaLambdaShift = 1
	// edgeBits is about what the plan spends where two neighbouring regions differ,
	// and bandBits what it spends on a band that is coded.
	edgeBits = 3 * rateUnit
	bandBits = 16 * rateUnit
)

// paperBands are the DC and the first two AC coefficients, and paperPlanes the planes of each (section II.D.2.b).
var paperBands = [...]int{0, 1, 4}

const paperPlanes = 4

// lambda returns the gain that a bit of a component must bring. logFactor scales it, in fixed.One.
func (e *encoder) lambda(id componentID, logFactor int64) int64 {
	const fractionBits, maxLog = 12, 24 * fixed.One
	logRelativeStep := e.logStep - int64(e.table(id).step)*fixed.One/stepUnit
	factor := fixed.Exp2(min(maxLog, 2*logRelativeStep+logFactor) + fractionBits*fixed.One)
	thousandths := int64(baseLambda) << (min(id.component, 1) * chromaLambdaShift)
	return max(factor*thousandths/1000*gainUnit>>fractionBits, 1)
}

// allocate chooses which bands and regions of a component to code, and how deeply, from its table.
func (e *encoder) allocate(id componentID, logLambda int64) {
	plan, table, groups := e.plan.component(id), e.table(id), e.layout.components[id.component].groups
	var coded [dct.NumBands]bool
	if !e.stationary {
		coded = e.chooseByRD(plan, table, groups, e.lambda(id, logLambda))
		e.coverDamage(id, &coded)
	} else if id.component == 0 {
		for _, band := range paperBands {
			coded[band] = true
			clear(plan.drops[groups[band]])
		}
	}
	var used [maxGroups]bool
	table.length, table.finest, plan.planes = 0, 0, [dct.NumBands]uint8{}
	for band, points := range table.bands {
		if !coded[band] {
			continue
		}
		maxError, deepestDrop := int16(0), -1
		for region, drop := range plan.drops[groups[band]] {
			if drop != skip {
				table.length += int64(points[region].rate[drop])
				table.finest += points[region].finestPlane(drop)
				maxError, deepestDrop = max(maxError, points[region].maxError), max(deepestDrop, int(drop))
			}
		}
		planes := nestingPlanes(int(maxError), e.stepSize(id))
		planes = max(planes, deepestDrop+1, int(table.leastPlanes[band]))
		if e.stationary {
			planes = max(planes, paperPlanes)
		}
		plan.planes[band] = uint8(planes)
		used[groups[band]] = true
	}
	// Each octave of step takes a plane from each coefficient.
	table.length = max(0, table.length-table.finest*int64(e.step(id)-table.step)/stepUnit)
	for group, drops := range plan.drops {
		if !used[group] {
			fill(drops, skip)
		}
	}
}

// nestingPlanes returns log2 of the least nesting ratio that puts no coefficient in the
// wrong cell of its coset. The decoder weighs both neighbouring cells after one plane,
// and after two picks the right one within 3/8 of the period, less half a step.
func nestingPlanes(maxError, step int) int {
	planes := 1
	for planes < nsq.MaxPlanes && 3*step<<planes < 8*maxError+4*step {
		planes++
	}
	return planes
}

// A netGain is gain/lambda - rate at each drop, in rateUnit.
type netGain [dropChoices]int32

// A choice is the working memory of chooseByRD.
type choice struct {
	bands [dct.NumBands][]netGain // by region
	sums  []netGain
}

var choices = par.Stock[choice]{New: func() *choice { return new(choice) }}

// weigh works out the net gains of a band, and reports whether it could pay with the best of maps.
func (c *choice) weigh(band int, points []rdPoint, lambda int64) bool {
	const fractionBits, most = 20, 1 << 24 // which leaves room to add up all bands
	perGain, total := rateUnit<<fractionBits/lambda, int64(0)
	net := slices.Grow(c.bands[band][:0], len(points))[:len(points)]
	for region := range points {
		p := &points[region]
		gains := capGains([skip]int64{
			int64(p.gain[0]) * perGain >> fractionBits, int64(p.gain[1]) * perGain >> fractionBits, int64(p.gain[2]) * perGain >> fractionBits,
		}, most)
		n0, n1, n2 := gains[0]-int32(p.rate[0]), gains[1]-int32(p.rate[1]), gains[2]-int32(p.rate[2])
		net[region] = netGain{n0, n1, n2}
		total += int64(max(n0, n1, n2, 0))
	}
	c.bands[band] = net
	return total > bandBits
}

// chooseByRD sets the maps of drops, and returns the bands that are worth their bits. The best
// map depends on the bands and the best bands on the map, so it chooses each in turn.
func (e *encoder) chooseByRD(plan *componentPlan, table *rdTable, groups *[dct.NumBands]uint8, lambda int64) (coded [dct.NumBands]bool) {
	c := choices.Get()
	defer choices.Put(c)
	for group, drops := range plan.drops {
		fill(drops, skip)
		var bands []int
		for band, points := range table.bands {
			if int(groups[band]) == group && c.weigh(band, points, lambda) {
				bands = append(bands, band)
			}
		}
		for turn, before := 0, 0; turn < e.care().turns && len(bands) != before && len(bands) > 0; turn++ {
			c.sums = append(c.sums[:0], c.bands[bands[0]]...)
			for _, band := range bands[1:] {
				for region := range c.sums {
					sum, net := &c.sums[region], &c.bands[band][region]
					sum[0], sum[1], sum[2] = sum[0]+net[0], sum[1]+net[1], sum[2]+net[2]
				}
			}
			e.chooseDrops(drops, c.sums)
			before = len(bands)
			bands = slices.DeleteFunc(bands, func(band int) bool {
				total := int64(0)
				for region, drop := range drops {
					total += int64(c.bands[band][region][drop%dropChoices])
				}
				return total <= bandBits
			})
		}
		for _, band := range bands {
			coded[band] = true
		}
	}
	return coded
}

// chooseDrops gives each region the drop with the most net gain, less the cost of
// differing from its neighbours (iterated conditional modes).
func (e *encoder) chooseDrops(drops []uint8, netGains []netGain) {
	cols := e.layout.cols
	for sweep := range e.care().sweeps {
		for i := range drops {
			score := netGains[i]
			if sweep > 0 && max(score[0], score[1], score[2]) < -3*edgeBits { // Not even all four neighbours could sway it.
				continue
			}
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
