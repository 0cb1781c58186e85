package wyner

import (
	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/arith"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/enhance/wyner/predict"
	"github.com/wz-codec/wz/nsq"
	"github.com/wz-codec/wz/sideinfo"
)

// A symbolCoder codes values in either direction, so that the plan's syntax is written
// once. Writing returns the value given, and reading ignores it.
type symbolCoder interface {
	bit(c *arith.Context, v bool) bool
	number(m *arith.Number, v int) int
}

type writing struct{ arith.Encoder }

func (w *writing) bit(c *arith.Context, v bool) bool { w.Bit(c, v); return v }
func (w *writing) number(m *arith.Number, v int) int { w.Int(m, v); return v }

type reading struct{ *arith.Decoder }

func (r reading) bit(c *arith.Context, _ bool) bool { return r.Bit(c) }
func (r reading) number(m *arith.Number, _ int) int { return r.Int(m) }

type planSyntax struct {
	symbolCoder
	layout *layout
	motionSyntax

	layers, scale, step arith.Number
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

// delta codes v, which lies in [0, limit], as its difference from guess.
func (s *planSyntax) delta(m *arith.Number, v, guess, limit int) int {
	return max(0, min(limit, guess+s.number(m, v-guess)))
}

func (s *planSyntax) plan(p *plan, o order) {
	p.layers = 1 + s.delta(&s.layers, p.layers-1, 3, gof.MaxLayers-1)
	for c := range p.noise {
		noise := &p.noise[c]
		for band, scale := range noise {
			guess := 6 * sideinfo.ScaleUnit
			if band > 0 {
				guess = int(noise[parentBand(band)])
			}
			if s.bit(&s.idle[index(guess == predict.Idle)], scale == predict.Idle) {
				continue
			}
			noise[band] = noiseUnit * int16(s.delta(&s.scale, int(scale/noiseUnit), guess/noiseUnit, sideinfo.MaxScale/noiseUnit))
		}
	}
	before := &newPlan(s.layout, 1, 1).frames[0]
	before.step = 8 * stepUnit
	for _, f := range o.all() {
		frame := &p.frames[f]
		frame.step = s.delta(&s.step, frame.step, before.step, maxStep)
		s.motion(frame, o.usable(f))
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
	if !s.bit(&s.coded[min(c, 1)][index(old.planes != uncoded)], p.planes != uncoded) {
		return
	}
	var used [maxGroups]bool
	last := max(int(old.planes[0]), 2)
	for band, planes := range p.planes {
		near := index(band%4 == 0 || p.planes[band-1] > 0) + index(band < 4 || p.planes[band-4] > 0)
		if !s.bit(&s.bandCoded[index(old.planes[band] > 0)][index(band == 0)][near], planes > 0) {
			continue
		}
		if band > 0 && p.planes[parentBand(band)] > 0 {
			last = int(p.planes[parentBand(band)])
		}
		last = 1 + s.delta(&s.planes[index(band == 0)], int(planes)-1, last-1, nsq.MaxPlanes-1)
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

// drops codes a map, given the one coded before it in this frame, if any, and its like in the frame before.
func (s *planSyntax) drops(drops, lower, old []uint8) {
	cols := s.layout.cols
	for i, drop := range drops {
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
		if s.bit(&s.skipped[index(isSkip(left))+index(isSkip(above))][under(isSkip)][index(isSkip(old[i]))], drop == skip) {
			continue
		}
		d := uint8(0)
		for ; d < skip-1; d++ {
			past := func(v uint8) bool { return v > d && v != skip }
			if !s.bit(&s.deeper[d][index(past(left))+index(past(above))][under(past)], drop > d) {
				break
			}
		}
		drops[i] = d
	}
}

// showBaseFlags lists the plan's plain flags. They stand before the rest at one bit
// each, so that the encoder can set them last without changing the plan's size.
func showBaseFlags(p *plan) (flags []*bool) {
	for f := range p.frames {
		for c := range p.frames[f].components {
			flags = append(flags, &p.frames[f].components[c].showBase)
		}
	}
	return flags
}

func marshalPlan(p *plan, l *layout, o order) []byte {
	flags := showBaseFlags(p)
	data := make([]byte, (len(flags)+7)/8)
	for i, flag := range flags {
		data[i/8] |= byte(index(*flag)) << (i % 8)
	}
	var w writing
	(&planSyntax{symbolCoder: &w, layout: l}).plan(p, o)
	return append(data, w.Finish()...)
}

// parsePlan returns the plan in data, or nil if it is not whole.
func parsePlan(data []byte, l *layout, o order) *plan {
	p := newPlan(l, len(o.refs), 1)
	flags := showBaseFlags(p)
	size := (len(flags) + 7) / 8
	if len(data) <= size {
		return nil
	}
	for i, flag := range flags {
		*flag = data[i/8]>>(i%8)&1 != 0
	}
	r := reading{arith.NewDecoder(data[size:])}
	if (&planSyntax{symbolCoder: r, layout: l}).plan(p, o); r.Overrun() {
		return nil
	}
	return p
}
