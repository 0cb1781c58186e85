package motion

import (
	"math/bits"
	"slices"

	"github.com/wz-codec/wz/internal/enhance/picture"
)

// This file chooses a Mesh, for the least error plus lambda times its bits. It looks at the
// pictures once, to find how the error of each patch grows as its vector leaves the best one.

// A Fitting is what a mesh is chosen from.
type Fitting struct {
	Motion   *Field         // from Cur to Ref, as well as it can be found
	Cur, Ref *picture.Plane // the originals
	// Base is the side information of Cur. A decoder blends it with the moved reference, so it bounds what motion can gain.
	Base *picture.Plane
	// Lambda returns the squared error at a grid point that one bit is worth.
	Lambda func(col, row int) int64
}

const (
	bitUnit   = 256
	ratioUnit = 1 << 16 // for squared errors, as shares of the side information's

	// referenceNoise is the error that a reference keeps after its own bits, and searchNoise
	// what a decoder's own search adds to that of the best vector.
	referenceNoise = ratioUnit / 4
	searchNoise    = ratioUnit / 12
)

// A well is the error of the temporal prediction at one grid point, as a quadratic in its vector.
type well struct {
	x, y       int32 // in its cell
	best       Vector
	floor      int64
	xx, xy, yy int64
	worth      int64 // the side information's error, in bitUnit
}

// loss returns what is left of a well's worth after the best blend with a prediction of some error.
func (w *well) loss(ratio int64) int64 {
	return w.worth * blended[min(ratio>>blendShift, int64(len(blended)-1))] >> 16
}

const blendShift = 8

// blended holds r/(1+r), the error of the best blend of errors 1 and r.
var blended = func() (t [4096]int64) {
	for i := range t {
		r := int64(i) << blendShift
		t[i] = r * ratioUnit / (ratioUnit + r)
	}
	return t
}()

// wellAt measures the well of a grid point.
func (f *Fitting) wellAt(s *sampler, col, row int) well {
	// A patch weighs as much as 64 samples, and a mean square is about 1.7 times the square of a mean magnitude.
	square := func(mismatch int) int64 { return int64(mismatch)*int64(mismatch)*17/640 + 1 }
	v, target := f.Motion.At(col, row, Subsampling{}), patchAt(f.Cur, col, row)
	moved := s.fetch(f.Ref, col, row, v)
	miss, base := mismatch(target, moved), square(mismatch(target, patchAt(f.Base, col, row)))
	m := gradients(f.Cur, col, row, moved)
	// A frame has two references, so the error of one counts for a part.
	slope := func(moment int32) int64 {
		return max(-1<<30, min(1<<30, int64(moment)*(ratioUnit*2/5/Subpel/Subpel)/base))
	}
	return well{
		x: int32(col % CellSide), y: int32(row % CellSide), best: slid(v, m, nil, 0, 0),
		floor: square(miss)*ratioUnit/base + referenceNoise, xx: slope(m[0]), xy: 2 * slope(m[1]), yy: slope(m[2]),
		worth: min(1<<30, base*bitUnit*2/f.Lambda(col, row)),
	}
}

type fitter struct {
	*Mesh
	wells    [][]well // by cell
	unsent   []int64  // what each cell loses if it is not sent
	restless []bool   // by corner: something near has changed since it was last moved
}

// Fit returns the mesh, or nil if no cell is worth its bits.
func (f *Fitting) Fit() *Mesh {
	m := NewMesh(f.Cur.Width, f.Cur.Height)
	t := fitter{m, make([][]well, len(m.Sent)), make([]int64, len(m.Sent)), slices.Repeat([]bool{true}, len(m.Sent))}
	var s sampler
	all := make([]well, 0, len(f.Motion.vectors))
	for i := range m.Corners {
		left, top := i%m.Cols*CellSide, i/m.Cols*CellSide
		v := f.Motion.At(left, top, Subsampling{})
		m.Corners[i], m.Sent[i] = Vector{median(-MaxLength, v.X, MaxLength), median(-MaxLength, v.Y, MaxLength)}, m.HasCell(i)
		first := len(all)
		for row := top; row < min(top+CellSide, f.Motion.rows) && m.Sent[i]; row++ {
			for col := left + row%2; col < min(left+CellSide, f.Motion.cols); col += 2 { // Patches overlap, so every other one will do.
				w := f.wellAt(&s, col, row)
				all, t.unsent[i] = append(all, w), t.unsent[i]+w.loss(w.floor+searchNoise)
			}
		}
		t.wells[i] = all[first:]
	}
	const sweeps = 3
	for sweep := range sweeps {
		for i := range m.Corners {
			if t.restless[i] && m.Uses(i) {
				t.move(i, sweep > 0)
			}
		}
		for i := 0; sweep > 0 && i < len(m.Corners); i++ {
			if m.HasCell(i) {
				t.decide(i)
			}
		}
	}
	if !slices.Contains(m.Sent, true) {
		return nil
	}
	return m
}

