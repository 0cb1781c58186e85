package motion

import (
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/picture"
)

// Chain returns the motion of a plane from one frame to another with no search, by following a base layer's
// vectors from frame to frame. Forwards, it takes the next frame's vector at the same place in reverse.
// With no vectors there is no motion.
func Chain(base []gof.Motion, from, to int, width, height int) *Field {
	cols, rows := gridSize(&picture.Plane{Width: width, Height: height})
	f := &Field{cols: cols, rows: rows, vectors: make([]Vector, cols*rows)}
	const toSubpel, block, limit = Subpel / 4, gof.MotionBlock * Subpel, maxLength / 2
	for frame := from; frame != to && base != nil; {
		m, factor := &base[frame], toSubpel
		if to < from {
			frame--
		} else {
			frame++
			m, factor = &base[frame], -toSubpel
		}
		lastRow := len(m.Vectors)/m.Cols - 1
		for row := range rows {
			for col := range cols {
				v := &f.vectors[row*cols+col]
				x, y := (col*Spacing*Subpel+int(v.X))/block, (row*Spacing*Subpel+int(v.Y))/block
				step := m.Vectors[max(0, min(y, lastRow))*m.Cols+max(0, min(x, m.Cols-1))]
				v.X = int16(max(-limit, min(limit, int(v.X)+factor*int(step[0]))))
				v.Y = int16(max(-limit, min(limit, int(v.Y)+factor*int(step[1]))))
			}
		}
	}
	return f
}
