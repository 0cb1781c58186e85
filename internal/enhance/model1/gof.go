package model1

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/model1/network"
	"github.com/wz-codec/wz/internal/enhance/model1/predict"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/yuv"
)

// A gofState is the decoder's knowledge of a group of frames.
type gofState struct {
	*Coder
	layout     *layout
	order      order
	plan       *plan
	frames     []frame
	predictors []*predict.Predictor // for each component
	spare      []par.Stock[predict.Prediction]
	pool       *par.Pool
	wary       bool // look for damage, as there is no map of it and a codeword has failed
}

type frame struct {
	level   int
	leaf    bool // no frame of a later level refers to it
	pyramid motion.Pyramid
	doubt   *predict.Doubt
	// motion is towards each reference. It starts as baseMotion, and is refined in the last layers.
	baseMotion, motion [2]*motion.Field
	planes             []plane
}

// A plane is one component of a frame.
type plane struct {
	estimate *predict.Estimate
	// past holds the estimate after each layer. Only forward order needs it, as
	// it finishes a frame before the next one's first layer.
	past       []*predict.Estimate
	passed     [gof.MaxLayers]bool // whether it took part in each layer
	cosets     []nsq.Coset         // band after band
	spans      [maxGroups][]span
	prediction *predict.Prediction // during a pass
}

func (p *plane) bandCosets(band int) []nsq.Coset {
	n := len(p.cosets) / dct.NumBands
	return p.cosets[band*n : (band+1)*n]
}

func (c *Coder) newGOF(format yuv.Format, frames int, pool *par.Pool) *gofState {
	g := &gofState{Coder: c, layout: newLayout(format), frames: make([]frame, frames), pool: pool}
	g.order = c.order(frames/c.views).ofViews(c.views, c.forward)
	g.spare = make([]par.Stock[predict.Prediction], format.Planes())
	for i, c := range g.layout.components {
		g.predictors = append(g.predictors, predict.NewPredictor(4*c.cols, 4*c.rows))
		g.spare[i].New = func() *predict.Prediction { return predict.NewPrediction(4*c.cols, 4*c.rows) }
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

func loadPlane(src yuv.Plane, depth int) *picture.Plane {
	p := picture.New(src.Width, src.Height)
	p.Load(src, depth)
	return p
}

// load takes in a frame of side information. One with a damage map must follow the frame before it.
func (g *gofState) load(f int, side gof.SideInfo) {
	frame, base := &g.frames[f], side.Frame
	if side.Damage != nil {
		cols := (base.Format.Width + gof.Macroblock - 1) / gof.Macroblock
		frame.doubt = predict.NextDoubt(f/g.views, side.Damage, cols, g.frames[max(f-g.views, 0)].doubt)
	}
	frame.planes = make([]plane, len(base.Planes))
	for c, src := range base.Planes {
		pix := loadPlane(src, base.Format.Depth)
		frame.planes[c] = plane{estimate: predict.NewEstimate(pix), cosets: make([]nsq.Coset, pix.Width*pix.Height)}
	}
	if !g.stationary {
		frame.pyramid = motion.NewPyramid(frame.planes[0].estimate.Base)
	}
}

// restart sets a frame back to its side information.
func (g *gofState) restart(f int) {
	g.frames[f].motion = g.frames[f].baseMotion
	for c := range g.frames[f].planes {
		p := &g.frames[f].planes[c]
		p.estimate.Reset(&g.plan.levels[c])
		p.past, p.passed = nil, [gof.MaxLayers]bool{}
		p.cosets[0] = nsq.Unknown
		for n := 1; n < len(p.cosets); n *= 2 {
			copy(p.cosets[n:], p.cosets[:n])
		}
		g.mapSpans(f, c)
	}
}

func (g *gofState) mapSpans(f, c int) {
	component := &g.layout.components[c]
	for group := range component.numGroups() {
		g.frames[f].planes[c].spans[group] = g.layout.spans(component, g.plan.frames[f].components[c].drops[group])
	}
}

// search finds the motion of these frames between base layers, and starts from it.
func (g *gofState) search(frames []int) {
	g.pool.For(2*len(frames), func(i int) {
		f, k := frames[i/2], i%2
		if frame, r := &g.frames[f], g.order.refs[f][k]; r != none {
			frame.baseMotion[k] = motion.Search(frame.pyramid, g.frames[r].pyramid)
			frame.motion[k] = frame.baseMotion[k]
		}
	})
}

// reference returns a plane as another frame sees it in a layer.
func (g *gofState) reference(t task, layer int) *predict.Estimate {
	p := g.plane(t)
	if layer != latest && layer < len(p.past) {
		return p.past[layer]
	}
	return p.estimate
}

// refine searches a frame's motion again, now between enhanced pictures.
func (g *gofState) refine(f, layer int) {
	frame, refs := &g.frames[f], g.order.refs[f]
	g.pool.For(len(refs), func(k int) {
		if r := refs[k]; g.ahead(r, f) && (k == 0 || !g.forward) {
			frame.motion[k] = frame.motion[k].Refine(frame.planes[0].estimate.Picture, g.reference(task{r, 0}, layer).Picture)
		}
	})
}

// A task is one component of one frame.
type task struct{ frame, component int }

func (g *gofState) plane(t task) *plane { return &g.frames[t.frame].planes[t.component] }

// latest stands for a layer, and asks for references as they are now.
const latest = -1

// predict gives a plane its prediction, which release must give back.
func (g *gofState) predict(t task, role network.Role, layer int) {
	p, levels := g.plane(t), &g.plan.levels[t.component]
	p.prediction = g.spare[t.component].Get()
	if g.stationary || *levels == (predict.Levels{}) {
		p.prediction.Stationary(p.estimate, levels)
		return
	}
	in := predict.Input{
		Frame: p.estimate, Doubt: g.frames[t.frame].doubt, Levels: levels, Chroma: t.component > 0,
		Subsampling: g.layout.components[t.component].subsampling,
	}
	for k, r := range g.order.refs[t.frame] {
		if r != none {
			in.Links[k] = predict.Link{
				Frame: g.reference(task{r, t.component}, layer), Motion: g.frames[t.frame].motion[k],
				Doubt: g.frames[r].doubt, Distance: (r - t.frame) / g.views, Ahead: g.ahead(r, t.frame),
			}
		}
	}
	g.predictors[t.component].Predict(p.prediction, network.Trained(), role, &in, g.pool)
	g.anchor(t, role == network.Polish)
}

func (g *gofState) release(t task) {
	p := g.plane(t)
	g.spare[t.component].Put(p.prediction)
	p.prediction = nil
}
