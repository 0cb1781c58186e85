package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/wyner/soft"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// A codedBand is the coefficients of one band of a tile that the plan codes. They
// are packed side by side, in the order of their coverage.
type codedBand struct {
	*coverage
	tile      *tile
	band      int
	quantizer soft.Quantizer
	step      int // the finest
	logStep   int // in stepUnit
	cosets    []nsq.Coset

	// While the tile has a workspace:
	soft.Densities
	source    []int16       // in the encoder
	side      []int16       // in the decoder, if the tile is in the contest
	estimates *planeLengths // in a light encoder, which has no Densities
	farthest  int32         // in the encoder, that a source lies from its mean
}

// layOut gives a tile the bands that the plan codes, with no bit known, unless it has them.
func (g *gofState) layOut(t *tile) {
	if len(t.bands) > 0 {
		return
	}
	frame, grid := &g.plan.frames[t.id.frame], &g.layout.components[t.id.component]
	plan, total, copied := &frame.components[t.id.component], 0, g.copiedBlocks(t)
	for group := range grid.numGroups() {
		g.layout.cover(&t.coverages[group], grid, t.area, plan.drops[group], copied)
	}
	for band, planes := range plan.planes {
		if c := &t.coverages[grid.groups[band]]; planes > 0 && c.len() > 0 {
			t.bands = append(t.bands, codedBand{
				coverage: c, tile: t, band: band, quantizer: g.quantizer(t.id, band, planes), step: g.stepSize(t.id), logStep: g.step(t.id),
			})
			total += c.len()
		}
	}
	t.cosets = slices.Grow(t.cosets[:0], total)[:total]
	fill(t.cosets, nsq.Unknown)
	rest := t.cosets
	for i := range t.bands {
		b := &t.bands[i]
		b.cosets, rest = rest[:b.len()], rest[b.len():]
	}
}

func fill[T nsq.Coset | uint8](s []T, v T) {
	for done := copy(s, []T{v}); done < len(s); done *= 2 {
		copy(s[done:], s[:done])
	}
}

// pack copies what the coded bands of a tile need out of its workspace.
func (g *gofState) pack(t *tile) {
	const fields = 4
	g.layOut(t)
	t.packed = slices.Grow(t.packed[:0], fields*len(t.cosets))
	for i := range t.bands {
		b := &t.bands[i]
		take := func(from *dct.Bands) []int16 {
			start := len(t.packed)
			t.packed = b.appendPacked(t.packed, from.Band(b.band))
			return t.packed[start:]
		}
		b.Densities = soft.Densities{Mean: take(&t.prediction.Mean), Scale: take(&t.prediction.Scale), Shape: take(&t.prediction.Shape)}
		if g.source != nil {
			b.source, b.farthest = take(&t.source), 0
			for j, x := range b.source {
				b.farthest = max(b.farthest, int32(x)-int32(b.Mean[j]), int32(b.Mean[j])-int32(x))
			}
		} else if t.inContest() {
			b.side = take(&t.side)
		}
	}
}

// cosetsOf returns the coset of every coefficient in a band of a tile, coded or not, and their quantizer.
func (t *tile) cosetsOf(band int) ([]nsq.Coset, *soft.Quantizer) {
	cosets := slices.Repeat([]nsq.Coset{nsq.Unknown}, t.area.Dx()*t.area.Dy()/dct.NumBands)
	for i := range t.bands {
		if b := &t.bands[i]; b.band == band {
			unpack(b.coverage, cosets, b.cosets)
			return cosets, &b.quantizer
		}
	}
	return cosets, nil
}

// period returns the distance between the cells of a coset: the paper's N·q.
func (b *codedBand) period() int32 { return int32(b.step << b.quantizer.Planes()) }

// decisiveBits is how many bits of a coset settle its cell. With one, a cell lies on either side of the prediction.
const decisiveBits = 2

// uniformScale is log2 of the deviation of a uniform density of width 1, which is 1/√12.
const uniformScale = -115 * sideinfo.ScaleUnit / 64

// flatOver is by how much a density must be wider than a cell to be flat over it.
const flatOver = 5 * sideinfo.ScaleUnit

// narrow lowers each scale to that of a coefficient that may be anywhere in its cell. Where the density is
// flat over the cell, it puts the mean in the middle: the tables are too coarse to, and near lossless that shows.
func (b *codedBand) narrow(means []int16) {
	ofPeriod := int16(b.logStep*sideinfo.ScaleUnit/stepUnit + b.quantizer.Planes()*sideinfo.ScaleUnit + uniformScale)
	scales := b.Scale[:len(b.cosets)]
	for i, c := range b.cosets {
		if c == nsq.Unknown {
			continue
		}
		ofCell := ofPeriod - int16(c.Known())*sideinfo.ScaleUnit
		if scales[i] > ofCell+flatOver && c.Known() >= decisiveBits {
			cell := b.quantizer.Cell(c, means[i])
			means[i] = vec.Saturate((cell.Low + cell.High - 1 + int32(i&1)) >> 1)
		}
		scales[i] = min(scales[i], ofCell)
	}
}
