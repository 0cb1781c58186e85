package predict

import (
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/model1/network"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A Doubt says how much concealment each macroblock of a base frame has come
// through. Equal doubt in two frames suggests the same error, which prediction
// between them can cancel. A nil Doubt is an undamaged frame.
type Doubt struct {
	cols         int
	total, fresh []int16 // fresh is the part that this frame added
}

// What a loss adds. The first frame has nothing before it to conceal from.
const (
	firstLoss = 32
	laterLoss = 4
)

// NextDoubt returns the doubt in frame number f of a GOF, given its damage, the
// number of macroblocks in a row, and the doubt in the frame before.
func NextDoubt(f int, damage []gof.Damage, cols int, before *Doubt) *Doubt {
	if !slices.ContainsFunc(damage, func(d gof.Damage) bool { return d != gof.Clean }) {
		return nil
	}
	d := &Doubt{cols, make([]int16, len(damage)), make([]int16, len(damage))}
	for i, kind := range damage {
		if kind == gof.Clean {
			continue
		}
		inherited := before.at(i)
		if inherited == 0 {
			// It has moved in from next door, and covers only a part.
			inherited = max(before.at(i-1), before.at(i+1), before.at(i-cols), before.at(i+cols), 4) / 4
		}
		if kind == gof.Lost {
			if d.fresh[i] = laterLoss; f == 0 {
				d.fresh[i] = firstLoss
			}
		}
		d.total[i] = inherited + d.fresh[i]
	}
	return d
}

func (d *Doubt) at(i int) int16 {
	if d == nil || i < 0 || i >= len(d.total) {
		return 0
	}
	return d.total[i]
}

// suspect works out the features that describe damage, and which blocks have
// any: in this frame, or in the same place in its links.
func (w *workspace) suspect(in *Input) {
	maps := [3]*Doubt{in.Doubt, in.link(0).Doubt, in.link(1).Doubt}
	i := slices.IndexFunc(maps[:], func(d *Doubt) bool { return d != nil })
	if w.suspects = w.suspects[:0]; i < 0 {
		return
	}
	cols, rows, mbCols := w.sources[own].Cols, w.sources[own].Rows, maps[i].cols
	for j := range w.doubts {
		w.doubts[j] = slices.Grow(w.doubts[j][:0], cols*rows)
	}
	for block := range cols * rows {
		mb := block/cols<<in.Subsampling.Y/4*mbCols + min(block%cols<<in.Subsampling.X/4, mbCols-1)
		here, fresh := in.Doubt.at(mb), int16(0)
		if here > 0 {
			fresh = in.Doubt.fresh[mb]
		}
		values := [network.Doubts]int16{here, fresh, here - maps[1].at(mb), here - maps[2].at(mb)}
		w.suspects = append(w.suspects, values != [network.Doubts]int16{})
		for j, v := range values {
			w.doubts[j] = append(w.doubts[j], 4*vec.LogUnit+vec.Log(uint32(1+max(v, -v))))
		}
	}
}

// FindDoubt stands in for a damage map. It adds to known the macroblocks whose
// brightness the planes have moved much further than a sound base layer errs.
func FindDoubt(luma *Estimate, levels *Levels, known *Doubt) *Doubt {
	const side = gof.Macroblock / 4
	cols, rows := (luma.Surprise.Cols+side-1)/side, (luma.Surprise.Rows+side-1)/side
	limit := 8 * int32(levels.size(0))
	for block, v := range luma.Surprise.Band(0) {
		if excess := max(int32(v), -int32(v)) / limit; excess > 0 {
			if known == nil {
				known = &Doubt{cols, make([]int16, cols*rows), make([]int16, cols*rows)}
			}
			mb := block/luma.Surprise.Cols/side*cols + block%luma.Surprise.Cols/side
			known.total[mb] = max(known.total[mb], int16(min(2*laterLoss*excess, firstLoss)))
		}
	}
	return known
}
