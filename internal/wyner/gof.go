package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/motion"
	"github.com/wz-codec/wz/internal/network"
	"github.com/wz-codec/wz/internal/par"
	"github.com/wz-codec/wz/internal/picture"
	"github.com/wz-codec/wz/internal/predict"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/yuv"
)

// A gof is the decoder's knowledge of a group of frames. The encoder keeps one too.
type gof struct {
	*Coder
	layout     *layout
	order      order
	plan       *plan
	frames     []frame
	predictors []*predict.Predictor // for each component
	spare      []par.Stock[predict.Prediction]
	pool       *par.Pool
}

type frame struct {
	level   int
	leaf    bool // no frame of a later level refers to it
	pyramid motion.Pyramid
	motion  map[int]*motion.Field // towards other frames
	planes  []plane
}

// A plane is one component of a frame.
type plane struct {
	estimate *predict.Estimate
	// past holds the estimate after each layer. Only forward order needs it, as
	// it finishes a frame before the next one's first layer.
	past       []*predict.Estimate
	cosets     []nsq.Coset // band after band
	spans      [maxGroups][]span
	prediction *predict.Prediction // during a pass
	source     *dct.Bands          // in the encoder only
}

func (p *plane) bandCosets(band int) []nsq.Coset {
	n := len(p.cosets) / dct.NumBands
	return p.cosets[band*n : (band+1)*n]
}

