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

// MaxSide is the most samples that a tile may have each way.
const MaxSide = 128

// MaxBlocks is the most blocks that a tile may have.
const MaxBlocks = MaxSide * MaxSide / dct.NumBands

// maxRuns is the most runs of blocks, as the network takes them.
const maxRuns = MaxBlocks / vec.TileWidth

// Input is what one tile of one component of one frame is predicted from.
type Input struct {
	Tile        image.Rectangle // in samples; it starts at a multiple of motion.Spacing
	Frame       *Estimate
	History     *History // nil if the tile has had no planes
	Damage      *DamageMap
	References  [2]Reference
	Noise       *Noise
	Step        int16 // log2 of the finest, in sideinfo.ScaleUnit
	Chroma      bool
	Subsampling motion.Subsampling
	// Observe, if set, is shown each strip after the network has run on it, with
	// its place, the estimate that it started from, and for a network of repair,
	// which columns count. It is how training sees the inputs.
	Observe func(s *network.Strip, band, block int, start []int16, damaged []bool)
}

// reference returns reference i. The first stands in for a missing second, and the frame
// itself for a missing first.
func (in *Input) reference(i int) Reference {
	for ; i >= 0; i-- {
		if in.References[i].Frame != nil {
			return in.References[i]
		}
	}
	return Reference{Frame: in.Frame, Damage: in.Damage}
}

// A Predictor is the working memory of a prediction. Its zero value is ready to use.
type Predictor struct {
	in     *Input
	blocks int // in the tile

	canvas
	drawn   [innovation]dct.Bands
	sources [numSources]*dct.Bands // nil for one that is all zeros

	runs     [2][maxRuns]network.Blocks // for clean side information, and for repair
	damaged  []bool                     // by block; empty if there is no damage
	nearby   [len(nearby)][MaxBlocks]int16
	followed [motionFeatures][MaxBlocks]int16
	sum      [MaxBlocks]int16
	tmp      [MaxBlocks + 2]int16

	strip    network.Strip
	repaired [3]vec.Row // mean, scale and shape
}

// zeros covers a band of a tile, also one that is a block larger each way.
var zeros [2 * MaxBlocks]int16

// The factors from the network's outputs to a density's fields, in Q15.
const (
	toShape = 1 << 15 / network.OutputUnit
	toScale = toShape * sideinfo.ScaleUnit
)

// Predict fills out with what the networks in a role make of in.
func (p *Predictor) Predict(out *Prediction, set network.Set, role network.Role, in *Input) {
	p.in, p.blocks = in, in.Tile.Dx()*in.Tile.Dy()/dct.NumBands
	nets := [2]*network.Network{set.Clean[role], set.Repair[role]}
	Fit(in.Tile, &out.Mean, &out.Scale, &out.Shape)
	p.drawSources()
	p.describeBlocks(nets)
	copy(out.Mean.Coef, p.Start().Coef)
	for band, noise := range in.Noise {
		if noise == Idle {
			clear(out.Scale.Band(band))
			clear(out.Shape.Band(band))
			continue
		}
		p.prepareBand(band)
		p.predictBand(out, nets, band)
	}
	p.in = nil
}

// Start returns the coefficients of the estimate that the last prediction started from.
func (p *Predictor) Start() *dct.Bands { return p.sources[own] }

// predictBand runs the first network on the blocks that no damage has reached, and the second on the rest.
func (p *Predictor) predictBand(out *Prediction, nets [2]*network.Network, band int) {
	s, start := &p.strip, p.Start().Band(band)
	var current *network.Network
	for at := 0; at < p.blocks; at += vec.TileWidth {
		n := min(vec.TileWidth, p.blocks-at)
		run := func(repair int, damaged []bool, mean, scale, shape []int16) {
			if current != nets[repair] {
				current = nets[repair]
				current.SetContext(s)
			}
			s.Blocks = &p.runs[repair][at/vec.TileWidth]
			p.fillStrip(band, at, repair)
			current.Run(s, mean)
			vec.AddScaled(scale[:n], zeros[:], s.Outputs[network.ScaleOutput][:], toScale)
			vec.AddScaled(shape[:n], zeros[:], s.Outputs[network.ShapeOutput][:], toShape)
			if p.in.Observe != nil {
				p.in.Observe(s, band, at, start[at:], damaged)
			}
		}
		mean, scale, shape := out.Mean.Band(band)[at:], out.Scale.Band(band)[at:], out.Shape.Band(band)[at:]
		var damaged []bool
		if len(p.damaged) > 0 {
			damaged = p.damaged[at:][:n]
		}
		if damaged == nil || slices.Contains(damaged, false) {
			run(0, nil, mean, scale, shape)
		}
		if slices.Contains(damaged, true) {
			r := &p.repaired
			copy(r[0][:n], start[at:])
			run(1, damaged, r[0][:], r[1][:], r[2][:])
			for i, isDamaged := range damaged {
				if isDamaged {
					mean[i], scale[i], shape[i] = r[0][i], r[1][i], r[2][i]
				}
			}
		}
	}
}
