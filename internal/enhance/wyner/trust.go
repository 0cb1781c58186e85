package wyner

import (
	"image"
	"sync/atomic"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/nsq"
)

// The model expects side information of about the quality that the encoder saw. One that is far
// better, such as a near-lossless copy, it would only smooth and so make worse. The decoded
// bits tell when that is so: the side information alone then guesses them better than the model does.

// A contest counts the decoded bits that the model, and the side information alone, would have guessed wrongly.
type contest struct{ model, side atomic.Int64 }

// decided reports whether the model leads so clearly that more bits are not worth counting.
func (c *contest) decided() bool {
	const enough = 2000
	model := c.model.Load()
	return model > enough && c.side.Load() > model*9/8
}

// contestStride is one in how many bits of such a tile take part.
const contestStride = 3

// inContest reports whether a tile takes part. About one in five of luma does, which is plenty.
func (t *tile) inContest() bool {
	const sampling = 5
	at := t.area.Min.Div(regionSize)
	return t.id.component == 0 && (at == image.Point{} || (at.X+at.Y+t.id.frame)%sampling == 0)
}

// score adds the bits of a plane that have just been decoded.
func (d *decoder) score(p *bitPlane) {
	if d.stationary || d.contest.decided() {
		return
	}
	d.eachRun(p, func(r run) {
		if !r.tile.inContest() {
			return
		}
		var modelWrong, sideWrong int
		for i := r.start; i < r.end; i += contestStride {
			at := r.offset + i - r.start
			if p.bits[at] == lost || r.cosets[i].Known() != r.bitsBefore() {
				continue
			}
			bit := int(p.bits[at])
			modelWrong += bit ^ index(p.llrs[at] < 0)
			sideWrong += bit ^ nearerHalf(&r.quantizer.Quantizer, r.cosets[i], r.side[i])
		}
		d.contest.model.Add(int64(modelWrong))
		d.contest.side.Add(int64(sideWrong))
	})
}

// nearerHalf returns the next bit of the value in a coset that is nearest to y.
func nearerHalf(q *nsq.Quantizer, c nsq.Coset, y int16) int {
	if c == nsq.Unknown {
		return int(q.Bit(y, q.Planes()-1))
	}
	return index(int32(y) >= q.Cell(c, y).Split)
}

// fullTrust is the weight at which the model counts for nothing.
const fullTrust = 256

// The side information starts to count when it makes under this percentage of
// the model's wrong guesses, and counts alone from the second.
const doubtfulModel, uselessModel = 100, 75

// trust returns the weight that the side information should have in the output. Its
// lead has to be over two standard deviations, so that a few bits decide nothing.
func (c *contest) trust() int32 {
	model := c.model.Load()
	side := c.side.Load() + 2*int64(fixed.Root(model))
	percent := 100 * (side + 1) / (model + 1)
	return int32(max(0, min(fullTrust, fullTrust*(doubtfulModel-percent)/(doubtfulModel-uselessModel))))
}

// favourSide moves a prediction towards the side information, by a weight out of fullTrust. That
// is first taken to the nearest point of each decoded cell, which can only bring it closer to the source.
func (g *gofState) favourSide(t *tile, trust int32) {
	g.transformSide(t)
	slack := int32(0)
	if g.isPrefiltered(t.id.frame) { // Its cells are those of a blend, which may lie a little off the source.
		slack = int32(g.stepSize(t.id))
	}
	for band := range dct.NumBands {
		mean := t.prediction.Mean.Band(band)
		cosets, q := t.cosetsOf(band)
		for i, y := range t.side.Band(band) {
			target := int32(y)
			if cosets[i].Known() >= decisiveBits {
				cell := q.Cell(cosets[i], y)
				target = max(cell.Low-slack, min(cell.High-1+slack, target))
			}
			mean[i] += int16(((target-int32(mean[i]))*trust + fullTrust/2) >> 8)
		}
	}
}