func (c *Coder) newGOF(format yuv.Format, frames int, pool *par.Pool) *gof {
	g := &gof{Coder: c, layout: newLayout(format), order: c.order(frames), frames: make([]frame, frames), pool: pool}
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
func (g *gof) ahead(r, f int) bool { return r != none && g.frames[r].level < g.frames[f].level }

// load takes in a frame of side information.
func (g *gof) load(f int, base *yuv.Frame) {
	frame := &g.frames[f]
	frame.planes = make([]plane, len(base.Planes))
	for c, src := range base.Planes {
		pix := picture.New(src.Width, src.Height)
		pix.Load(src, base.Format.Depth)
		frame.planes[c] = plane{estimate: predict.NewEstimate(pix), cosets: make([]nsq.Coset, pix.Width*pix.Height)}
	}
	frame.motion = map[int]*motion.Field{}
	if !g.stationary {
		frame.pyramid = motion.NewPyramid(frame.planes[0].estimate.Base)
	}
}

// restart sets a frame back to its side information.
func (g *gof) restart(f int) {
	for c := range g.frames[f].planes {
		p := &g.frames[f].planes[c]
		p.estimate.Reset(&g.plan.levels[c])
		p.past = nil
		p.cosets[0] = nsq.Unknown
		for n := 1; n < len(p.cosets); n *= 2 {
			copy(p.cosets[n:], p.cosets[:n])
		}
		g.mapSpans(f, c)
	}
}

func (g *gof) mapSpans(f, c int) {
	component := &g.layout.components[c]
	for group := range component.numGroups() {
		g.frames[f].planes[c].spans[group] = g.layout.spans(component, g.plan.frames[f].components[c].drops[group])
	}
}

// search finds the motion that these frames lack towards their references.
func (g *gof) search(frames []int, refs [][2]int) {
	var pairs [][2]int
	for _, f := range frames {
		for _, r := range refs[f] {
			if r != none && g.frames[f].motion[r] == nil {
				pairs = append(pairs, [2]int{f, r})
			}
		}
	}
	fields := make([]*motion.Field, len(pairs))
	g.pool.For(len(pairs), func(i int) {
		fields[i] = motion.Search(g.frames[pairs[i][0]].pyramid, g.frames[pairs[i][1]].pyramid)
	})
	for i, pair := range pairs {
		g.frames[pair[0]].motion[pair[1]] = fields[i]
	}
}

// A task is one component of one frame.
type task struct{ frame, component int }

func (g *gof) plane(t task) *plane { return &g.frames[t.frame].planes[t.component] }

// latest stands for a layer, and asks for references as they are now.
const latest = -1

// predict gives a plane its prediction, which release must give back.
func (g *gof) predict(t task, net *network.Network, refs [2]int, layer int) {
	p, levels := g.plane(t), &g.plan.levels[t.component]
	p.prediction = g.spare[t.component].Get()
	if g.stationary {
		p.prediction.Stationary(p.estimate, levels)
		return
	}
	in := predict.Input{
		Frame: p.estimate, Levels: levels, Chroma: t.component > 0,
		Subsampling: g.layout.components[t.component].subsampling, Observe: g.observer(t, net),
	}
	for i, r := range refs {
		if r == none {
			continue
		}
		ref := g.plane(task{r, t.component})
		in.Links[i] = predict.Link{Frame: ref.estimate, Motion: g.frames[t.frame].motion[r], Distance: r - t.frame, Ahead: g.ahead(r, t.frame)}
		if layer != latest && layer < len(ref.past) {
			in.Links[i].Frame = ref.past[layer]
		}
	}
	g.predictors[t.component].Predict(p.prediction, net, &in, g.pool)
}

func (g *gof) release(t task) {
	p := g.plane(t)
	g.spare[t.component].Put(p.prediction)
	p.prediction = nil
}

// batchSize is how many coefficients make it worth starting another batch.
var batchSize = knob("BATCH", 300_000)

// batches splits a level into the runs of frames that share codewords in a layer.
// Long codewords are more efficient, but their frames are all in memory at once.
func (g *gof) batches(level []int, layer int) [][]int {
	if g.stationary {
		return [][]int{level}
	}
	var list [][]int
	start, size := 0, 0
	for i, f := range level {
		for c := range g.layout.components {
			size += g.count(task{f, c}, layer)
		}
		if size >= batchSize || i == len(level)-1 {
			list, start, size = append(list, level[start:i+1]), i+1, 0
		}
	}
	return list
}

// pass takes a batch of frames through one layer.
func (g *gof) pass(batch []int, layer int, exchange func(*round)) {
	var tasks []task
	for c := range g.layout.components {
		for _, f := range batch {
			if t := (task{f, c}); g.needed(t, layer) {
				tasks = append(tasks, t)
			}
		}
	}
	g.search(batch, g.order.refs)
	g.pool.For(len(tasks), func(i int) { g.predict(tasks[i], g.networks().Model, g.order.refs[tasks[i].frame], layer) })
	for depth := nsq.MaxPlanes - 1; depth >= 0; depth-- {
		if r := g.newRound(tasks, layer, depth); r != nil {
			exchange(r)
		}
	}
	g.pool.For(len(tasks), func(i int) { g.update(tasks[i]) })
	if g.forward && layer < g.plan.layers-1 {
		for c := range g.layout.components {
			p := g.plane(task{batch[0], c})
			p.past = append(p.past, p.estimate.Snapshot())
		}
	}
}

// needed reports whether a plane takes part in a layer: if it has bits there,
// or has some new ones to hand on from its references to other frames.
func (g *gof) needed(t task, layer int) bool {
	if g.count(t, layer) > 0 {
		return true
	}
	refs := g.order.refs[t.frame]
	return !g.frames[t.frame].leaf && slices.ContainsFunc(refs[:], func(r int) bool {
		return g.ahead(r, t.frame) && g.reached(task{r, t.component}, layer)
	})
}

// reached reports whether a layer has bits for a plane, or for any in an earlier level.
func (g *gof) reached(t task, layer int) bool {
	for _, level := range g.order.levels[:g.frames[t.frame].level+1] {
		for _, f := range level {
			if g.count(task{f, t.component}, layer) > 0 {
				return true
			}
		}
	}
	return false
}

// finish returns a frame as it is to be shown.
func (g *gof) finish(f int) *yuv.Frame {
	out := yuv.NewFrame(g.layout.format)
	g.search([]int{f}, g.order.polish)
	g.pool.For(len(out.Planes), func(c int) {
		t := task{f, c}
		pix := g.plane(t).estimate.Picture
		if !g.stationary {
			g.predict(t, g.networks().Polish, g.order.polish[f], latest)
			pix = picture.New(pix.Width, pix.Height)
			pix.Restore(g.plane(t).prediction.Mean)
			g.release(t)
		}
		pix.Store(out.Planes[c], out.Format.Depth)
	})
	return out
}

// layerPass takes the whole GOF through one layer.
func (g *gof) layerPass(ctx context.Context, layer int, exchange func(*round)) error {
	for _, level := range g.order.levels {
		for _, batch := range g.batches(level, layer) {
			if err := ctx.Err(); err != nil {
				return err
			}
			g.pass(batch, layer, exchange)
		}
	}
	return nil
}

// finishAll emits every frame as it is to be shown.
func (g *gof) finishAll(ctx context.Context, emit func(*yuv.Frame) error) error {
	shown := make([]*yuv.Frame, g.pool.Size())
	for start := 0; start < len(g.frames); start += len(shown) {
		n := min(len(shown), len(g.frames)-start)
		g.pool.For(n, func(i int) { shown[i] = g.finish(start + i) })
		for _, frame := range shown[:n] {
			if err := emit(frame); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
