package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/yuv"
)

// A gofState is the decoder's knowledge of a group of frames. The encoder keeps one too.
type gofState struct {
	*Coder
	layout     *layout
	order      order
	plan       *plan
	frames     []frame
	predictors []*predict.Predictor // for each component
	spare      []par.Stock[predict.Prediction]
	pool       *par.Pool
	// mismatched means that a codeword has failed on side information that has no
	// damage map, so that damage has to be looked for.
	mismatched bool
	contest    contest // in the decoder only
}

type frame struct {
	level   int  // in the hierarchy
	leaf    bool // no frame of a later level refers to it
	pyramid motion.Pyramid
	damage  *predict.DamageMap
	// motion is towards each reference. It starts as baseMotion, and is refined in the last layers.
	baseMotion, motion [2]*motion.Field
	components         []component
}

// A component is the luma, or one of the chromas, of a frame.
type component struct {
	estimate *predict.Estimate
	// past holds the estimate after each layer. Only forward order needs it, as
	// it finishes a frame before the next one's first layer.
	past       []*predict.Estimate
	inLayer    [gof.MaxLayers]bool // whether it took part in each
	cosets     []nsq.Coset         // the bits so far of each coefficient, band after band
	spans      [maxGroups][]span
	prediction *predict.Prediction // between predict and release

	side [][]int16 // in the decoder only: a sample of each band of the side information

	// In the encoder only:
	source  *dct.Bands
	aliased [dct.NumBands]bool // a prediction has picked the wrong cell of a coset
}

// A componentID names one component of one frame.
type componentID struct{ frame, component int }

func (g *gofState) component(id componentID) *component {
	return &g.frames[id.frame].components[id.component]
}

func (c *Coder) newGOF(format yuv.Format, frames int, pool *par.Pool) *gofState {
	g := &gofState{Coder: c, layout: newLayout(format), frames: make([]frame, frames), pool: pool}
	g.order = c.order(frames/c.views).ofViews(c.views, c.forward)
	g.spare = make([]par.Stock[predict.Prediction], format.Planes())
	for i, grid := range g.layout.components {
		width, height := blockSize*grid.cols, blockSize*grid.rows
		g.predictors = append(g.predictors, predict.NewPredictor(width, height))
		g.spare[i].New = func() *predict.Prediction { return predict.NewPrediction(width, height) }
	}
	for level, members := range g.order.levels {
		for _, f := range members {
			g.frames[f].level, g.frames[f].leaf = level, true
		}
	}
	for f, refs := range g.order.refs {
		for _, r := range refs {
			if g.ahead(r, f) {
				g.frames[r].leaf = false
			}
		}
	}
	return g
}

// ahead reports whether frame r gets each layer before frame f does.
func (g *gofState) ahead(r, f int) bool { return r != none && g.frames[r].level < g.frames[f].level }

func (g *gofState) damaged(f int) bool { return g.mismatched || g.frames[f].damage != nil }

func loadPicture(src yuv.Plane, depth int) *picture.Plane {
	p := picture.New(src.Width, src.Height)
	p.Load(src, depth)
	return p
}

// load takes in a frame of side information. One with a damage map must follow the frame before it.
func (g *gofState) load(f int, side gof.SideInfo) {
	frame, base := &g.frames[f], side.Frame
	if side.Damage != nil {
		cols := fixed.CeilDiv(base.Format.Width, gof.Macroblock)
		before := g.frames[max(f-g.views, 0)].damage
		frame.damage = predict.NextDamageMap(f/g.views, side.Damage, cols, before)
	}
	frame.components = make([]component, len(base.Planes))
	for c, src := range base.Planes {
		pix := loadPicture(src, base.Format.Depth)
		frame.components[c] = component{estimate: predict.NewEstimate(pix), cosets: make([]nsq.Coset, pix.Width*pix.Height)}
	}
	if !g.stationary {
		frame.pyramid = motion.NewPyramid(frame.components[0].estimate.Base)
	}
}

// restart sets a frame back to its side information.
func (g *gofState) restart(f int) {
	g.frames[f].motion = g.frames[f].baseMotion
	for i := range g.frames[f].components {
		c := &g.frames[f].components[i]
		c.estimate.Reset(&g.plan.noise[i])
		c.past, c.inLayer = nil, [gof.MaxLayers]bool{}
		c.cosets[0] = nsq.Unknown
		for n := 1; n < len(c.cosets); n *= 2 {
			copy(c.cosets[n:], c.cosets[:n])
		}
		g.mapSpans(componentID{f, i})
	}
}

// mapSpans lists the blocks of a component that the plan codes.
func (g *gofState) mapSpans(id componentID) {
	grid := &g.layout.components[id.component]
	for group := range grid.numGroups() {
		g.component(id).spans[group] = g.layout.spans(grid, g.plan.component(id).drops[group])
	}
}
