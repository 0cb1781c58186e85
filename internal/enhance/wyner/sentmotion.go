package wyner

import (
	"image"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/yuv"
)

// The decoder can find motion by itself, but only as the side information shows it. So the
// plan has two kinds, where they pay. Both describe the originals, and serve any decoder alike.
//
// A mesh gives smooth motion more exactly than a search can find it. A copy says that a
// block stands unchanged in a reference: it then gets no bits, and loses nothing.

// findCopies puts the copies of a frame in the plan.
func (e *encoder) findCopies(f int) {
	var refs [2]*yuv.Frame
	for k, r := range e.order.refs[f] {
		if e.ahead(r, f) {
			refs[k] = e.source[r]
		}
	}
	e.plan.frames[f].copies = motion.FindCopies(e.source[f], refs)
}

// meshLambda is baseLambda for motion.
const meshLambda = 80

// fitMeshes puts the meshes of each frame in the plan, for about the step that the GOF will have.
func (e *encoder) fitMeshes(logStep int64) {
	lambda := fixed.Exp2(2*max(logStep, 0)) * meshLambda / 1000
	planes := e.lumaStock()
	e.pool.For(len(e.frames), func(f int) {
		p := planes.Get()
		defer planes.Put(p)
		frame, plan := &e.frames[f], &e.plan.frames[f]
		fit := motion.Fitting{Cur: p[0], Ref: p[1], Base: frame.components[0].estimate.Base}
		fit.Lambda = func(col, row int) int64 {
			if plan.copies.At(col*motion.Spacing, row*motion.Spacing, false, motion.Subsampling{}) != nil {
				return math.MaxInt64
			}
			return lambda*weightUnit/int64(e.importance[f].at(2*col, 2*row, motion.Subsampling{})) + 1
		}
		fit.Cur.Load(e.source[f].Planes[0], e.layout.format.Depth)
		for k, r := range e.order.refs[f] {
			if !e.ahead(r, f) {
				continue
			}
			fit.Ref.Load(e.source[r].Planes[0], e.layout.format.Depth)
			if e.thorough {
				fit.Motion = motion.Search(motion.NewPyramid(fit.Cur), motion.NewPyramid(fit.Ref))
			} else {
				fit.Motion = frame.baseMotion[k].Polish(fit.Cur, fit.Ref, false)
			}
			plan.meshes[k] = fit.Fit()
		}
	})
}

// applySentMotion has some frames start from the plan's motion, wherever it has any. It
// takes away the tiles that are nothing but copies, which need no work.
func (g *gofState) applySentMotion(frames []int) {
	for _, f := range frames {
		frame, plan := &g.frames[f], &g.plan.frames[f]
		for k, found := range frame.baseMotion {
			if found != nil {
				frame.motion[k] = plan.copies.Over(plan.meshes[k].Over(found), k)
			}
		}
		frame.firstMotion = frame.motion
		for i := range frame.components {
			c := &frame.components[i]
			c.tiles = slices.DeleteFunc(c.tiles, func(t *tile) bool { return g.uncopied(t.id, blocksOf(t.area)) == 0 })
		}
	}
}

// copyAt returns what a block of a component is a copy of, or nil.
func (g *gofState) copyAt(id componentID, x, y int) *motion.Copy {
	return g.plan.frames[id.frame].copies.At(x*blockSize, y*blockSize, id.component > 0, g.layout.components[id.component].subsampling)
}

// uncopied counts the blocks of an area that are not copies.
func (g *gofState) uncopied(id componentID, blocks image.Rectangle) int {
	n := blocks.Dx() * blocks.Dy()
	for y := blocks.Min.Y; y < blocks.Max.Y && g.plan.frames[id.frame].copies != nil; y++ {
		for x := blocks.Min.X; x < blocks.Max.X; x++ {
			n -= index(g.copyAt(id, x, y) != nil)
		}
	}
	return n
}

// copiedBlocks marks the blocks of a tile that are copies. It returns nil if its frame has none.
func (g *gofState) copiedBlocks(t *tile) (copied []bool) {
	if g.plan.frames[t.id.frame].copies == nil {
		return nil
	}
	blocks := blocksOf(t.area)
	copied = make([]bool, 0, blocks.Dx()*blocks.Dy())
	for y := blocks.Min.Y; y < blocks.Max.Y; y++ {
		for x := blocks.Min.X; x < blocks.Max.X; x++ {
			copied = append(copied, g.copyAt(t.id, x, y) != nil)
		}
	}
	return copied
}

// paste puts the copies of a component in its next estimate. It keeps the present one where
// the reference has more damage, which lost bits may have left there.
func (g *gofState) paste(id componentID, next *predict.Estimate, layer int) {
	if g.plan.frames[id.frame].copies == nil {
		return
	}
	grid := &g.layout.components[id.component]
	for y := range grid.rows {
		for x := range grid.cols {
			c := g.copyAt(id, x, y)
			if c == nil {
				continue
			}
			r, to := g.order.refs[id.frame][c.Reference], image.Pt(x, y).Mul(blockSize)
			from := to.Add(c.In(grid.subsampling))
			if g.incomplete && g.frames[r].damage.At(from, grid.subsampling) > g.frames[id.frame].damage.At(to, grid.subsampling) {
				next.CopyBlock(to, g.component(id).estimate, to)
			} else {
				next.CopyBlock(to, g.reference(componentID{r, id.component}, layer), from)
			}
		}
	}
}