// gain returns what a cell saves by being sent, before its bits.
func (t *fitter) gain(cell int) int64 {
	corners, gain := t.cornersOf(cell), t.unsent[cell]
	for i := range t.wells[cell] {
		w := &t.wells[cell][i]
		v := interpolate(&corners, w.x, w.y)
		dx, dy := int64(v.X-w.best.X), int64(v.Y-w.best.Y)
		gain -= w.loss(w.floor + max(0, (w.xx*dx+w.xy*dy)*dx+w.yy*dy*dy))
	}
	return gain
}

// length estimates what a corner costs.
func (t *fitter) length(corner int) int64 {
	const hit, miss, zero, perOctave = 200, 300, 300, 460
	if corner >= len(t.Corners) || !t.Uses(corner) {
		return 0
	}
	v, guess := t.Corners[corner], t.Guess(corner)
	if v == guess {
		return hit
	}
	return miss + 2*zero + perOctave*int64(bits.Len(uint(length(v.X-guess.X, 0)))+bits.Len(uint(length(v.Y-guess.Y, 0))))
}

// move gives a corner its best vector. Once the mesh has settled, it also counts the
// corners that are guessed from it, and all but gives up on the cells that gain nothing.
func (t *fitter) move(corner int, settled bool) {
	start, least := t.Corners[corner], int64(1)<<62
	best, tried := start, make([]Vector, 0, 16)
	try := func(v Vector) {
		if slices.Contains(tried, v) || max(v.X, -v.X, v.Y, -v.Y) > MaxLength {
			return
		}
		t.Corners[corner], tried = v, append(tried, v)
		cost := t.length(corner)
		if settled {
			cost += t.length(corner+1) + t.length(corner+t.Cols)
		}
		for _, cell := range [4]int{corner, corner - 1, corner - t.Cols, corner - t.Cols - 1} {
			if !t.IsSent(cell) {
				continue
			}
			gain := t.gain(cell)
			if settled {
				gain = max(gain, gain/8)
			}
			cost -= gain
		}
		if cost < least {
			best, least = v, cost
		}
	}
	try(start)
	try(t.Guess(corner))
	for _, other := range [4]int{corner - 1, corner + 1, corner - t.Cols, corner + t.Cols} {
		if uint(other) < uint(len(t.Corners)) {
			try(t.Corners[other])
		}
	}
	for range 2 {
		centre := best
		for _, d := range cross {
			try(Vector{centre.X + d.X, centre.Y + d.Y})
		}
	}
	if t.Corners[corner], t.restless[corner] = best, !settled; best != start {
		t.disturb(corner)
	}
}

func (t *fitter) disturb(corner int) {
	for _, i := range [...]int{corner - t.Cols, corner - 1, corner, corner + 1, corner + t.Cols, corner + t.Cols + 1} {
		if uint(i) < uint(len(t.restless)) {
			t.restless[i] = true
		}
	}
}

// decide says whether a cell is sent.
func (t *fitter) decide(cell int) {
	const edge, least = 180, bitUnit // the length of differing from a neighbour, and the gain that is worth the trouble
	cost := func(sent bool) (sum int64) {
		t.Sent[cell] = sent
		for _, other := range [4]int{cell - 1, cell + 1, cell - t.Cols, cell + t.Cols} {
			if t.HasCell(other) && t.Sent[other] != sent {
				sum += edge
			}
		}
		return sum + t.length(cell) + t.length(cell+1) + t.length(cell+t.Cols) + t.length(cell+t.Cols+1)
	}
	before := t.Sent[cell]
	if t.Sent[cell] = cost(true)+least-t.gain(cell) < cost(false); t.Sent[cell] != before {
		t.disturb(cell)
	}
}
