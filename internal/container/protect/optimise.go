package protect

import (
	"math"
	"slices"
	"sort"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/layout"
)

// A problem is a choice of parity for each layer of a GOF. It comes in three forms:
//
//   - The layers are still to be coded (bytes is nil), and get what the parity leaves of room.
//   - They are coded, and the parity must fit in what they left.
//   - They are coded, and there is no budget (priced). Parity is charged what its bytes would have added to the picture.
type problem struct {
	channel Channel
	curve   Curve
	model   model
	base    blockCode
	joint   bool // the base layer's code covers all layers

	layers    int   // of enhancement
	bytes     []int // of each
	baseBytes int
	room      int // for the enhancement and all parity; if priced, only a guess to start from
	priced    bool
}

const (
	// minGain is the least dB that is worth a move.
	minGain = 1e-3
	// A search ends at steps of 1/idealPrecision of the parity, or 1/simulatedPrecision if each costs a simulation.
	idealPrecision, simulatedPrecision = 128, 32
	// sure is the chance of recovery past which a simulation is too short to show any gain.
	sure = 0.995
)

// solve returns the best parity for the base layer and each other. It first takes the base layer's
// code to be ideal. A real one may want more, or want it divided otherwise.
func (p *problem) solve() []int {
	starts := p.starts()
	best := starts[0]
	if !p.joint || p.base.code.Windowed() { // otherwise it makes no difference which layer has the parity
		top := math.Inf(-1)
		for _, start := range starts {
			parity, quality := climb(start, fixed.Sum(start)/4, p.idealQuality)
			if quality > top {
				best, top = parity, quality
			}
		}
		starts = append(starts, best)
	}
	switch {
	case p.base.code.IsIdeal():
		return best
	case p.joint:
		return p.simulate(starts, fixed.Sum(best), nil)
	}
	return p.simulate([][]int{{1}}, best[0], best[1:])
}

// starts returns choices that recover about half the time at the worst loss, where quality is steepest.
func (p *problem) starts() [][]int {
	loss := p.channel.worst()
	start := []int{0}
	if !p.joint {
		start[0] = min(int(float64(p.base.base)*loss/(1-loss))+1, maxParity(p.base.base))
	}
	if p.layers > 0 {
		start = append(start, p.model.start(p.layers, p.room, loss)...)
	}
	start = p.fit(start, fixed.Sum(start))
	starts := [][]int{start}
	if last := p.channel[len(p.channel)-1]; last.hedge && (!p.joint || p.base.code.Windowed()) {
		hedged := slices.Clone(start)
		hedged[0] = min(int(float64(p.base.base)*last.Loss/(1-last.Loss))+1, maxParity(p.base.base))
		starts = append(starts, p.fit(hedged, fixed.Sum(hedged)))
	}
	if !p.joint || !p.base.code.Windowed() {
		return starts
	}
	var sources []int
	for _, l := range layout.Pack(p.base.width, p.base.base, p.layerBytes(start), start) {
		sources = append(sources, l.Source)
	}
	return append(starts, scaled(sources, fixed.Sum(start)))
}

// layerBytes returns the length of each enhancement layer, beside so much parity.
func (p *problem) layerBytes(parity []int) []int {
	if p.bytes != nil || p.layers == 0 {
		return p.bytes
	}
	total := sort.Search(p.room, func(n int) bool { return p.model.size(parity, p.curve.split(n+1, p.layers)) > int64(p.room) })
	return p.curve.split(total, p.layers)
}

func (p *problem) feasible(parity, bytes []int) bool {
	return p.model.allows(parity, bytes) && (p.priced || p.model.size(parity, bytes) <= int64(p.room))
}

// fit returns as much parity as is feasible, up to most, in the proportions of a shape.
func (p *problem) fit(shape []int, most int) []int {
	return scaled(shape, sort.Search(most, func(n int) bool {
		parity := scaled(shape, n+1)
		return !p.feasible(parity, p.layerBytes(parity))
	}))
}

