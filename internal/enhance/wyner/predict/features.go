package predict

import (
	"image"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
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
	// A ceiling on magnitudes keeps the networks within what training has shown them. That for
	// clean side information rises with the noise.
	cleanCeiling, repairCeiling, noiseCeiling = 1 << 10, 1 << 12, 8
	// temporalBound limits a candidate from another frame, in sizes of the noise, unless there is damage.
	temporalBound = 16
	// noGain is the feature of a reference that is no better than its base layer.
	noGain = 11 * vec.LogUnit / 2
	// A block feature that is a flag has one of these.
	featureOff, featureOn = 4 * vec.LogUnit, 7 * vec.LogUnit
)

// noSize is the feature of a magnitude of zero.
var noSize = vec.Log(vec.SizeFloor)

// smooth averages each item of a plane of blocks with its neighbours, 1 2 1 each way, as far as the tile has them.
func (p *Predictor) smooth(plane []int16) {
	n, cols := len(plane), p.Start().Cols
	down := p.tmp[1 : n+1]
	if copy(down, plane); n > cols {
		vec.Mean(down[:cols], plane, plane[cols:])
		vec.Mean(down[cols:n-cols], plane, plane[min(2*cols, n):])
		vec.Mean(down[n-cols:], plane[n-2*cols:], plane[n-cols:])
		vec.Mean(down, down, plane)
	}
	vec.Mean(plane, p.tmp[:], p.tmp[2:])
	for first := 0; first < n; first += cols {
		last := first + cols - 1
		plane[first], plane[last] = down[min(first+1, last)], down[max(last-1, first)]
	}
	vec.Mean(plane, plane, down)
}

// operands returns one band of both sides of a difference, and false if they are the same. Brightness says
// nothing about detail, so where the estimate is compared with nothing, its DC counts as zero.
func (p *Predictor) operands(d difference, band int) (a, b []int16, differ bool) {
	if band == 0 && d.b == nothing && (d.a == own || d.a == base) {
		d.a = nothing
	}
	return p.band(d.a, band), p.band(d.b, band), p.sources[d.a] != p.sources[d.b]
}

func (p *Predictor) band(s source, band int) []int16 {
	if p.sources[s] == nil {
		return zeros[:]
	}
	return p.sources[s].Coef[band*p.blocks:]
}

func (p *Predictor) ceiling(band, repair int) int16 {
	if repair > 0 {
		return repairCeiling
	}
	return vec.Saturate(max(cleanCeiling, noiseCeiling*int32(p.in.Noise.size(band))))
}

// setBlockFeature hands a plane of blocks to the runs, through f.
func (p *Predictor) setBlockFeature(i int, plane []int16, f func(row, from []int16, repair int)) {
	for repair := range 1 + min(len(p.damaged), 1) {
		for at := 0; at < len(plane); at += vec.TileWidth {
			run := &p.runs[repair][at/vec.TileWidth]
			run.Len = min(vec.TileWidth, len(plane)-at)
			f(run.Features[i][:run.Len], plane[at:], repair)
		}
	}
}

// describeBlocks works out the features that all bands of a block share.
func (p *Predictor) describeBlocks(nets [2]*network.Network) {
	const quarter = 1 << 13
	p.describeDamage()
	sum := p.sum[:p.blocks]
	size := func(row, from []int16, repair int) { vec.LogSize(row, from, zeros[:], p.ceiling(0, repair)) }
	for i, d := range blockwise {
		clear(sum)
		for band := range dct.NumBands {
			if a, b, differ := p.operands(d, band); differ {
				vec.AddDistance(sum, a, b, quarter)
			}
		}
		p.setBlockFeature(i, sum, size)
		if i < regional {
			p.smooth(sum)
			p.setBlockFeature(len(blockwise)+i, sum, size)
		}
	}
	for i := range p.in.References {
		p.follow(p.in.reference(i))
		for j := range p.followed {
			p.setBlockFeature(len(blockwise)+regional+2*j+i, p.followed[j][:p.blocks], func(row, from []int16, _ int) { copy(row, from) })
		}
	}
	for repair, n := range nets[:1+min(len(p.damaged), 1)] {
		for at := 0; at < p.blocks; at += vec.TileWidth {
			n.SetBlocks(&p.runs[repair][at/vec.TileWidth])
		}
	}
}

// What follow finds of each block, for one reference.
const (
	sureness = iota // how sure the reference is of the block that it comes from
	wasSent         // whether its vector was sent
	speed           // how long that is
	motionFeatures
)

