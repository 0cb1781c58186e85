package predict

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A difference is one source minus another.
type difference struct{ a, b source }

// The tables below define the network's inputs, and so the stream format.
var (
	// candidates are the corrections that the network mixes. The magnitude of each is a feature too.
	candidates = [network.Candidates]difference{
		{enhanced0, own}, {enhanced1, own}, {base0, base}, {base1, base}, {base, own},
		{own, nothing}, {blurred, own}, {ripple, nothing}, {innovation, nothing}, {enhanced0, enhanced1},
	}
	// single are further magnitudes of the coefficient itself.
	single = [...]difference{{enhanced0, base0}, {enhanced1, base1}, {base, nothing}}
	// nearby are averaged over the same band of 3x3 blocks.
	nearby = [...]difference{{enhanced0, own}, {enhanced1, own}, {own, nothing}, {innovation, nothing}, {base, own}}
	// blockwise are averaged over the bands of the block. The first regional of
	// them are averaged over 3x3 blocks as well.
	blockwise = [...]difference{
		{enhanced0, own}, {enhanced1, own}, {own, nothing}, {innovation, nothing}, {base0, base}, {base1, base},
		{enhanced0, enhanced1}, {base, own},
	}
)

const (
	regional = 6
	// floor keeps the logarithm of a small magnitude from being mostly noise.
	floor = 6
	// ceiling keeps the network within what training has shown it.
	ceiling = 10 * vec.LogUnit
)

// smooth averages each item of a plane of blocks with its neighbours, 1 2 1
// each way. Rows are taken as joined end to end. tmp has len(plane)+2 items.
func smooth(plane, tmp []int16, cols int) {
	n := len(plane)
	down := tmp[1 : n+1]
	copy(down, plane)
	if n > 2*cols {
		vec.Mean(down[cols:n-cols], plane, plane[2*cols:])
		vec.Mean(down, down, plane)
	}
	tmp[0], tmp[n+1] = down[0], down[n-1]
	vec.Mean(plane, tmp, tmp[2:])
	vec.Mean(plane, plane, down)
}

// operands returns one band of both sides of a difference. Brightness says nothing about detail, so
// where the estimate is compared with nothing, its DC counts as zero.
func (w *workspace) operands(d difference, band int) (a, b []int16) {
	if band == 0 && d.b == nothing && (d.a == own || d.a == base) {
		d.a = nothing
	}
	return w.band(d.a, band), w.band(d.b, band)
}

func (w *workspace) band(s source, band int) []int16 {
	if s == nothing {
		return w.zeros
	}
	return w.sources[s].Band(band)
}

// summarise works out blockwise[i], and its regional mean if it has one.
func (w *workspace) summarise(i int, s *bandScratch) {
	const quarter = 1 << 13
	sum, magnitude := w.summaries[i], s.nearby[0]
	clear(sum)
	for band := range dct.NumBands {
		a, b := w.operands(blockwise[i], band)
		vec.Distance(magnitude, a, b)
		vec.AddScaled(sum, sum, magnitude, quarter)
	}
	if i < regional {
		wide := w.summaries[len(blockwise)+i]
		copy(wide, sum)
		smooth(wide, s.tmp, w.sources[own].Cols)
		vec.LogDistance(wide, wide, w.zeros, floor)
	}
	vec.LogDistance(sum, sum, w.zeros, floor)
}

// follow finds, for each block, the block of a reference that it comes from.
func (w *workspace) follow(origins []int32, field *motion.Field, s motion.Subsampling) {
	const block = 4 * motion.Subpel
	cols, rows := w.sources[own].Cols, w.sources[own].Rows
	for y := range rows {
		for x := range cols {
			var v motion.Vector
			if field != nil {
				v = field.At((x+1)/2, (y+1)/2, s)
			}
			col := max(0, min(cols-1, (x*block+int(v.X)+block/2)/block))
			row := max(0, min(rows-1, (y*block+int(v.Y)+block/2)/block))
			origins[y*cols+x] = int32(row*cols + col)
		}
	}
}

// prepareBand works out the features that need a whole band.
func (w *workspace) prepareBand(s *bandScratch, in *Input, band int) {
	for i, d := range nearby {
		a, b := w.operands(d, band)
		vec.Distance(s.nearby[i], a, b)
		smooth(s.nearby[i], s.tmp, w.sources[own].Cols)
	}
	size := in.Noise.size(band)
	vec.Fill(s.spatialBound[:], size)
	clean, repair := &s.limits[0], &s.limits[1]
	vec.Fill(clean.temporalBound[:], vec.Saturate(16*int32(size)))
	vec.Fill(clean.ceiling[:], max(ceiling, in.Noise[band]+3*vec.LogUnit))
	vec.Fill(repair.temporalBound[:], vec.GainUnit)
	vec.Fill(repair.ceiling[:], ceiling+2*vec.LogUnit)
	const on = 4 * vec.LogUnit
	flag := func(b bool) int16 {
		if b {
			return on
		}
		return 0
	}
	c := &s.tile.Context
	clear(c[:])
	c[band] = on
	extra := append(c[:dct.NumBands], flag(in.Chroma), in.Noise[band])
	for i := range in.References {
		reference := in.reference(i)
		extra = append(extra, flag(reference.Ahead), flag(reference.Distance < 0), vec.Log(uint32(1+min(max(reference.Distance, -reference.Distance), 8))))
	}
}

// fillTile gathers the inputs for the tile's coefficients, from block at on.
func (w *workspace) fillTile(s *bandScratch, in *Input, band, at, repair int) {
	t, limits := &s.tile, &s.limits[repair]
	rows := t.Features[:]
	next := func() []int16 {
		row := rows[0][:t.Len]
		rows = rows[1:]
		return row
	}
	for i, d := range candidates {
		a, b := w.operands(d, band)
		vec.Sub(t.Candidates[i][:t.Len], a[at:], b[at:])
		vec.LogDistance(next(), a[at:], b[at:], floor)
		// Candidates grow with the picture's contrast, and the error does not.
		bound := &limits.temporalBound
		if d.a == own || d.a == blurred {
			bound = &s.spatialBound
		}
		vec.Limit(t.Candidates[i][:t.Len], t.Candidates[i][:], bound[:])
	}
	for _, d := range single {
		a, b := w.operands(d, band)
		vec.LogDistance(next(), a[at:], b[at:], floor)
	}
	for _, plane := range s.nearby {
		vec.LogDistance(next(), plane[at:], w.zeros, floor)
	}
	for _, plane := range w.summaries {
		copy(next(), plane[at:])
	}
	copy(next(), in.Frame.Scale.Band(band)[at:])
	for i, origins := range w.origins {
		row, scale := next(), in.reference(i).Frame.Scale.Band(band)
		for x, origin := range origins[at:][:len(row)] {
			row[x] = scale[origin]
		}
	}
	both := next()
	vec.Add(both, t.Candidates[0][:], t.Candidates[1][:])
	vec.LogDistance(both, both, w.zeros, floor)
	for i := range network.Features {
		vec.Min(t.Features[i][:t.Len], t.Features[i][:], limits.ceiling[:])
	}
	for _, plane := range w.damage[:repair*network.DamageFeatures] {
		copy(next(), plane[at:])
	}
}
