package container

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
)

// maxStrayBytes bounds the packets that are held in the hope of a header.
// strayCost is what holding one takes beyond its payload.
const (
	maxStrayBytes = 32 << 20
	strayCost     = 128
)

// strays are the packets of GOFs whose header has not come.
type strays struct {
	packets []arrival
	bytes   int
}

func (s *strays) add(p arrival) bool {
	if s.bytes+strayCost+len(p.Payload) > maxStrayBytes {
		return false
	}
	s.packets, s.bytes = append(s.packets, p), s.bytes+strayCost+len(p.Payload)
	return true
}

// take removes and returns the packets of the GOFs that match.
func (s *strays) take(match func(gofID) bool) (taken []arrival) {
	s.packets = slices.DeleteFunc(s.packets, func(p arrival) bool {
		if !match(p.id) {
			return false
		}
		taken, s.bytes = append(taken, p), s.bytes-strayCost-len(p.Payload)
		return true
	})
	return taken
}

// salvage turns the packets of the GOFs that match into those that can be read with no header.
func (s *strays) salvage(like *Header, match func(gofID) bool) {
	for _, p := range s.take(match) {
		for _, plain := range like.Salvage(p.Packet) {
			plain.Tag = p.Tag
			s.add(arrival{plain, p.id})
		}
	}
}

// extent looks at the strays from 1 to limit tags away from a GOF, in a direction
// of 1 or -1. It returns the nearest and farthest distance, or zeros, and the
// number of frames that they show a GOF to have at least.
func (s *strays) extent(from gofID, direction, limit int) (nearest, farthest, frames int) {
	for _, p := range s.packets {
		d := int(int16(p.Tag-from.tag)) * direction
		if p.id.epoch != from.epoch || d < 1 || d > limit {
			continue
		}
		if nearest == 0 || d < nearest {
			nearest = d
		}
		farthest, frames = max(farthest, d), max(frames, 1)
		if p.Kind == packet.KindBase {
			frames = max(frames, p.Unit+1)
		}
	}
	return nearest, farthest, frames
}

// guess makes up a header for the first GOF of strays that comes before next,
// which is nil at the end of the input. It returns nil if there is no such GOF.
// It relies on every GOF of a stream but the last having the same length.
func (r *Reader) guess(next *Header, id gofID) (*Header, gofID) {
	before := r.header
	if like := cmp.Or(before, next); like != nil {
		r.strays.salvage(like, func(s gofID) bool { return next == nil || !id.precedes(s, 0) })
	}
	if skipped := int(id.tag - r.id.tag - 1); next != nil && r.continues(next, id) {
		d, _, _ := r.strays.extent(r.id, 1, skipped)
		if d == 0 || next.First-before.First != (skipped+1)*before.Frames {
			return nil, id
		}
		return before.neighbour(d*before.Frames, before.Frames, true), r.id.plus(d)
	}
	if before != nil && !before.Closes {
		if d, last, frames := r.strays.extent(r.id, 1, tagWindow); d > 0 && d < last {
			return before.neighbour(d*before.Frames, before.Frames, true), r.id.plus(d)
		} else if d > 0 {
			return before.neighbour(d*before.Frames, min(frames, before.Frames), frames == before.Frames), r.id.plus(d)
		}
	}
	if next != nil && !next.Opens {
		_, d, frames := r.strays.extent(id, -1, tagWindow)
		frames = max(frames+frames%next.Views(), next.Frames)
		if d > 0 && d*frames <= next.First {
			h := next.neighbour(-d*frames, frames, !next.Closes || d*frames == next.First)
			if h.Validate() == nil {
				return h, id.plus(-d)
			}
		}
	}
	return nil, id
}

func (id gofID) plus(n int) gofID { return gofID{id.epoch, id.tag + uint16(n)} }

// neighbour returns the likely header of the GOF that starts so many frames from
// h's. Its enhancement is given up unless it is sent unit by unit, and the number
// of frames is sure.
func (h *Header) neighbour(offset, frames int, sure bool) *Header {
	n := *h
	n.First += offset
	n.Opens, n.Closes, n.Excerpt = n.First == 0, false, false
	if h.Live && (offset > 0 || frames == h.Frames) { // Its parity and its end speak for themselves.
		return &n
	}
	n.Frames, n.Protection = frames+frames%h.Views(), layout.Protection{Live: h.Live}
	if !sure || h.Coded() {
		n.Layers = 0
	}
	n.present = bytes.Repeat([]byte{0xff}, n.presentSize())
	return &n
}
