package wyner

import (
	"image"
	"math"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A residual is what a light encoder knows of one band of one region. All but
// the last are logarithms of mean magnitudes, as from vec.Log.
type residual struct {
	size     int16 // of the source's coefficients
	base     int16 // of the base layer's error
	temporal int16 // of the error of the best prediction from the references' originals
	// The first pass sets these two:
	predicted int16 // of the error that the decoder's prediction is expected to have
	remaining int16 // of the error that is left after the planes

	maxError int16
}

// noReference is the temporal error of a frame that has nothing to predict from.
const noReference = 20 * vec.LogUnit

// A gauge is the working memory for measuring the residuals of a tile.
type gauge struct {
	workspace
	moved   [3]dct.Bands // each reference, and their mean
	cols    int
	regions []struct{ number, block int }
	grid    *blockGrid
	// plane has a value for each block, and room for a region's worth of rows more.
	plane, tmp [predict.MaxBlocks + predict.MaxSide + predict.MaxSide/2]int16
}

var gauges = par.Stock[gauge]{New: func() *gauge { return new(gauge) }}

// measureResiduals fills in the residuals of a frame. moved holds its usable references' original luma, moved onto it.
func (e *encoder) measureResiduals(f int, moved []*picture.Plane) {
	for _, id := range e.componentsOf(f) {
		for band := range e.table(id).residuals {
			e.table(id).residuals[band] = make([]residual, e.layout.regions())
		}
	}
	g := gauges.Get()
	defer gauges.Put(g)
	for _, t := range e.tilesOf(e.componentsOf(f)) {
		t.workspace = &g.workspace
		e.transformBoth(t)
		e.measureTile(g, t, moved)
		t.workspace = nil
	}
}

func (e *encoder) measureTile(g *gauge, t *tile, moved []*picture.Plane) {
	blocks := blocksOf(t.area)
	g.grid, g.cols, g.regions = &e.layout.components[t.id.component], blocks.Dx(), g.regions[:0]
	for region, area := range e.layout.regionsOf(g.grid, blocks) {
		g.regions = append(g.regions, struct{ number, block int }{region, (area.Min.Y-blocks.Min.Y)*g.cols + area.Min.X - blocks.Min.X})
	}
	var predictions []dct.Bands
	if t.id.component == 0 {
		predictions = g.transformReferences(t.area, moved)
	}
	luma := &e.table(componentID{t.id.frame, 0}).residuals
	for band, residuals := range e.table(t.id).residuals {
		source := t.source.Band(band)
		size, miss := g.tmp[:len(source)], g.plane[:len(source)]
		clear(size)
		vec.Distance(size, source, size)
		vec.Distance(miss, source, t.side.Band(band))
		for _, r := range g.regions {
			residuals[r.number].temporal = noReference
		}
		var worst [predict.MaxBlocks]int16
		vec.AddScaled(worst[:len(source)], worst[:], size, int16(e.shareAtRisk(t.id.frame)*math.MaxInt16/100))
		var twice [predict.MaxBlocks]int16 // The decoder's prediction may stray further than the base layer.
		vec.Add(twice[:len(source)], miss, miss)
		vec.Max(worst[:len(source)], worst[:], twice[:])
		g.fold(miss, vec.Mean, func(region int, v int16) { residuals[region].base = logMean(v) })
		g.fold(size, vec.Mean, func(region int, v int16) { residuals[region].size = logMean(v) })
		g.fold(worst[:len(source)], vec.Max, func(region int, v int16) { residuals[region].maxError = v })
		for i := range predictions {
			vec.Distance(miss, source, predictions[i].Band(band))
			g.fold(miss, vec.Mean, func(region int, v int16) { residuals[region].temporal = min(residuals[region].temporal, logMean(v)) })
		}
		if t.id.component > 0 && len(moved) > 0 { // Chroma is taken to follow its references as well as luma does.
			for _, r := range g.regions {
				like := &luma[band][r.number]
				residuals[r.number].temporal = residuals[r.number].base + like.temporal - like.base
			}
		}
	}
}

func logMean(v int16) int16 { return vec.Log(uint32(v) + 1) }

func (g *gauge) transformReferences(area image.Rectangle, moved []*picture.Plane) []dct.Bands {
	predict.Fit(area, &g.moved[0], &g.moved[1], &g.moved[2])
	for i, p := range moved {
		p.TransformAt(&g.moved[i], area.Min)
	}
	if len(moved) < 2 {
		return g.moved[:len(moved)]
	}
	const half = 1 << 14
	mean := g.moved[2].Coef
	vec.Sub(mean, g.moved[1].Coef, g.moved[0].Coef)
	vec.AddScaled(mean, g.moved[0].Coef, mean, half)
	return g.moved[:]
}

// fold combines the values of the blocks of each region, by pairs, and gives the results to
// keep. A region that the picture cuts short takes in some values from next door.
func (g *gauge) fold(values []int16, pair func(dst, a, b []int16), keep func(region int, v int16)) {
	n := copy(g.plane[:], values)
	for end := n; end < len(g.plane) && end < n+4*g.cols+regionSize; end += g.cols {
		copy(g.plane[end:], g.plane[n-g.cols:n])
	}
	// Each step reads only further on than it writes.
	for apart := 1; apart < g.grid.regionRows; apart *= 2 {
		pair(g.plane[:n+g.cols], g.plane[:], g.plane[apart*g.cols:])
	}
	for apart := 1; apart < g.grid.regionCols; apart *= 2 {
		pair(g.plane[:n], g.plane[:], g.plane[apart:])
	}
	for _, r := range g.regions {
		keep(r.number, g.plane[r.block])
	}
}