// quality returns the expected PSNR, less a constant, and the least chance of recovering the base layer's code at a planned loss.
func (p *problem) quality(parity []int, first fec.Model) (dB, leastChance float64) {
	bytes := p.layerBytes(parity)
	if !p.feasible(parity, bytes) {
		return math.Inf(-1), 1
	}
	gain, leastChance := p.curve.gainAt(float64(fixed.Sum(bytes))/float64(p.baseBytes)), 1.0
	for i, chances := range p.model.recovery(parity, bytes, first, p.channel.losses()) {
		expected := float64(chances[0] * p.curve.penalty(p.channel[i].Loss, p.base.code.Systematic()))
		for l, chance := range chances[1:] {
			part := fraction(p.curve.gains, l+1, p.layers) - fraction(p.curve.gains, l, p.layers)
			expected += float64(gain * part * chance)
		}
		dB += float64(p.channel[i].Weight * expected)
		if p.channel[i].hedge {
			continue
		}
		leastChance = min(leastChance, chances[0])
		if p.joint {
			leastChance = min(leastChance, chances[p.layers])
		}
	}
	if p.priced {
		dB -= p.curve.gainAt(float64(p.model.size(parity, bytes)) / float64(p.baseBytes))
	}
	return dB, leastChance
}

func (p *problem) idealQuality(parity []int) float64 {
	dB, _ := p.quality(parity, p.base.code.IdealLayerRecovery)
	return dB
}

// climb adds parity, removes it, and moves it between neighbouring layers and to and
// from the last, in ever smaller steps while that helps.
func climb(parity []int, step int, quality func(parity []int) float64) (_ []int, best float64) {
	best = quality(parity)
	layers, ends := len(parity), len(parity)+1 // the further end stands for the source
	for step = max(step, 1); step > fixed.Sum(parity)/idealPrecision; {
		improved := false
		for move := range ends * ends {
			trial := append(slices.Clone(parity), step)
			from, to := move/ends, move%ends
			moved, distant := min(step, trial[from]), max(from, to) < layers-1 && max(from-to, to-from) > 1
			if from == to || moved == 0 || distant {
				continue
			}
			trial[from] -= moved
			trial[to] += moved
			if q := quality(trial[:layers]); q > best+minGain {
				parity, best, improved = trial[:layers], q, true
			}
		}
		if !improved {
			step /= 2
		}
	}
	return parity, best
}

// simulate returns the best parity for the base layer's real code, in the proportions of one of some
// shapes, and then rest. It goes up from start, which is not far past the best, until recovery is sure.
func (p *problem) simulate(shapes [][]int, start int, rest []int) []int {
	best, total, top := shapes[0], start, math.Inf(-1)
	try := func(shape []int, n int) (chance float64) {
		q, chance := p.quality(append(scaled(shape, n), rest...), p.base.code.LayerRecovery)
		if q > top {
			best, total, top = shape, n, q
		}
		return chance
	}
	stride := func(n int) int { return 2 + n/2 }
	for _, shape := range shapes {
		for n := start; try(shape, n) < sure; {
			n += stride(n)
		}
	}
	for step := stride(total) / 2; step > total/simulatedPrecision; step /= 2 {
		from := total
		try(best, max(from-step, 0))
		if total == from {
			try(best, from+step)
		}
	}
	return append(scaled(best, total), rest...)
}

// scaled returns so much parity, in the proportions of some other. With none to go by, the last layer gets it.
func scaled(like []int, total int) []int {
	parity, all, upTo, given := make([]int, len(like)), int64(max(fixed.Sum(like), 1)), int64(0), 0
	for l, n := range like {
		upTo += int64(n)
		parity[l] = int((2*upTo*int64(total)+all)/(2*all)) - given
		given += parity[l]
	}
	parity[len(parity)-1] += total - given
	return parity
}
