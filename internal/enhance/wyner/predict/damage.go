package predict

import (
	"slices"

	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A DamageMap says how much concealment each macroblock of a base frame has come
// through. Equal damage in two frames suggests the same error, which prediction
// between them can cancel. A nil DamageMap is an undamaged frame.
type DamageMap struct {
	cols         int
	total, fresh []int16 // fresh is the part that this frame added
}

// What a loss adds. The first frame has nothing before it to conceal from, so its errors are far larger.
const (
	firstLoss = 32
	laterLoss = 4
)

// NextDamageMap returns the damage in frame number f of a GOF, given its damage, the
// number of macroblocks in a row, and the damage in the frame before.
func NextDamageMap(f int, damage []gof.Damage, cols int, before *DamageMap) *DamageMap {
	if !slices.ContainsFunc(damage, func(d gof.Damage) bool { return d != gof.Clean }) {
		return nil
	}
	d := &DamageMap{cols, make([]int16, len(damage)), make([]int16, len(damage))}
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

func (d *DamageMap) at(i int) int16 {
	if d == nil || i < 0 || i >= len(d.total) {
		return 0
	}
	return d.total[i]
}

// describeDamage works out the features that describe damage, and which blocks have
// any: in this frame, or in the same place in its references.
func (w *workspace) describeDamage(in *Input) {
	maps := [3]*DamageMap{in.Damage, in.reference(0).Damage, in.reference(1).Damage}
	i := slices.IndexFunc(maps[:], func(d *DamageMap) bool { return d != nil })
	if w.damaged = w.damaged[:0]; i < 0 {
		return
	}
	cols, rows, mbCols := w.sources[own].Cols, w.sources[own].Rows, maps[i].cols
	for j := range w.damage {
		w.damage[j] = slices.Grow(w.damage[j][:0], cols*rows)
	}
	for block := range cols * rows {
		mb := block/cols<<in.Subsampling.Y/4*mbCols + min(block%cols<<in.Subsampling.X/4, mbCols-1)
		here, fresh := in.Damage.at(mb), int16(0)
		if here > 0 {
			fresh = in.Damage.fresh[mb]
		}
		values := [network.DamageFeatures]int16{here, fresh, here - maps[1].at(mb), here - maps[2].at(mb)}
		w.damaged = append(w.damaged, values != [network.DamageFeatures]int16{})
		for j, v := range values {
			w.damage[j] = append(w.damage[j], 4*vec.LogUnit+vec.Log(uint32(1+max(v, -v))))
		}
	}
}

// DetectDamage stands in for a damage map. It adds to known the macroblocks whose
// brightness the planes have moved much further than a sound base layer errs.
func DetectDamage(luma *Estimate, noise *Noise, known *DamageMap) *DamageMap {
	const side = gof.Macroblock / 4
	cols, rows := (luma.Innovation.Cols+side-1)/side, (luma.Innovation.Rows+side-1)/side
	const deviations = 8 // which a sound base layer all but never errs by
	limit := deviations * int32(noise.size(0))
	for block, v := range luma.Innovation.Band(0) {
		if excess := max(int32(v), -int32(v)) / limit; excess > 0 {
			if known == nil {
				known = &DamageMap{cols, make([]int16, cols*rows), make([]int16, cols*rows)}
			}
			mb := block/luma.Innovation.Cols/side*cols + block%luma.Innovation.Cols/side
			known.total[mb] = max(known.total[mb], int16(min(2*laterLoss*excess, firstLoss)))
		}
	}
	return known
}