func (p *Predictor) follow(r Reference) {
	const blockShift, longest = 5, 255 // a block is so many bits of a vector
	blocks := image.Rectangle{p.in.Tile.Min.Div(4), p.in.Tile.Max.Div(4)}
	cols, rows, width := r.Frame.Base.Width/4, r.Frame.Base.Height/4, blocks.Dx()
	// Each square of four blocks goes by the vector at one of its corners.
	for y := blocks.Min.Y; y < blocks.Max.Y; y += 2 {
		at, down := (y-blocks.Min.Y)*width, min(1, blocks.Max.Y-1-y)
		sure, sent, length := p.followed[sureness][at:], p.followed[wasSent][at:], p.followed[speed][at:]
		for x := 0; x < width; x += 2 {
			v, flag, right := motion.Vector{}, int16(featureOff), min(1, width-1-x)
			if r.Motion != nil {
				v = r.Motion.At((blocks.Min.X+x)/2, y/2, p.in.Subsampling)
				if r.Motion.IsSent((blocks.Min.X+x)/2, y/2, p.in.Subsampling) {
					flag = featureOn
				}
			}
			size := featureOff + vec.Log(uint32(1+min(longest, max(v.X, -v.X)+max(v.Y, -v.Y))))/2
			sent[x], sent[x+right], length[x], length[x+right] = flag, flag, size, size
			if r.Frame.gained == nil {
				continue
			}
			col := max(0, min(cols-2, blocks.Min.X+x+(int(v.X)>>(blockShift-1)+1)>>1))
			row := max(0, min(rows-2, y+(int(v.Y)>>(blockShift-1)+1)>>1))
			from := r.Frame.gained[row*cols+col:]
			sure[x], sure[x+right] = noGain-from[0], noGain-from[right]
			sure[down*width+x], sure[down*width+x+right] = noGain-from[down*cols], noGain-from[down*cols+right]
		}
		copy(sent[down*width:], sent[:width])
		copy(length[down*width:], length[:width])
	}
	if r.Frame.gained == nil {
		vec.Fill(p.followed[sureness][:p.blocks], noGain)
	}
}

// prepareBand works out the features that need a whole band, and the band's context.
func (p *Predictor) prepareBand(band int) {
	for i, d := range nearby {
		if a, b, differ := p.operands(d, band); differ {
			vec.Distance(p.nearby[i][:p.blocks], a, b)
			p.smooth(p.nearby[i][:p.blocks])
		}
	}
	const on = 4 * vec.LogUnit
	flag := func(b bool) int16 {
		if b {
			return on
		}
		return 0
	}
	c := &p.strip.Context
	clear(c[:])
	c[band] = on
	extra := append(c[:dct.NumBands], flag(p.in.Chroma), p.in.Noise[band], p.in.Step)
	for i := range p.in.References {
		reference := p.in.reference(i)
		extra = append(extra, flag(reference.Ahead), flag(reference.Distance < 0), vec.Log(uint32(1+min(max(reference.Distance, -reference.Distance), 8))))
	}
}

var noSizes = vec.Row(slices.Repeat([]int16{noSize}, vec.TileWidth))

// fillStrip gathers the inputs for the strip's coefficients, from block at on.
func (p *Predictor) fillStrip(band, at, repair int) {
	s, n := &p.strip, p.strip.Blocks.Len
	ceiling, noise := p.ceiling(band, repair), p.in.Noise.size(band)
	rows := s.Features[:]
	size := func(a, b []int16, differ bool) {
		if differ {
			vec.LogSize(rows[0][:n], a, b, ceiling)
		} else {
			rows[0] = noSizes
		}
		rows = rows[1:]
	}
	for i, d := range candidates {
		a, b, differ := p.operands(d, band)
		size(a[at:], b[at:], differ)
		// Candidates grow with the picture's contrast, and the error does not.
		bound := [2]int16{vec.Saturate(temporalBound * int32(noise)), vec.GainUnit}[repair]
		if d.a == own || d.a == blurred {
			bound = noise
		}
		vec.SubLimit(s.Candidates[i][:n], a[at:], b[at:], bound)
	}
	for _, d := range single {
		a, b, differ := p.operands(d, band)
		size(a[at:], b[at:], differ)
	}
	for i, d := range nearby {
		_, _, differ := p.operands(d, band)
		size(p.nearby[i][at:], zeros[:], differ)
	}
	if p.in.History == nil {
		vec.Fill(rows[0][:n], p.in.Noise[band])
	} else {
		vec.SubLimit(rows[0][:n], p.in.History.Scale.Band(band)[at:], zeros[:], sideinfo.MaxScale)
	}
	rows = rows[1:]
	vec.Add(rows[0][:n], s.Candidates[0][:], s.Candidates[1][:])
	size(rows[0][:], zeros[:], true)
}
