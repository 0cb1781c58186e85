package predict

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/motion"
	"github.com/wz-codec/wz/internal/network"
	"github.com/wz-codec/wz/internal/par"
	"github.com/wz-codec/wz/internal/vec"
	"github.com/wz-codec/wz/sideinfo"
)

// Input is what one component of one frame is predicted from.
type Input struct {
	Frame       *Estimate
	Links       [2]Link
	Levels      *Levels
	Chroma      bool
	Subsampling motion.Subsampling
	// Observe, if set, is shown each tile after the network has run on it, with
	// its place and the estimate that it started from. It is how training sees the inputs.
	Observe func(t *network.Tile, band, block int, start []int16)
}

// link returns link i. The first stands in for a missing second, and the frame
// itself for a missing first.
func (in *Input) link(i int) Link {
	for ; i >= 0; i-- {
		if in.Links[i].Frame != nil {
			return in.Links[i]
		}
	}
	return Link{Frame: in.Frame}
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
}

type bandScratch struct {
	tile   network.Tile
	nearby [len(nearby)][]int16
	tmp    []int16

	spatialBound, temporalBound, ceiling vec.Row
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

// Predict fills out with what net makes of in.
func (p *Predictor) Predict(out *Prediction, net *network.Network, in *Input, pool *par.Pool) {
	w := p.workspaces.Get()
	defer p.workspaces.Put(w)
	w.sources[surprise] = in.Frame.Surprise
	pool.For(computed+len(w.origins), func(i int) {
		if link := i - computed; link >= 0 {
			w.follow(w.origins[link], in.link(link).Motion, in.Subsampling)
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
	pool.For(len(blockwise), withScratch(w.summarise))
	pool.For(dct.NumBands, withScratch(func(band int, s *bandScratch) {
		t, start, mean := &s.tile, w.band(own, band), out.Mean.Band(band)
		copy(mean, start)
		if in.Levels[band] == Idle {
			clear(out.Scale.Band(band))
			return
		}
		w.prepareBand(s, in, band)
		net.SetContext(t)
		for at := 0; at < len(mean); at += vec.TileWidth {
			t.Len = min(vec.TileWidth, len(mean)-at)
			w.fillTile(s, in, band, at)
			net.Run(t, mean[at:])
			vec.AddScaled(out.Scale.Band(band)[at:][:t.Len], w.zeros, t.Outputs[network.ScaleOutput][:], toScale)
			vec.AddScaled(out.Shape.Band(band)[at:][:t.Len], w.zeros, t.Outputs[network.ShapeOutput][:], toShape)
			if in.Observe != nil {
				in.Observe(t, band, at, start[at:])
			}
		}
	}))
}
