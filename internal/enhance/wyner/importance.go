package wyner

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/motion"
	"github.com/wz-codec/wz/internal/enhance/picture"
	"github.com/wz-codec/wz/internal/sys/par"
)

// An importanceMap says how much an error in each cell of a frame costs the whole
// GOF, counting the frames that inherit it. A cell is motion.Spacing luma samples square.
type importanceMap struct {
	cols, rows int
	cells      []int64 // in weightUnit
	typical    int64   // log2 of the weight where the base layer's error is, in fixed.One
}

const weightUnit = 256

// cells returns the size of an importanceMap.
func (l *layout) cells() (cols, rows int) {
	return (l.components[0].cols + 1) / 2, (l.components[0].rows + 1) / 2
}

// at returns the weight of a block of a component.
func (w *importanceMap) at(x, y int, s motion.Subsampling) int32 {
	return int32(w.cells[min(y<<s.Y/2, w.rows-1)*w.cols+min(x<<s.X/2, w.cols-1)])
}

// inheritance is, for one cell, the base layer's squared error and the share
// of an error in each reference that would pass into it, in weightUnit.
type inheritance struct {
	baseError int64
	share     [2]int64
}

// lumaStock returns scratch planes of the size of luma.
func (e *encoder) lumaStock() *par.Stock[[5]*picture.Plane] {
	return &par.Stock[[5]*picture.Plane]{New: func() (planes *[5]*picture.Plane) {
		planes = new([5]*picture.Plane)
		for i := range planes {
			planes[i] = picture.New(e.layout.format.Width, e.layout.format.Height)
		}
		return planes
	}}
}

// propagateImportance works out every frame's importance, from the last level of the
// hierarchy to the first, much as x264's macroblock tree does.
func (e *encoder) propagateImportance() {
	cols, rows := e.layout.cells()
	inherited := make([][]inheritance, len(e.frames))
	scratch := e.lumaStock()
	e.pool.For(len(e.frames), func(f int) {
		planes := scratch.Get()
		defer scratch.Put(planes)
		inherited[f] = e.inherit(f, planes, !e.stationary && (e.job.Step == 0 || e.light))
	})
	for f := range e.importance {
		e.importance[f] = importanceMap{cols: cols, rows: rows, cells: slices.Repeat([]int64{weightUnit}, cols*rows)}
	}
	for _, f := range slices.Backward(e.order.all()) {
		w := &e.importance[f]
		var sum, total int64
		for i, cell := range inherited[f] {
			if c := e.copyAt(componentID{f, 0}, 2*(i%cols), 2*(i/cols)); c != nil {
				e.importance[e.order.refs[f][c.Reference]].add(i%cols, i/cols, c.Vector(), w.cells[i])
				continue
			}
			mass := cell.baseError >> 12 // keeps the sums in range
			sum, total = sum+mass*fixed.Log2(w.cells[i]), total+mass
			for k, r := range e.order.refs[f] {
				if cell.share[k] > 0 {
					v := e.frames[f].baseMotion[k].At(i%cols, i/cols, motion.Subsampling{})
					e.importance[r].add(i%cols, i/cols, v, w.cells[i]*cell.share[k]/weightUnit)
				}
			}
		}
		if total > 0 {
			w.typical = sum/total - fixed.Log2(weightUnit)
		}
	}
}

// add spreads weight over the four cells that a displaced one covers.
func (w *importanceMap) add(col, row int, v motion.Vector, weight int64) {
	const side = motion.Spacing * motion.Subpel
	x := max(0, min((w.cols-1)*side, col*side+int(v.X)))
	y := max(0, min((w.rows-1)*side, row*side+int(v.Y)))
	for dy, high := range [2]int{side - y%side, y % side} {
		for dx, wide := range [2]int{side - x%side, x % side} {
			if area := int64(wide * high); area > 0 {
				w.cells[(y/side+dy)*w.cols+x/side+dx] += weight * area / (side * side)
			}
		}
	}
}

// residualWeight, in percent, is how much worse a prediction from enhanced frames is than one from their originals.
// About 250 gives the best mean. This narrows the swing in quality from frame to frame, for a hundredth of a decibel.
const residualWeight = 300

// inherit compares a frame with its references' originals. The closer they are,
// beside the base layer, the more the decoder will lean on them. It can measure the residuals on the way.
func (e *encoder) inherit(f int, planes *[5]*picture.Plane, withResiduals bool) []inheritance {
	cols, rows := e.layout.cells()
	x, original, base := planes[0], planes[1], planes[4]
	base.Load(e.job.Base[f].Planes[0], e.layout.format.Depth)
	x.Load(e.source[f].Planes[0], e.layout.format.Depth)
	moved, usable := [2]*picture.Plane{base, base}, [2]bool{}
	for k, r := range e.order.refs[f] {
		if usable[k] = e.ahead(r, f); usable[k] {
			moved[k] = planes[2+k]
			original.Load(e.source[r].Planes[0], e.layout.format.Depth)
			e.frames[f].baseMotion[k].Compensate(moved[k], original, motion.Subsampling{})
		}
	}
	if withResiduals {
		e.measureResiduals(f, slices.DeleteFunc(slices.Clone(moved[:]), func(p *picture.Plane) bool { return p == base }))
	}
	cells, rowStep := make([]inheritance, cols*rows), e.care().rowStep
	for i := range cells {
		left, top := i%cols*motion.Spacing, i/cols*motion.Spacing
		var b, e0, e1, cross int64
		for y := top; y < top+motion.Spacing; y += rowStep {
			const n = motion.Spacing
			pb, p0, p1 := base.From(left, y)[:n], moved[0].From(left, y)[:n], moved[1].From(left, y)[:n]
			for j, v := range x.From(left, y)[:min(n, x.Width-left)] {
				db, d0, d1 := int64(v-pb[j]), int64(v-p0[j]), int64(v-p1[j])
				b, e0, e1, cross = b+db*db, e0+d0*d0, e1+d1*d1, cross+d0*d1
			}
		}
		// mix is the share of the first reference in the blend with the least error.
		mix := int64(weightUnit * index(usable[0]))
		if usable[0] && usable[1] {
			mix = max(0, min(weightUnit, weightUnit*(e1-cross+b/8+1)/(e0+e1-2*cross+b/4+2)))
		}
		rest := weightUnit - mix
		residual := (mix*mix*e0 + rest*rest*e1 + 2*mix*rest*cross) / (weightUnit * weightUnit)
		passed := weightUnit * (b + 1) / (b + 1 + residual*residualWeight/100)
		cells[i] = inheritance{b, [2]int64{passed * mix / weightUnit, passed * rest / weightUnit * int64(index(usable[1]))}}
	}
	return cells
}
