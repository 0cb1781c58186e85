package container

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/container/window"
)

// A liveReceiver collects the packets of a live GOF, in any order.
type liveReceiver struct {
	window.Receiver
	header   *Header        // as it was sent
	arrivals [MaxFrames]int // packets, by frame
	begun    int            // the frames up to the last of which any has come
	mark     *packet.Packet // the end mark, if it has come
	followed bool           // a packet of a later GOF has come
}

// add takes a packet other than a header. It returns the source packets that are new.
func (l *liveReceiver) add(p packet.Packet) []packet.Packet {
	isSource := p.Kind >= packet.KindBase && p.Kind <= packet.KindLastLayer
	switch {
	case p.Unit >= l.header.Frames:
	case p.Kind == packet.KindControl:
		l.mark = &p
	case isSource || p.Kind == packet.KindWindow:
		l.arrivals[p.Unit]++
		l.begun = max(l.begun, p.Unit+1)
		return l.Add(p)
	}
	return nil
}

// frames returns how many the GOF has, as far as is known.
func (l *liveReceiver) frames() int {
	if l.mark != nil {
		return l.mark.Unit + 1
	}
	return l.header.Frames
}

func (l *liveReceiver) closes() bool { return l.header.Closes || l.mark != nil }

// isWhole reports whether all of a unit is known.
func (l *liveReceiver) isWhole(s Slot) bool {
	return !l.header.sent(s) || l.IsWhole(s.Layer, s.Index)
}

func (l *liveReceiver) unit(s Slot) Unit { return unitOf(s, l.Unit(s.Layer, s.Index)) }

// final returns the header of the GOF as it turned out, with so many frames.
func (l *liveReceiver) final(frames int) *Header {
	h := l.header.shortened(frames)
	if l.mark != nil {
		h.Closes, h.Excerpt = true, false
	}
	return h
}

// addDamage counts what the GOF, which has had so many frames, has lost.
func (l *liveReceiver) addDamage(d *Damage, frames int) {
	incomplete := 0
	for f := range frames {
		for _, s := range l.header.slotsOf(f) {
			incomplete += packet.Flag(!l.isWhole(s), 1)
		}
	}
	d.Units, d.Repaired, d.Lost = d.Units+incomplete, d.Repaired+l.Repaired, d.Lost+l.Repaired+max(l.Missing(), incomplete)
}

// shortened returns a live header with only its first so many frames.
func (h *Header) shortened(frames int) *Header {
	short := *h
	short.Frames = frames
	short.Expect(h.sent)
	return &short
}

// Shortened returns a live GOF with only its first so many frames. They share their units.
func (g *GOF) Shortened(frames int) *GOF { return g.under(g.Header.shortened(frames)) }

// under returns what a GOF has of the units of a header that is its own, or is shortened from that.
func (g *GOF) under(h *Header) *GOF {
	short := &GOF{Header: *h, Base: g.Base[:min(h.Frames, len(g.Base))], Layers: slices.Clone(g.Layers), Control: g.Control}
	for l := 0; h.Live && l < h.Layers; l++ {
		short.Layers[l] = short.Layers[l][:h.Frames]
	}
	return short
}

func (r *Reader) takeLive(p packet.Packet) bool {
	if r.live.add(p) != nil {
		r.room -= int64(p.Size())
	}
	return true
}

// nextLiveUnit waits for a unit of a live GOF, for as long as parity may yet repair it. It reports false if the GOF ends before it.
func (r *Reader) nextLiveUnit(s Slot) (Unit, bool, error) {
	l := r.live
	err := r.await(func() bool {
		overtaken := l.header.LiveLoss == 0 && fixed.Sum(l.arrivals[s.Index+1:]) >= reorderWindow
		return s.Index >= l.frames() || overtaken || l.isWhole(s) && s.Index < l.begun
	}, r.takeLive)
	if ended := s.Index >= l.frames() || s.Index >= max(l.begun, 1) && !r.liveGoesOn(); ended || err != nil {
		r.header = l.final(s.Index + packet.Flag(s != l.header.slotsOf(s.Index)[0], 1))
		return Unit{}, false, err
	}
	return l.unit(s), true, nil
}

// liveGoesOn reports whether the stream is known to reach the end of the live GOF, so that its missing frames are lost ones.
func (r *Reader) liveGoesOn() bool {
	l, isLater := r.live, func(p arrival) bool { return r.id.precedes(p.id, 1) }
	l.followed = l.followed || slices.ContainsFunc(r.queue, isLater) || slices.ContainsFunc(r.strays.packets, isLater)
	return l.followed || l.closes()
}

// finishLive looks for an end mark after the last unit of a live GOF.
func (r *Reader) finishLive() error {
	l := r.live
	err := r.await(func() bool { return l.closes() || len(r.queue) > 0 }, r.takeLive)
	r.header, r.live, r.slots, r.due = l.final(r.header.Frames), nil, nil, nil
	l.addDamage(&r.damage, r.header.Frames)
	r.damage.Truncated = r.damage.Truncated || r.eof && r.scanner.cut
	return err
}
