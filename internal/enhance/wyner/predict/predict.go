package predict

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/internal/sys/vec"
	"github.com/wz-codec/wz/sideinfo"
)

// Input is what one component of one frame is predicted from.
type Input struct {
	Frame       *Estimate
	Damage      *DamageMap
	References  [2]Reference
	Noise       *Noise
	Chroma      bool
	Subsampling motion.Subsampling
	// Observe, if set, is shown each tile after the network has run on it, with
	// its place, the estimate that it started from, and for a network of repair,
	// which columns count. It is how training sees the inputs.
	Observe func(t *network.Tile, band, block int, start []int16, damaged []bool)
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

// A Predictor predicts planes of one size. It is safe for concurrent use.
type Predictor struct {
	workspaces par.Stock[workspace]
	canvases   par.Stock[canvas]
	bands      par.Stock[bandScratch]
}

// A workspace holds what the bands of one prediction share.
type workspace struct {
	sources   [nothing]*dct.Bands
	summaries [len(blockwise) + regional][]int16
	origins   [2][]int32
	zeros     []int16
	damage    [network.DamageFeatures][]int16
	damaged   []bool // empty if there is no damage
}

type bandScratch struct {
	tile   network.Tile
	nearby [len(nearby)][]int16
	tmp    []int16

	spatialBound vec.Row
	limits       [2]struct{ temporalBound, ceiling vec.Row } // for clean side information, and for repair
	repaired     [3]vec.Row                                  // mean, scale and shape
}

// NewPredictor returns a predictor for planes of a size in whole blocks.
func NewPredictor(width, height int) *Predictor {
	blocks := width * height / dct.NumBands
	p := new(Predictor)
	p.canvases.New = func() *canvas { return newCanvas(width, height) }
	p.workspaces.New = func() *workspace {
		w := &workspace{zeros: make([]int16, blocks), origins: [2][]int32{make([]int32, blocks), make([]int32, blocks)}}
		for i := range computed {
			w.sources[i] = dct.NewBands(width, height)
		}
		for i := range w.summaries {
			w.summaries[i] = make([]int16, blocks)
		}
		return w
	}
	p.bands.New = func() *bandScratch {
		s := &bandScratch{tmp: make([]int16, blocks+2)}
		for i := range s.nearby {
			s.nearby[i] = make([]int16, blocks)
		}
		return s
	}
	return p
}

// The factors from the network's outputs to a density's fields, in Q15.
const (
	toShape = 1 << 15 / network.OutputUnit
	toScale = toShape * sideinfo.ScaleUnit
)

// Predict fills out with what the networks in a role make of in.
func (p *Predictor) Predict(out *Prediction, nets network.Set, role network.Role, in *Input, pool *par.Pool) {
	w := p.workspaces.Get()
	defer p.workspaces.Put(w)
	w.sources[innovation] = in.Frame.Innovation
	pool.For(computed+len(w.origins), func(i int) {
		if reference := i - computed; reference >= 0 {
			w.follow(w.origins[reference], in.reference(reference).Motion, in.Subsampling)
			return
		}
		c := p.canvases.Get()
		defer p.canvases.Put(c)
		c.draw(w.sources[i], source(i), in)
	})
	withScratch := func(f func(i int, s *bandScratch)) func(int) {
		return func(i int) {
			s := p.bands.Get()
			defer p.bands.Put(s)
			f(i, s)
		}
	}
	w.describeDamage(in)
	pool.For(len(blockwise), withScratch(w.summarise))
	pool.For(dct.NumBands, withScratch(func(band int, s *bandScratch) {
		if in.Noise[band] == Idle {
			copy(out.Mean.Band(band), w.band(own, band))
			clear(out.Scale.Band(band))
			clear(out.Shape.Band(band))
			return
		}
		w.prepareBand(s, in, band)
		w.predictBand(out, s, [2]*network.Network{nets.Clean[role], nets.Repair[role]}, in, band)
	}))
}

// predictBand runs the first network on the blocks that no damage has reached, and the second on the rest.
func (w *workspace) predictBand(out *Prediction, s *bandScratch, nets [2]*network.Network, in *Input, band int) {
	t, start := &s.tile, w.band(own, band)
	var current *network.Network
	for at := 0; at < len(start); at += vec.TileWidth {
		t.Len = min(vec.TileWidth, len(start)-at)
		run := func(repair int, damaged []bool, mean, scale, shape []int16) {
			if current != nets[repair] {
				current = nets[repair]
				current.SetContext(t)
			}
			w.fillTile(s, in, band, at, repair)
			copy(mean[:t.Len], start[at:])
			current.Run(t, mean)
			vec.AddScaled(scale[:t.Len], w.zeros, t.Outputs[network.ScaleOutput][:], toScale)
			vec.AddScaled(shape[:t.Len], w.zeros, t.Outputs[network.ShapeOutput][:], toShape)
			if in.Observe != nil {
				in.Observe(t, band, at, start[at:], damaged)
			}
		}
		mean, scale, shape := out.Mean.Band(band)[at:], out.Scale.Band(band)[at:], out.Shape.Band(band)[at:]
		var damaged []bool
		if len(w.damaged) > 0 {
			damaged = w.damaged[at:][:t.Len]
		}
		if damaged == nil || slices.Contains(damaged, false) {
			run(0, nil, mean, scale, shape)
		}
		if slices.Contains(damaged, true) {
			r := &s.repaired
			run(1, damaged, r[0][:], r[1][:], r[2][:])
			for i, isDamaged := range damaged {
				if isDamaged {
					mean[i], scale[i], shape[i] = r[0][i], r[1][i], r[2][i]
				}
			}
		}
	}
}
