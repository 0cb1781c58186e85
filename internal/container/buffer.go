package container

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/wz-codec/wz/internal/container/packet"
)

// maxHeldBytes bounds the packets in a Buffer, each with its strayCost.
const maxHeldBytes = 128 << 20

// A Buffer is a jitter buffer. It takes the packets of a stream in any order, and says when each frame is to be played.
// It has no clock: a packet counts as lost once those of later frames have come. The zero value is ready.
type Buffer struct {
	// Wait is how many later frames may begin before one that is not whole is played.
	Wait int

	held    []*heldGOF // in the order of their first packets
	current *heldGOF   // the one in play
	last    *heldGOF   // the one before, without its packets
	pushes  int
	bytes   int
	closed  bool
	damage  Damage
}

// A heldGOF is what has come of one GOF.
type heldGOF struct {
	tag       uint16
	header    *Header // nil until it is whole
	fragments packet.Assembly
	packets   []packet.Packet // the others, unless it is known to be live
	live      *liveReceiver

	count, bytes int // of its packets
	touched      int // the push of the last
	begun        int // the frames up to the last that a packet names, if it is live
	flushed      int // those of them that wait no longer

	// Once it is in play:
	gof          *GOF
	lost         int // frames before it, until a Turn has said so
	played       int // frames
	whole        int // those of them before the first that is not
	repaired     int // as in a Turn
	baseRepaired bool
}

// Push takes a packet, and keeps a copy. It passes over any that is damaged, repeated or too late to be of use.
func (b *Buffer) Push(data []byte) error {
	intact := packet.Intact(data) && data[0] == packet.SyncByte
	if intact && packet.VersionOf(data) > Version {
		return errVersion(packet.VersionOf(data))
	}
	p, ok := packet.Parse(bytes.Clone(data))
	if !ok || !intact || packet.VersionOf(data) != Version {
		b.damage.Garbage += int64(len(data))
		return nil
	}
	g := b.hold(p.Tag, len(data)+strayCost)
	switch {
	case g == nil:
	case p.Kind != packet.KindHeader:
		g.add(p)
	case g.header == nil && g.fragments.Add(p) && g.fragments.Complete():
		h, err := parseHeader(g.fragments.Prefix())
		if g.fragments = (packet.Assembly{}); err != nil {
			return err
		}
		g.describe(h)
	}
	return nil
}

// hold returns the GOF of a tag, with room made for so many more bytes, or nil if its turn has passed.
func (b *Buffer) hold(tag uint16, size int) *heldGOF {
	for b.bytes+size > maxHeldBytes {
		i := slices.IndexFunc(b.held, func(g *heldGOF) bool { return g != b.current })
		if i < 0 {
			return nil
		}
		b.damage.Orphans += b.held[i].count
		b.drop(b.held[i])
	}
	i := slices.IndexFunc(b.held, func(g *heldGOF) bool { return g.tag == tag })
	if i < 0 {
		if latest := cmp.Or(b.current, b.last); latest != nil && latest.tag-tag <= tagWindow {
			return nil
		}
		i, b.held = len(b.held), append(b.held, &heldGOF{tag: tag})
	}
	g := b.held[i]
	b.pushes++
	g.count, g.touched, g.bytes, b.bytes = g.count+1, b.pushes, g.bytes+size, b.bytes+size
	return g
}

func (b *Buffer) drop(g *heldGOF) {
	b.held, b.bytes = slices.DeleteFunc(b.held, func(other *heldGOF) bool { return other == g }), b.bytes-g.bytes
}

func (g *heldGOF) describe(h *Header) {
	if g.header = h; h.Live {
		g.live = &liveReceiver{header: h}
		for _, p := range g.packets {
			g.live.add(p)
		}
		g.packets = nil
	}
}

func (g *heldGOF) add(p packet.Packet) {
	if g.begun = max(g.begun, p.Unit+1); g.live == nil {
		g.packets = append(g.packets, p)
		return
	}
	for _, p := range g.live.add(p) {
		if s := slotOf(p); s.Index < g.played && s.Layer <= g.header.Layers {
			g.repaired, g.baseRepaired = min(g.repaired, s.Index), g.baseRepaired || s.Layer == 0
		}
	}
}

// Flush ends the wait for all frames of which anything has come.
func (b *Buffer) Flush() {
	for _, g := range b.held {
		g.flushed = max(g.begun, 1)
	}
}

// Close says that no more packets will come.
func (b *Buffer) Close() { b.closed = true }

// Damage returns what has been found wrong with the GOFs that are done.
func (b *Buffer) Damage() Damage { return b.damage }

// ahead returns how many tags one GOF is after another, or 0 if it is not a near, later one.
func (g *heldGOF) ahead(of *heldGOF) int {
	return packet.Flag(g.tag-of.tag <= tagWindow, int(g.tag-of.tag))
}

// replaces reports whether a GOF is of another stream than one that has stopped.
func (g *heldGOF) replaces(old *heldGOF) bool {
	return g.header != nil && g.touched > old.touched && g.ahead(old) == 0 && old.ahead(g) == 0
}

// reach returns how many frames have begun, and how many of those wait no longer, counting from the start of a GOF of
// so many. It counts the packets of later GOFs too.
func (b *Buffer) reach(from *heldGOF, frames int) (begun, flushed, later int) {
	for _, g := range b.held {
		gofs := g.ahead(from)
		if g.replaces(from) {
			gofs = 1
		} else if gofs == 0 && g != from {
			continue
		}
		begun, later = max(begun, gofs*frames+max(min(g.begun, frames), 1)), later+min(gofs, 1)*g.count
		if g.flushed > 0 {
			flushed = max(flushed, gofs*frames+g.flushed)
		}
	}
	return begun, flushed, later
}

// overdue reports whether the wait is over for a frame of a GOF of so many.
func (b *Buffer) overdue(g *heldGOF, frames, frame int) bool {
	begun, flushed, _ := b.reach(g, frames)
	return b.closed || frame < flushed || begun-1 > frame+b.Wait
}
