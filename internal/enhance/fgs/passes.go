package fgs

import (
	"context"
	"math"
	"math/bits"
	"slices"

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

// everything is below any logit.
const everything = math.MinInt32 / 2

var passes = []pass{{least: -2 * logitUnit}, {least: -4 * logitUnit}, {refine: true}, {least: everything}}

// A walker goes through the bits of one message. Encoder and decoder share it:
// only one of enc and dec is set.
type walker struct {
	enc     *arith.Encoder
	journal journal // if encoding
	dec     *arith.Decoder

	step, plane int
	frames      [][]*grid
	models      [2]*model
}

// encodeMessage returns the whole message for some frames, and what it holds.
func encodeMessage(ctx context.Context, frames []residual, format yuv.Format, step, planes int) ([]byte, *walker) {
	w, blocks := &walker{enc: &arith.Encoder{}, step: step}, 0
	for _, r := range frames {
		grids := newGrids(format)
		for c, g := range grids {
			g.source = r[c]
			blocks += len(g.blocks)
		}
		w.frames = append(w.frames, grids)
	}
	w.journal = make(journal, 0, blocks/journalShare)
	w.enc.Bits(step, stepBits)
	w.enc.Bits(planes, planeBits)
	w.run(ctx, planes)
	for _, g := range slices.Concat(w.frames...) {
		g.ages = nil // only coding needs them
	}
	return w.enc.Finish(), w
}

// decodeMessage returns what the start of a message holds, or nil if nothing.
func decodeMessage(ctx context.Context, message []byte, format yuv.Format, frames int) *walker {
	dec := arith.NewDecoder(message)
	step, planes := dec.Bits(stepBits), dec.Bits(planeBits)
	if dec.Overrun() || step < minStep {
		return nil
	}
	w := &walker{dec: dec, step: step}
	for range frames {
		grids := newGrids(format)
		for _, g := range grids {
			g.levels = make([][dct.NumBands]uint16, len(g.blocks))
		}
		w.frames = append(w.frames, grids)
	}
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
	for plane := planes - 1; plane >= 0; plane-- {
		w.plane = plane
		if plane < planes-1 {
			for _, g := range slices.Concat(w.frames...) {
				startPlane(g)
			}
		}
		for _, p := range passes {
			if plane == planes-1 && p.least != everything {
				continue // every block is still quiet
			}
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
		row := g.blocks[g.index(0, y):][:g.cols]
		for x := range row {
			b := &row[x]
			b.coded, b.current = b.significant, 0
			if b.significant != 0 {
				g.count(x, y, b.significant)
			}
		}
	}
}

// A site is the block being coded.
type site struct {
	*block
	grid     *grid
	x, y, at int
	model    *model
	zone     deadZone
	source   *blockRow // all zero if decoding

	features          features
	logits, surprises [dct.NumBands]int32
}

func (w *walker) scan(p pass, t, component int) {
	g := w.frames[t][component]
	s := site{grid: g, model: w.models[min(component, 1)], zone: newDeadZone(w.plane, w.step, component > 0)}
	if w.dec != nil {
		s.source = &blockRow{make([]int16, dct.NumBands*g.cols), make([]int16, g.cols)}
	}
	for s.y = range g.rows {
		if w.enc != nil {
			s.source = &g.source[s.y]
		}
		start := g.index(0, s.y)
		row := g.blocks[start:][:g.cols]
		for x := range row {
			b := &row[x]
			if p.refine && b.significant == b.current || b.quiet() && p.least != everything {
				continue
			}
			s.block, s.x, s.at = b, x, start+x
			switch {
			case p.refine:
				w.refine(&s)
			case !b.quiet():
				w.significance(&s, p.least)
			default:
				w.quietBlock(&s)
			}
		}
	}
}

func (w *walker) refine(s *site) {
	for band := range eachBit(s.significant &^ s.current) {
		c := s.model.refinement(s.block, lane(&s.grid.ages[s.at], band))
		bit := w.code(c.Prob(), level(s.source.at(s.x, band), w.step)>>w.plane&1 != 0)
		if w.ended() {
			return
		}
		c.Update(bit)
		w.record(s, band, bit)
	}
}

// record notes a coefficient's bit in this plane, once it is sure to be known.
func (w *walker) record(s *site, band int, bit bool) {
	switch {
	case w.dec != nil && bit:
		s.grid.levels[s.at][band] |= 1 << w.plane
	case w.enc != nil && w.plane == 0:
		w.journal.add(entry{w.enc.Mark(), s.block, uint8(band), s.significant>>band&1 == 0})
	}
	s.significant |= 1 << band
	s.current |= 1 << band
}

// significance codes the bands of a block that are not yet coded, and whose logit
// is at least least. One that becomes significant changes the odds of the rest.
func (w *walker) significance(s *site, least int32) {
	m := s.model
	for wanted := ^s.coded; wanted != 0; {
		s.grid.describe(&s.features, s.at)
		likely := m.significance.predict(&s.logits, &s.features, wanted, least-bias(m.drift))
		if likely == 0 {
			return
		}
		// Bands before the first likely one are passed over. The drift moves from there on.
		coded, found := w.zeroRun(s, wanted&-(likely&-likely), least)
		m.significance.update(&s.features, &s.surprises, coded)
		s.coded |= coded
		if !found {
			return
		}
		band := bits.Len16(coded) - 1
		w.sign(s, band)
		wanted &^= 2<<band - 1
	}
}

// zeroRun codes bands from their logits until it finds one that is significant.
func (w *walker) zeroRun(s *site, bands uint16, least int32) (coded uint16, found bool) {
	drift := s.model.drift
	for ; bands != 0 && !found; bands &= bands - 1 {
		band := bits.TrailingZeros16(bands) & 15
		logit := s.logits[band] + bias(drift)
		if logit < least {
			continue
		}
		p := squash(logit)
		if w.dec != nil { // w.code is too long to be inlined
			found = w.dec.Decode(p)
		} else {
			found = s.zone.mayPay(s.source.at(s.x, band), logit) && w.rises(s, band, logit)
			w.enc.Encode(p, found)
		}
		s.surprises[band] = surprise(p, found)
		learn(&drift, s.surprises[band]*featureUnit, slowDrift)
		coded |= 1 << band
	}
	s.model.drift = drift
	return coded, found
}

// quietBlock spends one decision on a block that is most likely all zero. If it
// is not, its first significant band is sent outright, and then the rest as usual.
func (w *walker) quietBlock(s *site) {
	wide, other := feature(s.wide), feature(s.other)
	logit := s.model.wakeLogit(wide, other)
	first := dct.NumBands
	if s.zone.mayPay(s.source.peak[s.x], logit-firstBandCost) {
		first = w.firstBand(s, logit-firstBandCost)
	}
	p := squash(logit)
	wakes := w.code(p, first < dct.NumBands)
	s.model.learnWake(wide, other, surprise(p, wakes))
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
	var signs signContext
	signs.gather(s.grid, s.at, band)
	p := squash(s.model.positive(&signs, band))
	positive := w.code(p, s.source.at(s.x, band) > 0)
	if w.ended() {
		return
	}
	s.model.learnSign(&signs, band, surprise(p, positive))
	if !positive {
		s.negative |= 1 << band
	}
	w.record(s, band, true)
	s.grid.count(s.x, s.y, 1<<band)
}
