package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
)

// A codeword decodes only if its parity outnumbers its ideal length, and that depends on the
// decoder's side information. The margin is the room that it gets for worse side information than
// the encoder's. It is graded: coarse planes are short and mend the largest errors, so they get
// room for heavy damage, and the finest get just enough for another copy of the same quality.
// As the side information gets worse, quality then falls a plane at a time.
//
// Nothing is tried. Measured on real video (Study), a poorer copy lengthens a plane in proportion
// to its ideal length I, and lost slices in proportion to √(I·n), where n is its number of bits.

// An allowance is the margin of one grade of plane, in thousandths.
type allowance struct {
	forCopy   int64 // of I
	forDamage int64 // of √(I·n)
	// perLoss is what a loss of 1 would add on average, if it went in proportion, times a factor of
	// safety that rises from 1 to 1.5 with the grade. It too is of √(I·n). Only Job.BaseLoss uses it.
	perLoss int64
}

// allowances are by grade, from the finest plane up; any coarser have the last. The first two columns give the
// best mean quality over losses of 2 to 20% and other codecs' copies, for a third of a decibel with no loss.
var allowances = [...]allowance{
	{34, 0, 240},
	{56, 0, 550},
	{120, 7, 1070},
	{110, 45, 1740},
	{0, 115, 2400},
	{0, 240, 3600},
	{0, 420, 6000},
}

// Percentages of an allowance. Damage spreads forwards, so frames before the key frame meet less. And a
// failure spoils the frames that depend on the failed one, which are fewer at each level of the hierarchy.
const keyFrameShare, earlierShare, perLevelShare = 108, 80, 87

// leastIdeal, added to I, keeps a plane that the encoder's side information happens to get right from having no margin.
const leastIdeal = 60

// lossDeviations is how much more than its share of lost slices a codeword is sized for, in standard
// deviations of the whole GOF's. It is so many because a codeword depends on only a few of them.
const lossDeviations = 8

// fewBits is the length under which a codeword lies in so few tiles that one lost slice can take much of it.
const fewBits = 4096

func (e *encoder) hasMargin() bool { return e.job.Margin > 0 || e.job.BaseLoss > 0 }

// addMargins sets the ideal lengths that a codeword of a plane must decode at.
func (e *encoder) addMargins(d *demand, id planeID) {
	if !e.hasMargin() {
		return
	}
	const unit = 1000
	surplus := e.surplusPlanes(id.frame)
	g := allowanceAt(int64(e.grade(id))*fixed.One - surplus)
	ideal := int64(d.ideal)
	exposure := int64(fixed.Root((ideal + leastIdeal) * int64(len(d.bits))))

	graded := (g.forCopy*ideal + g.forDamage*exposure) * int64(e.job.Margin*unit) / (unit * unit)
	graded = graded * e.marginShare(id.frame) / 100
	graded = graded * fixed.One / (fixed.One + 2*surplus) // A bit costs more there, too, and near lossless far more.

	// The loss is in millionths, so that its root is in thousandths.
	loss := int64(e.job.BaseLoss * unit * unit)
	unlucky := loss/unit + lossDeviations*int64(fixed.Root(loss/int64(max(e.job.BaseSlices, 1))))
	repair := g.perLoss * exposure * min(unlucky, unit) / (unit * unit)
	if len(d.bits) < fewBits {
		repair *= 2
	}

	d.repaired = d.ideal + int(repair)
	d.worst = d.ideal + int(max(graded, repair, 1))
}

// surplusPlanes returns how many more planes the coefficients of a frame have than at usual rates, in fixed.One. Those
// lie under the noise of any side information, and are as long whatever it is. So the grades start above them.
func (e *encoder) surplusPlanes(f int) int64 {
	const usual = fixed.One * 26 / 10 // the most that a frame's length is over that of its finest planes, at those rates
	luma := &e.tables[f][0]
	return max(0, luma.length*fixed.One/max(luma.finest, luma.length/nsq.MaxPlanes, 1)-usual)
}

// allowanceAt interpolates at a grade in fixed.One. Under the finest, it falls to nothing.
func allowanceAt(grade int64) allowance {
	at := func(i int64) allowance {
		if i < 0 {
			return allowance{}
		}
		return allowances[min(int(i), len(allowances)-1)]
	}
	low, high := at(grade>>16), at(grade>>16+1)
	mix := func(a, b int64) int64 { return a + (b-a)*(grade&(fixed.One-1))>>16 }
	return allowance{mix(low.forCopy, high.forCopy), mix(low.forDamage, high.forDamage), mix(low.perLoss, high.perLoss)}
}

// marginShare returns the percentage of its grade's margin that a frame gets.
func (e *encoder) marginShare(f int) int64 {
	level, share := e.frames[f].level, int64(100)
	switch {
	case e.forward || e.stationary:
		return share
	case level == 0:
		share = keyFrameShare
	case f < e.order.levels[0][0]:
		share = earlierShare
	}
	for range level {
		share = share * perLevelShare / 100
	}
	return share
}

// safeLength returns the parity that decodes n bits of an ideal length, from LLRs that the encoder
// cannot try. Half of all graphs decode with 3% more, and 2% of √(I·n) more again, which falls
// away as the rate nears 1. The length that one needs varies from that by about 1.2√I, and most of that is added.
func safeLength(ideal, n int) int {
	const leastSpare = 16
	i, bits := int64(min(ideal, n)), int64(n)
	median := i*103/100 + int64(fixed.Root(i*bits))*(bits-i)/bits/50
	return int(median + int64(fixed.Root(i))*11/10 + leastSpare)
}

// shareAtRisk returns the percentage of each of a frame's coefficients that other side information
// may get wrong, and that the nesting must leave room for. The key frame may have nothing to conceal
// from. The others are predicted from frames that have been repaired.
func (e *encoder) shareAtRisk(f int) int32 {
	switch {
	case !e.hasMargin():
		return 0
	case e.frames[f].level == 0:
		return 100
	}
	return 50
}

// coverDamage has every region of the key frame coded at least coarsely, in the bands where lost slices do the
// most harm, since nobody knows where they will be. The other frames inherit the repair. That is worth
// its bits only for a known loss.
func (e *encoder) coverDamage(id componentID, coded *[dct.NumBands]bool) {
	if e.job.BaseLoss == 0 || e.frames[id.frame].level > 0 {
		return
	}
	const coarsest = skip - 1
	bands := paperBands[:]
	if id.component > 0 {
		bands = bands[:1]
	}
	for _, band := range bands {
		if e.table(id).bands[band] == nil {
			continue
		}
		coded[band] = true
		drops := e.plan.component(id).drops[e.layout.components[id.component].groups[band]]
		for i := range drops {
			drops[i] = min(drops[i], coarsest)
		}
	}
}
