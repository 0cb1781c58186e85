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
	newNoise            arith.Context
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
	s.layerCount(p)
	s.noise(p.frames[0].noise, nil)
	before := new(newFramePlan(s.layout, nil))
	for _, f := range o.all() {
		s.frame(&p.frames[f], before, o.usable(f))
		before = &p.frames[f]
	}
}

func (s *planSyntax) layerCount(p *plan) {
	p.layers = 1 + s.delta(&s.layers, p.layers-1, 3, gof.MaxLayers-1)
}

// noise codes each band's given that of a band beside it, or else given an earlier frame's.
func (s *planSyntax) noise(all, earlier []predict.Noise) {
	for c := range all {
		noise := &all[c]
		for band, scale := range noise {
			guess := 6 * sideinfo.ScaleUnit
			if earlier != nil {
				guess = int(earlier[c][band])
			} else if band > 0 {
				guess = int(noise[parentBand(band)])
			}
			noise[band] = predict.Idle
			if !s.bit(&s.idle[index(guess == predict.Idle)], scale == predict.Idle) {
				noise[band] = noiseUnit * int16(s.delta(&s.scale, int(scale/noiseUnit), guess/noiseUnit, sideinfo.MaxScale/noiseUnit))
			}
		}
	}
}

// frame codes the plan of a frame, given that of one before it.
func (s *planSyntax) frame(frame, before *framePlan, usable [2]bool) {
	frame.step = s.delta(&s.step, frame.step, before.step, maxStep)
	s.motion(frame, usable)
	for c := range frame.components {
		s.component(frame, before, c)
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

// showBaseFlags lists the plain flags of some frames. They stand before the rest of a plan at one
// bit each, so that the encoder can set them last without changing the plan's size.
func showBaseFlags(frames []framePlan) (flags []*bool) {
	for f := range frames {
		for c := range frames[f].components {
			flags = append(flags, &frames[f].components[c].showBase)
		}
	}
	return flags
}

// write returns the flags of some frames, and then what code codes.
func (s *planSyntax) write(frames []framePlan, code func()) []byte {
	flags := showBaseFlags(frames)
	data := make([]byte, (len(flags)+7)/8)
	for i, flag := range flags {
		data[i/8] |= byte(index(*flag)) << (i % 8)
	}
	var w writing
	s.symbolCoder = &w
	code()
	return append(data, w.Finish()...)
}

// read undoes write, and reports whether data is whole.
func (s *planSyntax) read(data []byte, frames []framePlan, code func()) bool {
	flags := showBaseFlags(frames)
	size := (len(flags) + 7) / 8
	if len(data) <= size {
		return false
	}
	for i, flag := range flags {
		*flag = data[i/8]>>(i%8)&1 != 0
	}
	r := reading{arith.NewDecoder(data[size:])}
	s.symbolCoder = r
	code()
	return !r.Overrun()
}

func marshalPlan(p *plan, l *layout, o order) []byte {
	s := planSyntax{layout: l}
	return s.write(p.frames, func() { s.plan(p, o) })
}

// parsePlan returns the plan in data, or nil if it is not whole.
func parsePlan(data []byte, l *layout, o order) *plan {
	p, s := newPlan(l, len(o.refs), 1), planSyntax{layout: l}
	if !s.read(data, p.frames, func() { s.plan(p, o) }) {
		return nil
	}
	return p
}
