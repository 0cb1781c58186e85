package model1

import (
	"slices"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/arith"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/model1/predict"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

type planSyntax struct {
	*arith.Decoder
	layout *layout

	layers, level, step arith.Number
	coded               [2][2]arith.Context    // by chroma, and the same in the frame before
	bandCoded           [2][2][3]arith.Context // by the same in the frame before, being DC, and the bands above and left
	planes              [2]arith.Number
	idle                [2]arith.Context       // by the same in the band before
	skipped             [3][3][2]arith.Context // by skipped neighbours, the group before, and the frame before
	deeper              [2][3][3]arith.Context // by drop, and the like in the neighbours and the group before
}

func index(b bool) int {
	if b {
		return 1
	}
	return 0
}

// delta reads a value in [0, limit], coded as its difference from guess.
func (s *planSyntax) delta(m *arith.Number, guess, limit int) int {
	return max(0, min(limit, guess+s.Int(m)))
}

func (s *planSyntax) plan(p *plan, o order) {
	p.layers = 1 + s.delta(&s.layers, 3, gof.MaxLayers-1)
	for c := range p.levels {
		levels := &p.levels[c]
		for band := range levels {
			guess := 6 * sideinfo.ScaleUnit
			if band > 0 {
				guess = int(levels[parentBand(band)])
			}
			if s.Bit(&s.idle[index(guess == predict.Idle)]) {
				continue
			}
			levels[band] = levelUnit * int16(s.delta(&s.level, guess/levelUnit, sideinfo.MaxScale/levelUnit))
		}
	}
	before := &newPlan(s.layout, 1, 1).frames[0]
	before.step = 8 * stepUnit
	for _, f := range slices.Concat(o.levels...) {
		frame := &p.frames[f]
		frame.step = s.delta(&s.step, before.step, maxStep)
		for c := range frame.components {
			s.component(frame, before, c)
		}
		before = frame
	}
}

// parentBand returns the band to the left of one, or above it in the first column.
func parentBand(band int) int {
	if band%4 == 0 {
		return band - 4
	}
	return band - 1
}

func (s *planSyntax) component(frame, before *framePlan, c int) {
	p, old := &frame.components[c], &before.components[c]
	var uncoded [dct.NumBands]uint8
	if !s.Bit(&s.coded[min(c, 1)][index(old.planes != uncoded)]) {
		return
	}
	var used [maxGroups]bool
	last := max(int(old.planes[0]), 2)
	for band := range p.planes {
		near := index(band%4 == 0 || p.planes[band-1] > 0) + index(band < 4 || p.planes[band-4] > 0)
		if !s.Bit(&s.bandCoded[index(old.planes[band] > 0)][index(band == 0)][near]) {
			continue
		}
		if band > 0 && p.planes[parentBand(band)] > 0 {
			last = int(p.planes[parentBand(band)])
		}
		last = 1 + s.delta(&s.planes[index(band == 0)], last-1, nsq.MaxPlanes-1)
		p.planes[band] = uint8(last)
		used[s.layout.components[c].groups[band]] = true
	}
	var lower []uint8
	if c > 0 {
		lower = frame.components[c-1].drops[0]
	}
	for g, drops := range p.drops {
		if used[g] {
			s.drops(drops, lower, old.drops[g])
			lower = drops
		}
	}
}

// drops reads a map, given the one coded before it in this frame, if any, and its like in the frame before.
func (s *planSyntax) drops(drops, lower, old []uint8) {
	cols := s.layout.cols
	for i := range drops {
		left, above := old[i], old[i]
		if i%cols > 0 {
			left, above = drops[i-1], drops[i-1]
		}
		if i >= cols {
			above = drops[i-cols]
			if i%cols == 0 {
				left = above
			}
		}
		under := func(test func(uint8) bool) int {
			if lower == nil {
				return 2
			}
			return index(test(lower[i]))
		}
		isSkip := func(d uint8) bool { return d == skip }
		if s.Bit(&s.skipped[index(isSkip(left))+index(isSkip(above))][under(isSkip)][index(isSkip(old[i]))]) {
			continue
		}
		d := uint8(0)
		for ; d < skip-1; d++ {
			past := func(v uint8) bool { return v > d && v != skip }
			if !s.Bit(&s.deeper[d][index(past(left))+index(past(above))][under(past)]) {
				break
			}
		}
		drops[i] = d
	}
}

// plainFlags lists the plan's plain flags. They stand before the rest at one bit
// each, so that the encoder can set them last without changing the plan's size.
func plainFlags(p *plan) (flags []*bool) {
	for f := range p.frames {
		for c := range p.frames[f].components {
			flags = append(flags, &p.frames[f].components[c].plain)
		}
	}
	return flags
}

// parsePlan returns the plan in data, or nil if it is not whole.
func parsePlan(data []byte, l *layout, o order) *plan {
	p := newPlan(l, len(o.refs), 1)
	flags := plainFlags(p)
	size := (len(flags) + 7) / 8
	if len(data) <= size {
		return nil
	}
	for i, flag := range flags {
		*flag = data[i/8]>>(i%8)&1 != 0
	}
	r := arith.NewDecoder(data[size:])
	if (&planSyntax{Decoder: r, layout: l}).plan(p, o); r.Overrun() {
		return nil
	}
	return p
}
