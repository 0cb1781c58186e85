package wyner

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/yuv"
)

// Other frames inherit a reference's noise, which is none of theirs, and its bits are the dearest. So
// the frames that most others lean on are coded as a blend with their neighbours, along the motion,
// wherever those differ by well under a step. Only originals go into that blend.

const (
	filteredLevels = 3 // of the hierarchy
	// leastFilteredStep is four levels. Under it, references come so near to lossless that any change shows.
	leastFilteredStep = 6 * fixed.One
	// filteredDepth is that of a filtered frame, which keeps the fractions of a level.
	filteredDepth = 12
	// alikeError is the difference that halves a neighbour's weight, in percent of the step.
	alikeError = 30
)

func (g *gofState) isPrefiltered(f int) bool {
	return g.filterReach > 0 && !g.frames[f].leaf && g.frames[f].level < filteredLevels
}

// prefilter replaces the source of those frames, for about the step that the GOF will have.
func (e *encoder) prefilter(logStep int64) {
	if logStep < leastFilteredStep {
		return
	}
	alike := fixed.Exp2(2*logStep)*alikeError*alikeError/(100*100) + 1
	e.source = slices.Clone(e.source)
	e.pool.For(len(e.frames), func(f int) {
		if e.isPrefiltered(f) {
			e.source[f] = e.blendNeighbours(f, alike)
		}
	})
}

func (e *encoder) blendNeighbours(f int, alike int64) *yuv.Frame {
	load := func(f, component int) *picture.Plane {
		return loadPicture(e.job.Source[f].Planes[component], e.layout.format.Depth)
	}
	blends := make([]blend, len(e.layout.components))
	for c := range blends {
		blends[c] = newBlend(load(f, c))
	}
	pyramid := motion.NewPyramid(blends[0].own)
	for n := f - e.filterReach*e.views; n <= f+e.filterReach*e.views; n += e.views {
		if n == f || n < 0 || n >= len(e.frames) {
			continue
		}
		other := load(n, 0)
		field := e.findMotion(pyramid, motion.NewPyramid(other))
		for c, b := range blends {
			if c > 0 {
				other = load(n, c)
			}
			moved := picture.New(b.own.Width, b.own.Height)
			field.Compensate(moved, other, e.layout.components[c].subsampling)
			moved.Extend()
			b.add(moved, alike, weightUnit*3/int64(3+2*e.filterReach))
		}
	}
	format := e.layout.format
	format.Depth = filteredDepth
	out := yuv.NewFrame(format)
	for c, b := range blends {
		b.finish().Store(out.Planes[c], filteredDepth)
	}
	return out
}

// findMotion finds the motion between two originals, to the full size.
func (e *encoder) findMotion(cur, ref motion.Pyramid) *motion.Field {
	if e.thorough {
		return motion.Search(cur, ref)
	}
	return motion.Sketch(cur, ref).Polish(cur[0], ref[0], false)
}

// A blend is a weighted mean of a plane and others, in the making.
type blend struct {
	own     *picture.Plane
	sums    []int32 // of the weighted differences, by sample
	weights []int32 // by block, in weightUnit
}

func newBlend(own *picture.Plane) blend {
	return blend{own, make([]int32, own.Width*own.Height), make([]int32, own.Width*own.Height/dct.NumBands)}
}

// add weighs each block of a plane by its mean squared difference, with a sample more all round, beside alike.
// most is the weight of one that is just the same.
func (b blend) add(other *picture.Plane, alike, most int64) {
	const window = blockSize + 2
	cols := b.own.Width / blockSize
	for block := range b.weights {
		left, top, sum := block%cols*blockSize, block/cols*blockSize, int64(0)
		for y := top - 1; y < top-1+window; y++ {
			own := b.own.From(left-1, y)[:window]
			for x, v := range other.From(left-1, y)[:window] {
				sum += int64(v-own[x]) * int64(v-own[x])
			}
		}
		ratio := min(sum*weightUnit/(window*window*alike), 1<<20)
		weight := int32(most * weightUnit * weightUnit / (weightUnit*weightUnit + ratio*ratio))
		b.weights[block] += weight
		for y := top; y < top+blockSize; y++ {
			own, sums := b.own.From(left, y), b.sums[y*b.own.Width+left:]
			for x, v := range other.From(left, y)[:blockSize] {
				sums[x] += weight * int32(v-own[x])
			}
		}
	}
}

// finish moves the plane to the mean, and returns it.
func (b blend) finish() *picture.Plane {
	width := b.own.Width
	for y := range b.own.Height {
		row, weights := b.own.From(0, y)[:width], b.weights[y/blockSize*width/blockSize:]
		for x := range row {
			row[x] += int16(b.sums[y*width+x] / (weightUnit + weights[x/blockSize]))
		}
	}
	return b.own
}
