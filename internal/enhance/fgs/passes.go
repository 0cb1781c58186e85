package fgs

import (
	"context"
	"math"

	"github.com/wz-codec/wz/dct"
	"github.com/wz-codec/wz/internal/coding/arith"
	"github.com/wz-codec/wz/yuv"
)

// planeBits is the size of the field that counts a message's planes.
const planeBits = 4

// A pass visits every block of every frame. Passes go in order of the error that
// they remove for each bit, so that a cut inside a plane wastes little.
type pass struct {
	refine bool  // send a bit of each significant coefficient; otherwise
	least  int32 // send the significance of those with at least this logit
}

const everything = math.MinInt32

var passes = []pass{{least: -2 * logitUnit}, {least: -4 * logitUnit}, {refine: true}, {least: everything}}

// A walker goes through the bits of one message. Encoder and decoder share it:
// only one of enc and dec is set.
type walker struct {
	enc      *arith.Encoder
	residual []residual // by frame, if encoding
	dec      *arith.Decoder

	step, plane int
	threshold   int
	frames      [][]*grid
	models      [2]*model
}

func newWalker(format yuv.Format, frames int) *walker {
	w := &walker{}
	for range frames {
		w.frames = append(w.frames, newGrids(format))
	}
	return w
}

// encode returns the whole message for a residual.
func (w *walker) encode(ctx context.Context, r []residual, step, planes int) []byte {
	w.enc, w.residual, w.step = &arith.Encoder{}, r, step
	w.enc.Bits(step, stepBits)
	w.enc.Bits(planes, planeBits)
	w.run(ctx, planes)
	return w.enc.Finish()
}

// decodeMessage returns what the start of a message holds, or nil if nothing.
func decodeMessage(ctx context.Context, message []byte, format yuv.Format, frames int) *walker {
	dec := arith.NewDecoder(message)
	step, planes := dec.Bits(stepBits), dec.Bits(planeBits)
	if dec.Overrun() || step < minStep {
		return nil
	}
	w := newWalker(format, frames)
	w.dec, w.step = dec, step
	w.run(ctx, planes)
	return w
}

func (w *walker) ended() bool { return w.dec != nil && w.dec.Overrun() }

// code sends bit and returns it, or returns the bit received.
func (w *walker) code(p arith.Prob, bit bool) bool {
	if w.dec != nil {
		return w.dec.Decode(p)
	}
	w.enc.Encode(p, bit)
	return bit
}

func (w *walker) run(ctx context.Context, planes int) {
	w.models = [2]*model{newModel(), newModel()}
	for w.plane = planes - 1; w.plane >= 0; w.plane-- {
		w.threshold = threshold(w.plane, w.step)
		for _, frame := range w.frames {
			for _, g := range frame {
				startPlane(g)
			}
		}
		for _, p := range passes {
			for t, frame := range w.frames {
				if w.ended() || ctx.Err() != nil {
					return
				}
				for c := range frame {
					w.scan(p, t, c)
				}
			}
		}
	}
}

func startPlane(g *grid) {
	for y := range g.rows {
		for x := range g.cols {
			b := &g.blocks[g.index(x, y)]
			b.coded = b.significant
			for band := range eachBit(b.significant) {
				g.count(x, y, band)
			}
		}
	}
}

// A site is the block being coded.
type site struct {
	*block
	grid   *grid
	x, y   int
	model  *model
	source *[dct.NumBands]int16 // all zero if decoding
}

func (w *walker) scan(p pass, t, component int) {
	g := w.frames[t][component]
	s := site{grid: g, model: w.models[min(component, 1)], source: &[dct.NumBands]int16{}}
	for s.y = range g.rows {
		for s.x = range g.cols {
			s.block = &g.blocks[g.index(s.x, s.y)]
			if s.quiet() && p.least != everything {
				continue
			}
			if w.enc != nil {
				s.source = &w.residual[t][component][s.y*g.cols+s.x]
			}
			switch {
			case p.refine:
				w.refine(&s)
			case !s.quiet():
				w.significance(&s, p.least)
			default:
				w.quietBlock(&s)
			}
		}
	}
}

func (w *walker) refine(s *site) {
	for band := range eachBit(s.significant) {
		if int(s.plane[band]) == w.plane {
			continue
		}
		c := s.model.refinement(s.block, band, w.plane)
		bit := w.code(c.Prob(), level(s.source[band], w.step)>>w.plane&1 != 0)
		if w.ended() {
			return
		}
		c.Update(bit)
		s.plane[band] = uint8(w.plane)
		if bit {
			s.level[band] += int16(sign(s.level[band])) << w.plane
		}
	}
}

// rises is the encoder's choice of whether a coefficient becomes significant.
func (w *walker) rises(v int16, logit int32) bool {
	if w.plane > 0 || 2*abs(int(v)) <= w.threshold {
		return abs(int(v)) >= w.threshold
	}
	return worthSending(v, w.step, logit)
}

func (w *walker) significance(s *site, least int32) {
	var f features
	f.setBlock(s.block)
	for band := range eachBit(^s.coded) {
		f.setBand(s.block, band)
		if logit := s.model.significance(&f, band); logit >= least {
			p := squash(logit)
			bit := w.code(p, w.rises(s.source[band], logit))
			s.model.learnSignificance(&f, band, surprise(p, bit))
			s.coded |= 1 << band
			if bit {
				w.sign(s, band)
				f.setBlock(s.block)
			}
		}
	}
}

// quietBlock spends one decision on a block that is most likely all zero. If it
// is not, its first significant band is sent outright, and then the rest as usual.
func (w *walker) quietBlock(s *site) {
	var f features
	f.setBlock(s.block)
	logit := f.logit(&s.model.wake)
	first := 0
	for first < dct.NumBands && !w.rises(s.source[first], logit-3*logitUnit) {
		first++
	}
	p := squash(logit)
	wakes := w.code(p, first < dct.NumBands)
	s.model.learnWake(&f, surprise(p, wakes))
	if !wakes {
		return
	}
	band := 0
	for ; band < dct.NumBands-1; band++ {
		c := &s.model.first[band]
		found := w.code(c.Prob(), band == first)
		if c.Update(found); found {
			break
		}
	}
	s.coded = 2<<band - 1
	w.sign(s, band)
	w.significance(s, everything)
}

// sign completes a coefficient that has become significant.
func (w *walker) sign(s *site, band int) {
	signs := signContext(s.grid, s.grid.index(s.x, s.y), band)
	p := squash(s.model.positive(&signs, band))
	positive := w.code(p, s.source[band] > 0)
	if w.ended() {
		return
	}
	s.model.learnSign(&signs, band, surprise(p, positive))
	s.significant |= 1 << band
	s.level[band], s.plane[band] = 1<<w.plane, uint8(w.plane)
	if !positive {
		s.level[band] = -s.level[band]
	}
	s.grid.count(s.x, s.y, band)
}
