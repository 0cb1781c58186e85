package predict

import (
	"image"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/motion"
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

// At returns the damage at a sample of a component.
func (d *DamageMap) At(p image.Point, s motion.Subsampling) int16 {
	if d == nil {
		return 0
	}
	return d.at(p.Y<<s.Y/gof.Macroblock*d.cols + min(p.X<<s.X/gof.Macroblock, d.cols-1))
}

// describeDamage works out the features that describe damage, and which blocks have
// any: in this frame, or in the same place in its references.
func (p *Predictor) describeDamage() {
	in := p.in
	maps := [3]*DamageMap{in.Damage, in.reference(0).Damage, in.reference(1).Damage}
	i := slices.IndexFunc(maps[:], func(d *DamageMap) bool { return d != nil })
	if p.damaged = p.damaged[:0]; i < 0 {
		return
	}
	cols, mbCols := p.Start().Cols, maps[i].cols
	for block := range p.blocks {
		x, y := in.Tile.Min.X+4*(block%cols), in.Tile.Min.Y+4*(block/cols)
		mb := y<<in.Subsampling.Y/gof.Macroblock*mbCols + min(x<<in.Subsampling.X/gof.Macroblock, mbCols-1)
		here, fresh := in.Damage.at(mb), int16(0)
		if here > 0 {
			fresh = in.Damage.fresh[mb]
		}
		values := [network.DamageFeatures]int16{here, fresh, here - maps[1].at(mb), here - maps[2].at(mb)}
		p.damaged = append(p.damaged, values != [network.DamageFeatures]int16{})
		features := p.runs[1][block/vec.TileWidth].Features[network.BlockFeatures:]
		for j, v := range values {
			features[j][block%vec.TileWidth] = 4*vec.LogUnit + vec.Log(uint32(1+max(v, -v)))
		}
	}
	if !slices.Contains(p.damaged, true) {
		p.damaged = p.damaged[:0]
	}
}

// DetectDamage stands in for a damage map. It adds to known the macroblocks of a tile of
// luma whose brightness the planes have moved much further than a sound base layer errs.
func DetectDamage(luma *Estimate, tile image.Rectangle, h *History, noise *Noise, known *DamageMap) *DamageMap {
	cols, rows := fixed.CeilDiv(luma.Base.Width, gof.Macroblock), fixed.CeilDiv(luma.Base.Height, gof.Macroblock)
	const deviations = 8 // which a sound base layer all but never errs by
	limit := deviations * int32(noise.size(0))
	for block, v := range h.Innovation.Band(0) {
		if excess := max(int32(v), -int32(v)) / limit; excess > 0 {
			if known == nil {
				known = &DamageMap{cols, make([]int16, cols*rows), make([]int16, cols*rows)}
			}
			x, y := tile.Min.X+4*(block%h.Innovation.Cols), tile.Min.Y+4*(block/h.Innovation.Cols)
			mb := y/gof.Macroblock*cols + x/gof.Macroblock
			known.total[mb] = max(known.total[mb], int16(min(2*laterLoss*excess, firstLoss)))
		}
	}
	return known
}
