package wyner

import (
	"context"
	"slices"

	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/par"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

// coders keeps the working memory of belief propagation between codewords.
var coders = par.Stock[slepianwolf.Coder]{New: func() *slepianwolf.Coder { return new(slepianwolf.Coder) }}

type decoder struct {
	*gof
	in    enhance.Received
	unit  []byte // what is left of the one being read
	stats enhance.Stats
}

// Decode implements enhance.Coder.
func (c *Coder) Decode(ctx context.Context, in enhance.Received, emit func(*yuv.Frame) error) (enhance.Stats, error) {
	d := &decoder{gof: c.newGOF(in.Format, in.Frames, in.Pool), in: in}
	first, rest, ok := nextRecord(in.Unit(0, 0))
	if ok && first.kind == planRecord {
		d.plan = parsePlan(first.data, d.layout, d.order)
	}
	if d.plan == nil {
		return d.stats, d.eachSideInfo(func(_ int, side enhance.SideInfo) error { return emit(side.Frame) })
	}
	open := func(layer, unit int) {
		if d.unit = rest; layer > 0 || unit > 0 {
			d.unit = in.Unit(layer, unit)
		}
	}
	layers := min(in.Layers, d.plan.layers)
	err := d.eachSideInfo(func(f int, side enhance.SideInfo) error {
		d.load(f, side)
		d.restart(f)
		if !d.forward {
			return ctx.Err()
		}
		d.search([]int{f})
		for layer := range layers {
			open(layer, f)
			d.pass([]int{f}, layer, d.exchange)
		}
		shown := d.finish(f)
		if f >= 2 {
			d.frames[f-2].planes, d.frames[f-2].pyramid = nil, nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		return emit(shown)
	})
	if err != nil || d.forward {
		return d.stats, err
	}
	d.search(slices.Concat(d.order.levels...))
	for layer := range layers {
		open(layer, 0)
		if err := d.layerPass(ctx, layer, d.exchange); err != nil {
			return d.stats, err
		}
	}
	return d.stats, d.finishAll(ctx, emit)
}

func (d *decoder) eachSideInfo(f func(int, enhance.SideInfo) error) error {
	for i := range d.frames {
		side, err := d.in.SideInfo(i)
		if err == nil {
			err = f(i, side)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// exchange decodes the codewords of a round. One that is missing or fails leaves its bits lost.
func (d *decoder) exchange(r *round) {
	var words []record
	var starts []int
	end := 0
	for end < len(r.bits) {
		word, rest, ok := nextRecord(d.unit)
		if word.kind == wholeRecord {
			word.code.N = len(r.bits) - end
		}
		if !ok || word.kind == planRecord || word.code.N > len(r.bits)-end {
			d.unit = nil
			break
		}
		word.code.Family = d.family
		words, starts, d.unit = append(words, word), append(starts, end), rest
		end += word.code.N
	}
	copy(r.bits[end:], slices.Repeat([]uint8{lost}, len(r.bits)-end))
	stats := make([]enhance.Stats, len(words))
	d.pool.For(len(words), func(i int) {
		n := words[i].code.N
		stats[i] = decodeWord(&words[i], r.llrs[starts[i]:][:n], r.bits[starts[i]:][:n])
	})
	for _, s := range stats {
		d.stats.Add(s)
	}
	d.eachRun(r, r.accept)
}

func decodeWord(word *record, llrs []slepianwolf.LLR, bits []uint8) enhance.Stats {
	coder := coders.Get()
	defer coders.Put(coder)
	accept := func(bits []uint8) bool { return checksum(bits) == word.check }
	if hopeless(llrs, word.code.M) || coder.Decode(word.code, llrs, word.data, bits, slepianwolf.Options{Accept: accept}) != nil {
		for i := range bits {
			bits[i] = lost
		}
		return enhance.Stats{Planes: 1, Failed: 1}
	}
	return enhance.Stats{Planes: 1, SyndromeBits: 8 * len(word.data), IdealBits: idealBits(bits, llrs)}
}

// hopeless reports whether more bits are wholly unknown than a syndrome has.
func hopeless(llrs []slepianwolf.LLR, m int) bool {
	unknown := 0
	for _, llr := range llrs {
		unknown += index(llr == 0)
	}
	return unknown > m
}

func idealBits(bits []uint8, llrs []slepianwolf.LLR) int {
	n, _ := slepianwolf.IdealBits(bits, llrs) // It fails only on slices of unequal length.
	return n
}
