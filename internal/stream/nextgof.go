package stream

import (
	"io"
	"slices"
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
)

// NextGOF returns the next header, or io.EOF. lost is the number of frames
// between the GOF before and this one, whose own headers never came.
func (r *Reader) NextGOF() (h *Header, lost int, err error) {
	r.slots, r.due = nil, nil
	for {
		exhausted := r.eof || len(r.queue) >= headerWindow
		for i, p := range r.queue {
			if p.kind != kindHeader || p.fragment != 0 {
				continue
			}
			h, err := r.headerOf(p.id)
			if err != nil {
				return nil, 0, err
			}
			if h != nil && (r.expected(h, p.id) || exhausted && p.id == r.queue[0].id) && !r.echo(h, p.id) {
				return h, r.open(h, i), nil
			}
		}
		switch {
		case !exhausted:
			if err := r.receive(); err != nil {
				return nil, 0, err
			}
		case len(r.queue) > 0:
			r.abandon(r.queue[0])
			r.queue = r.queue[1:]
		case r.header == nil:
			return nil, 0, r.scanner.whyNoGOF()
		default:
			r.damage.Truncated = r.damage.Truncated || !r.header.Closes
			return nil, 0, io.EOF
		}
	}
}

// headerOf returns a GOF's header if all of it is in the queue, otherwise nil.
func (r *Reader) headerOf(id gofID) (*Header, error) {
	var a assembly
	for _, p := range r.queue {
		if p.id == id && p.kind == kindHeader {
			a.add(p.packet)
		}
	}
	if !a.complete() {
		return nil, nil
	}
	return parseHeader(a.prefix())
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
func (r *Reader) startsOver(p packet) bool {
	if r.header == nil || p.tag != r.opening || p.kind != kindHeader || p.fragment != 0 {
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
	missing := 0
	for _, s := range h.Slots() {
		if h.sent(s) {
			missing++
		}
	}
	missing = min(missing, reorderWindow/2)
	for _, p := range r.queue {
		if p.id == id && p.kind != kindHeader {
			missing--
		}
	}
	return missing > 0
}

func (r *Reader) abandon(p arrival) {
	if !r.played(p.tag) {
		r.damage.Orphans++
	}
}

// open starts on the GOF whose header begins at r.queue[at], and returns the
// number of frames lost before it.
func (r *Reader) open(h *Header, at int) (lost int) {
	id := r.queue[at].id
	earlier := slices.DeleteFunc(slices.Clone(r.queue[:at]), func(p arrival) bool {
		passed := p.id.epoch != id.epoch || p.tag-id.tag > tagWindow
		if passed {
			r.abandon(p)
		}
		return passed
	})

	skipped := int(id.tag - r.id.tag - 1)
	if before := r.header; before != nil && !before.Closes && !h.Opens && skipped < tagWindow {
		if gap := h.First - before.First - before.Frames; gap > 0 && gap <= skipped*MaxFrames {
			lost = gap
		}
	} else {
		r.damage.Truncated = r.damage.Truncated || before != nil && !before.Closes
		r.damage.Headless = r.damage.Headless || !h.Opens
		r.opening, r.openedAt = id.tag, r.scanner.packets
	}

	r.header, r.id, r.slots, r.due = h, id, h.Slots(), map[Slot]bool{}
	for _, s := range r.slots {
		if h.sent(s) {
			r.due[s] = true
		}
	}
	r.room = maxExpansion*int64(h.Frames)*int64(h.Video.Format.Samples()) + unitSlack*int64(len(r.slots))
	r.queue = slices.DeleteFunc(append(earlier, r.queue[at:]...), r.stale)
	return lost
}
