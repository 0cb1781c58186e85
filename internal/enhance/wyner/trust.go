package wyner

import (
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

// contestSampling is one in how many blocks of luma take part, which is plenty.
const contestSampling = 4

// score adds the bits of a plane that have just been decoded.
func (d *decoder) score(p *bitPlane) {
	d.pool.For(len(p.runs), func(i int) {
		b := p.runs[i][0].codedBand
		if b.id.component > 0 || d.stationary {
			return
		}
		side := b.component.side[b.band]
		var modelWrong, sideWrong int
		for _, r := range p.runs[i] {
			first := (r.start + contestSampling - 1) / contestSampling * contestSampling
			for i := first; i < r.end; i += contestSampling {
				at := r.offset + int(i-r.start)
				if p.bits[at] == lost || r.cosets[i].Known() != r.bitsBefore() {
					continue
				}
				y, bit := side[i/contestSampling], int(p.bits[at])
				modelWrong += bit ^ index(p.llrs[at] < 0)
				sideWrong += bit ^ nearerHalf(&r.quantizer, r.cosets[i], y)
			}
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

// sampleSide keeps the luma coefficients of a frame's side information that take part in the contest.
func (d *decoder) sampleSide(f int) {
	c, bands := &d.frames[f].components[0], d.spare[0].Get()
	defer d.spare[0].Put(bands)
	c.estimate.Base.Transform(bands.Mean)
	c.side = make([][]int16, dct.NumBands)
	for band := range c.side {
		all := bands.Mean.Band(band)
		c.side[band] = make([]int16, fixed.CeilDiv(len(all), contestSampling))
		for i := range c.side[band] {
			c.side[band][i] = all[i*contestSampling]
		}
	}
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
func (g *gofState) favourSide(id componentID, trust int32) {
	c, side := g.component(id), g.spare[id.component].Get()
	defer g.spare[id.component].Put(side)
	c.estimate.Base.Transform(side.Mean)
	for band := range dct.NumBands {
		b, mean := g.codedBand(id, band), c.prediction.Mean.Band(band)
		for i, y := range side.Mean.Band(band) {
			target := int32(y)
			if b.cosets[i].Known() >= decisiveBits {
				cell := b.quantizer.Cell(b.cosets[i], y)
				target = max(cell.Low, min(cell.High-1, target))
			}
			mean[i] += int16(((target-int32(mean[i]))*trust + fullTrust/2) >> 8)
		}
	}
}
