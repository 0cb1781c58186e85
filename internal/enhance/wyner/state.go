package wyner

import (
	"sync/atomic"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// A gofState is the decoder's knowledge of a group of frames. The encoder keeps one too.
type gofState struct {
	*Coder
	layout *layout
	order  order
	plan   *plan
	frames []frame
	source []*yuv.Frame // nil in the decoder
	pool   *par.Pool

	*store
	plane bitPlane // the one in hand

	predicted  bool // the first pass has left the next batch's tiles with the prediction that it needs
	incomplete bool // some bit has been lost, so that the finer ones of its coefficient have no LLR
	// mismatched means that a codeword has failed on side information that has no
	// damage map, so that damage has to be looked for.
	mismatched bool
	contest    contest // in the decoder only
}

type frame struct {
	level   int  // in the hierarchy
	leaf    bool // no frame of a later level refers to it
	settled bool // its tiles have given back their knowledge
	pyramid motion.Pyramid
	damage  *predict.DamageMap
	// The motion towards each reference: as found between base layers, with the plan's meshes over that, and as refined in each layer.
	baseMotion, firstMotion, motion [2]*motion.Field
	components                      []component
}

// A component is the luma, or one of the chromas, of a frame.
type component struct {
	estimate *predict.Estimate
	// past holds the estimate after each layer. Only forward order needs it, as
	// it finishes a frame before the next one's first layer.
	past    []*predict.Estimate
	inLayer [gof.MaxLayers]bool // whether it took part in each
	tiles   []*tile

	aliased [dct.NumBands]atomic.Bool // in the encoder only: a prediction has picked the wrong cell of a coset
}

// A componentID names one component of one frame.
type componentID struct{ frame, component int }

func (g *gofState) component(id componentID) *component {
	return &g.frames[id.frame].components[id.component]
}

func (c *Coder) newGOF(format yuv.Format, frames int, pool *par.Pool) *gofState {
	g := &gofState{Coder: c, layout: newLayout(format), frames: make([]frame, frames), pool: pool}
	g.order = c.order(frames/c.views).ofViews(c.views, c.forward)
	g.store = stores.Get().(*store)
	g.knowledges.Limit = 0
	for _, grid := range g.layout.components { // What a batch needs is worth keeping, but not what a whole layer has left.
		g.knowledges.Limit += len(grid.tiles) * fixed.CeilDiv(batchSamples, format.Samples())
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

// mapDamage takes in the damage of a frame of side information. It must follow the frame before.
func (g *gofState) mapDamage(f int, damage []gof.Damage) {
	if damage != nil {
		cols, before := fixed.CeilDiv(g.layout.format.Width, gof.Macroblock), g.frames[max(f-g.views, 0)].damage
		g.frames[f].damage = predict.NextDamageMap(f/g.views, damage, cols, before)
	}
}

// divide gives a frame its components and their tiles.
func (g *gofState) divide(f int) {
	g.frames[f].components = make([]component, len(g.layout.components))
	for _, id := range g.componentsOf(f) {
		c := g.component(id)
		for _, area := range g.layout.components[id.component].tiles {
			c.tiles = append(c.tiles, &tile{id: id, area: area})
		}
	}
}

// load takes in the picture of a frame of side information.
func (g *gofState) load(f int, base *yuv.Frame) {
	g.divide(f)
	for i, src := range base.Planes {
		g.frames[f].components[i].estimate = predict.NewEstimate(loadPicture(src, base.Format.Depth))
	}
}

// componentsOf lists the components of some frames, lumas first.
func (g *gofState) componentsOf(frames ...int) (ids []componentID) {
	for c := range g.layout.components {
		for _, f := range frames {
			ids = append(ids, componentID{f, c})
		}
	}
	return ids
}
