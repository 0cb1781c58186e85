package container

import (
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/container/packet"
)

const (
	// headerWindow is how many packets are held while looking for a header. It
	// is enough for the longest header in the smallest packets.
	headerWindow = 2 * reorderWindow
	// tagWindow is how far apart the tags of GOFs that are near each other can be.
	tagWindow = 64
	// maxExpansion bounds a GOF's bytes for each of its samples, and unitSlack
	// allows for the overhead of tiny frames.
	maxExpansion = 8
	unitSlack    = 4096
	// maxRedundancy is how many times more a protected GOF may have.
	maxRedundancy = 16
)

// NextGOF returns the next header, or io.EOF. lost is the number of frames
// between the GOF before and this one, of which nothing can be played.
func (r *Reader) NextGOF() (h *Header, lost int, err error) {
	r.slots, r.due, r.whole, r.live, r.early = nil, nil, nil, nil, earlyRepair{}
	h, id, err := r.findHeader()
	if err != nil {
		return nil, 0, err
	}
	if h != nil {
		r.abandonBefore(id)
	}
	if guess, at := r.guess(h, id); guess != nil {
		r.damage.Guessed++
		return r.open(guess, at)
	}
	r.damage.Orphans += len(r.strays.take(func(s gofID) bool { return h == nil || !id.precedes(s, 0) }))
	switch {
	case h != nil:
		return r.open(h, id)
	case r.header == nil:
		return nil, 0, r.scanner.whyNoGOF()
	}
	r.damage.Truncated = r.damage.Truncated || !r.header.Closes
	return nil, 0, io.EOF
}

// precedes reports whether other is a near GOF, at least so many tags later.
func (id gofID) precedes(other gofID, least uint16) bool {
	return id.epoch == other.epoch && other.tag-id.tag >= least && other.tag-id.tag <= tagWindow
}

// findHeader reads until it has the header whose turn is next, or nil at the end.
func (r *Reader) findHeader() (*Header, gofID, error) {
	for {
		exhausted, earliest := r.eof || len(r.queue) >= headerWindow, 0
		for i, p := range r.queue {
			if exhausted && p.id.precedes(r.queue[earliest].id, 1) {
				earliest = i
			}
		}
		var tried []gofID
		for _, p := range r.queue {
			if p.Kind != packet.KindHeader || p.Fragment != 0 || slices.Contains(tried, p.id) {
				continue
			}
			tried = append(tried, p.id)
			h, err := r.headerOf(p.id)
			if err != nil || h != nil && (r.expected(h, p.id) || exhausted && p.id == r.queue[earliest].id) && !r.echo(h, p.id) {
				return h, p.id, err
			}
		}
		switch {
		case !exhausted:
			if err := r.receive(); err != nil {
				return nil, gofID{}, err
			}
		case len(r.queue) == 0:
			return nil, gofID{}, nil
		default:
			r.abandon(r.queue[earliest])
			r.queue = slices.Delete(r.queue, earliest, earliest+1)
		}
	}
}

// headerOf returns a GOF's header if all of it is in the queue, otherwise nil.
func (r *Reader) headerOf(id gofID) (*Header, error) {
	var a packet.Assembly
	for _, p := range r.queue {
		if p.id == id && p.Kind == packet.KindHeader {
			a.Add(p.Packet)
		}
	}
	if !a.Complete() {
		return nil, nil
	}
	return parseHeader(a.Prefix())
}

// expected reports whether no other GOF can be due before this one.
func (r *Reader) expected(h *Header, id gofID) bool {
	if r.header == nil || r.header.Closes {
		return h.Opens
	}
	return id.tag == r.id.tag+1
}

// played reports whether a tag is that of a recent GOF of this stream.
func (r *Reader) played(tag uint16) bool {
	return r.header != nil && r.id.tag-tag <= min(r.id.tag-r.opening, tagWindow)
}

// startsOver reports whether p is the stream's first packet again, too late to
// be a duplicate, or after the end of the stream.
func (r *Reader) startsOver(p packet.Packet) bool {
	if r.header == nil || p.Tag != r.opening || p.Kind != packet.KindHeader || p.Fragment != 0 || p.Unit != 0 {
		return false
	}
	if r.header.Closes && len(r.due) == 0 && r.epoch == r.id.epoch {
		return true
	}
	// Tags also come round again in a long stream.
	return r.scanner.packets-r.openedAt > reorderWindow && r.opening-r.id.tag-1 > tagWindow
}

// echo reports whether a GOF that has been played has come again with too few
// packets to be more than late duplicates.
func (r *Reader) echo(h *Header, id gofID) bool {
	if !r.played(id.tag) {
		return false
	}
	missing, frames := 0, h.Frames
	if i := slices.IndexFunc(r.queue, func(p arrival) bool { return p.id == id && p.Kind == packet.KindControl }); h.Live && i >= 0 {
		frames = r.queue[i].Unit + 1 // by its end mark
	}
	for _, s := range h.Slots() {
		if s.Index < frames && h.sent(s) {
			missing++
		}
	}
	missing = min(missing, reorderWindow/2)
	for _, p := range r.queue {
		if p.id == id && p.Kind != packet.KindHeader {
			missing--
		}
	}
	return missing > 0
}

func (r *Reader) abandon(p arrival) {
	if !r.played(p.Tag) && !r.strays.add(p) {
		r.damage.Orphans++
	}
}

// abandonBefore clears the queue of packets that came before a GOF's header, and
// are not of it or of the GOFs after it.
func (r *Reader) abandonBefore(id gofID) {
	reached := false
	r.queue = slices.DeleteFunc(r.queue, func(p arrival) bool {
		reached = reached || p.id == id && p.Kind == packet.KindHeader
		passed := !reached && !id.precedes(p.id, 0)
		if passed {
			r.abandon(p)
		}
		return passed
	})
}

// continues reports whether a GOF is a later one of the stream that is playing.
func (r *Reader) continues(h *Header, id gofID) bool {
	return r.header != nil && !r.header.Closes && !h.Opens && id.tag-r.id.tag-1 < tagWindow
}

// open starts on a GOF, and returns what NextGOF does.
func (r *Reader) open(h *Header, id gofID) (_ *Header, lost int, _ error) {
	if before := r.header; r.continues(h, id) {
		if gap := h.First - before.First - before.Frames; gap > 0 && gap <= int(id.tag-r.id.tag-1)*MaxFrames {
			lost = gap
		}
	} else {
		r.damage.Truncated = r.damage.Truncated || before != nil && !before.Closes
		r.damage.Headless = r.damage.Headless || !h.Opens
		r.opening, r.openedAt = id.tag, r.scanner.packets
	}
	if err := r.charge(r.header, lost); err != nil {
		return nil, 0, err
	}

	r.header, r.id, r.slots, r.due, r.room = h, id, h.Slots(), map[Slot]bool{}, h.room()
	for _, s := range r.slots {
		if h.sent(s) || h.Coded() {
			r.due[s] = true
		}
	}
	if h.Live {
		r.live = &liveReceiver{header: h}
	}
	own := r.strays.take(func(s gofID) bool { return s == id })
	r.queue = slices.DeleteFunc(append(own, r.queue...), r.stale)
	return h, lost, nil
}
