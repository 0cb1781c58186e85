package container

import (
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/container/packet"
)

var errNoHeader = fmt.Errorf("%w: no whole GOF header has come, so nothing can be played", ErrInvalid)

// A Turn is the next thing to play.
type Turn struct {
	// GOF has all that has come of the frames before To. It is the same until Done, and the Buffer changes it.
	GOF      *GOF
	Lost     int // frames before the GOF, of which nothing can be played
	From, To int // the frames whose turn it is: one of a live GOF, or none once that is Done, or all of any other
	Done     bool

	// Of a live GOF:
	Repaired     int  // the first frame of which more has come since its turn, or else From
	BaseRepaired bool // some of that is of the base layer
	Whole        int  // the frames before the first for which more may come
}

// Next returns the next turn, or nil if it is not due yet, or io.EOF at the end of the stream. A frame is due once so many of its enhancement layers are whole.
func (b *Buffer) Next(layers int) (*Turn, error) {
	if b.last != nil && b.last.header.Closes {
		return nil, io.EOF
	}
	if b.current == nil {
		b.start()
	}
	switch g := b.current; {
	case g != nil && g.live != nil:
		return b.nextFrame(g, layers), nil
	case g != nil:
		return b.wholeGOF(g)
	case !b.closed:
		return nil, nil
	case b.last == nil:
		return nil, errNoHeader
	}
	b.damage.Truncated = true
	return nil, io.EOF
}

// start puts the next GOF in play, if it is known which that is.
func (b *Buffer) start() {
	g, lost := b.successor()
	if g == nil {
		return
	}
	for _, passed := range slices.Clone(b.held) {
		if g.ahead(passed) > 0 {
			b.damage.Orphans += passed.count
			b.drop(passed)
		}
	}
	g.gof, g.lost, b.current = NewGOF(g.header), lost, g
}

// successor returns the GOF to play next, and the frames that are lost before it.
func (b *Buffer) successor() (next *heldGOF, lost int) {
	last := b.last
	for _, g := range b.held {
		playable := last != nil && g.ahead(last) > 0 && (g.header != nil || last.header.Live)
		if playable && (next == nil || next.ahead(g) > 0) {
			next = g
		}
	}
	if next == nil {
		return b.opening(), 0
	}
	gofs, frames := next.ahead(last), last.header.Frames
	if (gofs > 1 || next.header == nil) && !b.overdue(last, frames, frames) {
		return nil, 0
	}
	if next.header == nil {
		b.damage.Guessed++
		next.describe(last.header.neighbour(gofs*frames, frames, true))
	}
	if lost = next.header.First - last.header.First - frames; next.header.Opens || lost > (gofs-1)*MaxFrames {
		lost = 0
	}
	return next, max(lost, 0)
}

// opening returns the GOF with which a stream starts to play: its first or, if that does not come, the earliest that has.
func (b *Buffer) opening() (first *heldGOF) {
	for _, g := range b.held {
		if g.header == nil || b.last != nil && !g.replaces(b.last) {
			continue
		}
		if first == nil || !first.header.Opens && (g.header.Opens || g.header.First < first.header.First) {
			first = g
		}
	}
	if first == nil || !first.header.Opens && !b.overdue(first, first.header.Frames, 0) {
		return nil
	}
	b.damage.Headless, b.damage.Truncated = b.damage.Headless || !first.header.Opens, b.damage.Truncated || b.last != nil
	return first
}

// turn starts one of a GOF, with the frames up to one.
func (g *heldGOF) turn(to int) *Turn {
	t := &Turn{GOF: g.gof, Lost: g.lost, From: g.played, To: to, Repaired: g.repaired, BaseRepaired: g.baseRepaired}
	g.lost, g.played, g.repaired, g.baseRepaired = 0, to, to, false
	return t
}

// done ends the turns of a GOF.
func (b *Buffer) done(g *heldGOF, t *Turn) *Turn {
	b.drop(g)
	t.Done, b.current, b.last = true, nil, &heldGOF{tag: g.tag, header: new(t.GOF.Header), touched: g.touched}
	return t
}

func (b *Buffer) nextFrame(g *heldGOF, layers int) *Turn {
	l, f := g.live, g.played
	isWhole := func(f int) bool {
		return f < l.begun && !slices.ContainsFunc(g.header.slotsOf(f), func(s Slot) bool { return s.Layer <= layers && !l.isWhole(s) })
	}
	goesOn := slices.ContainsFunc(b.held, func(later *heldGOF) bool { return later.ahead(g) > 0 })
	stops := !goesOn && (b.closed || slices.ContainsFunc(b.held, func(other *heldGOF) bool { return other.replaces(g) }))
	over := f >= l.frames() && (l.closes() || goesOn) || stops && !l.closes() && f >= max(l.begun, 1)
	if !over && (f >= l.frames() || !isWhole(f) && !b.overdue(g, g.header.Frames, f)) {
		return nil
	}
	t := g.turn(f + packet.Flag(!over, 1))
	for f := t.Repaired; f < t.To; f++ {
		for _, s := range g.header.slotsOf(f) {
			g.gof.Put(l.unit(s))
		}
	}
	for g.whole < t.To && isWhole(g.whole) {
		g.whole++
	}
	if t.Whole = g.whole; !over {
		return t
	}
	l.addDamage(&b.damage, f)
	t.GOF = g.gof.under(l.final(f))
	return b.done(g, t)
}

// wholeGOF gives a GOF that is not live to a Reader, once as many packets have overtaken it as that would allow.
func (b *Buffer) wholeGOF(g *heldGOF) (*Turn, error) {
	frames := g.header.Frames
	begun, flushed, later := b.reach(g, frames)
	if overtaken := (later >= reorderWindow || begun > 2*frames) && begun-frames > b.Wait; !overtaken && flushed == 0 && !b.closed {
		return nil, nil
	}
	r, id := &Reader{eof: true}, gofID{tag: g.tag}
	for _, p := range g.packets {
		r.queue = append(r.queue, arrival{p, id})
	}
	_, _, err := r.open(g.header, id)
	if err == nil {
		_, err = r.ReadUnits(g.gof, nil)
	}
	b.damage.Lost, b.damage.Repaired, b.damage.Units = b.damage.Lost+r.damage.Lost, b.damage.Repaired+r.damage.Repaired, b.damage.Units+r.damage.Units
	return b.done(g, g.turn(frames)), err
}
