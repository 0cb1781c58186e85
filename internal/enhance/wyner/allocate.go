package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
)

// Each region and band is coded as deeply as minimises distortion + lambda × rate.
const (
	// baseLambda is the squared error that a bit must remove, in thousandths of the step² of a
	// frame that no other depends on. A uniform quantizer at high rate would have 116.
	baseLambda = 140
	// An error in chroma counts half, so it has twice the lambda.
	chromaLambdaShift = 1
	// edgeBits is about what the plan spends where two neighbouring regions differ,
	// and bandBits what it spends on a band that is coded.
	edgeBits = 7 * rateUnit / 2
	bandBits = 8 * rateUnit
)

// paperBands are the DC and the first two AC coefficients, and paperPlanes the planes of each (section II.D.2.b).
var paperBands = [...]int{0, 1, 4}

const paperPlanes = 4

// lambda returns the gain that a bit of a component must bring. logFactor scales it, in fixed.One.
func (e *encoder) lambda(id componentID, logFactor int64) int64 {
	const fractionBits, maxLog = 12, 24 * fixed.One
	logRelativeStep := e.logStep - int64(e.plan.frames[id.frame].step)*fixed.One/stepUnit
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
	table.length, plan.planes = 0, [dct.NumBands]uint8{}
	for band, points := range table.bands {
		if !coded[band] {
			continue
		}
		maxError, deepestDrop := int16(0), -1
		for region, drop := range plan.drops[groups[band]] {
			if drop != skip {
				table.length += int64(points[region].rate[drop])
				maxError, deepestDrop = max(maxError, points[region].maxError), max(deepestDrop, int(drop))
			}
		}
		planes := nestingPlanes(int(maxError), e.plan.frames[id.frame].stepSize())
		planes = max(planes, deepestDrop+1, int(table.leastPlanes[band]))
		if e.stationary {
			planes = max(planes, paperPlanes)
		}
		plan.planes[band] = uint8(planes)
		used[groups[band]] = true
	}
	for group, drops := range plan.drops {
		if !used[group] {
			for i := range drops {
				drops[i] = skip
			}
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

// chooseByRD sets the maps of drops, and returns the bands that are worth their bits. The
// best map depends on the bands and the best bands on the map, so it chooses each in turn, twice.
func (e *encoder) chooseByRD(plan *componentPlan, table *rdTable, groups *[dct.NumBands]uint8, lambda int64) (coded [dct.NumBands]bool) {
	// A net gain is gain/lambda - rate, in rateUnit.
	const fractionBits = 20
	perGain := rateUnit << fractionBits / lambda
	netGain := func(p *rdPoint, drop uint8) int64 {
		return int64(p.gain[drop])*perGain>>fractionBits - int64(p.rate[drop])
	}
	netGains := make([][dropChoices]int64, e.layout.regions())
	for group, drops := range plan.drops {
		if drops == nil {
			continue
		}
		for turn := range 2 {
			clear(netGains)
			for band, points := range table.bands {
				if int(groups[band]) != group || turn > 0 && !coded[band] {
					continue
				}
				for region := range points {
					p, sum := &points[region], &netGains[region]
					sum[0], sum[1], sum[2] = sum[0]+netGain(p, 0), sum[1]+netGain(p, 1), sum[2]+netGain(p, 2)
				}
			}
			e.chooseDrops(drops, netGains)
			for band, points := range table.bands {
				if int(groups[band]) != group || points == nil {
					continue
				}
				sum := int64(0)
				for region, drop := range drops {
					if drop != skip {
						sum += netGain(&points[region], drop)
					}
				}
				coded[band] = sum > bandBits
			}
		}
	}
	return coded
}

// chooseDrops gives each region the drop with the most net gain, less the cost of
// differing from its neighbours (iterated conditional modes).
func (e *encoder) chooseDrops(drops []uint8, netGains [][dropChoices]int64) {
	const sweeps = 3 // the first ignores the neighbours, and little changes after the third
	cols := e.layout.cols
	for sweep := range sweeps {
		for i := range drops {
			score := netGains[i]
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
