package container

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wz-codec/wz/internal/container/packet"
)

// reorderWindow is how many later packets may overtake one before it counts as lost.
const reorderWindow = 64

// A Reader puts packets back into GOFs and units. It tolerates garbage, loss,
// duplicates and modest reordering. On an undamaged stream it never reads past
// the unit that it returns, or past its GOF if that is protected or rateless.
type Reader struct {
	scanner scanner
	eof     bool
	queue   []arrival // packets that came before their turn
	strays  strays
	damage  Damage

	demand int64 // samples, in the GOFs before this one
	owed   int64 // the least bytes of the GOFs that CheckStart has passed

	header *Header
	id     gofID
	slots  []Slot        // the units still to come
	due    map[Slot]bool // those of them that have packets
	room   int64         // how many more bytes the GOF may have
	early  earlyRepair
	live   *liveReceiver // until a live GOF has been read to its end
	whole  *GOF          // a coded GOF, once it has been repaired

	opening  uint16 // the tag of the first GOF played of this stream
	openedAt int    // the count of packets when it began
	epoch    int
}

// A gofID tells GOFs apart. The epoch counts how often the stream has started
// over with the same tags, as a file joined to itself does.
type gofID struct {
	epoch int
	tag   uint16
}

type arrival struct {
	packet.Packet
	id gofID
}

// NewReader returns a Reader of r.
func NewReader(r io.Reader) *Reader {
	return &Reader{scanner: newScanner(r)}
}

// Damage returns what has been found wrong so far.
func (r *Reader) Damage() Damage {
	d := r.damage
	d.Garbage = r.scanner.garbage
	return d
}

// NextUnit returns the GOF's next unit in the order of sending, as soon as it is
// complete or known to be damaged. Every unit is returned once, even an empty or
// lost one, and then io.EOF. A live GOF may end before the units that its header has.
func (r *Reader) NextUnit() (Unit, error) {
	if len(r.slots) == 0 {
		if r.live != nil {
			return Unit{}, cmp.Or(r.finishLive(), io.EOF)
		}
		return Unit{}, io.EOF
	}
	u := Unit{Slot: r.slots[0]}
	switch {
	case r.live != nil:
		unit, ok, err := r.nextLiveUnit(u.Slot)
		if !ok {
			return Unit{}, cmp.Or(err, r.finishLive(), io.EOF)
		}
		u = unit
	case r.header.Coded():
		if r.whole == nil {
			if err := r.gather(); err != nil {
				return Unit{}, err
			}
		}
		u = r.whole.unit(u.Slot)
	case r.due[u.Slot]:
		a, err := r.collect(u.Slot)
		if err != nil {
			return Unit{}, err
		}
		u = unitOf(u.Slot, a)
		if !a.Complete() {
			r.damage.Units++
			r.damage.Lost += a.Missing()
			r.damage.Truncated = r.damage.Truncated || r.eof && len(r.queue) == 0 && !a.Ended
		}
	}
	r.slots = r.slots[1:]
	delete(r.due, u.Slot)
	return u, nil
}

func (r *Reader) collect(s Slot) (*packet.Assembly, error) {
	a := &packet.Assembly{}
	err := r.await(a.Complete, func(p packet.Packet) bool {
		if p.Kind != packet.KindEarlyParity && slotOf(p) != s {
			return false
		}
		r.early.add(p)
		if p.Kind != packet.KindEarlyParity && a.Add(p) {
			r.room -= int64(p.Size())
		}
		return true
	})
	if err != nil || a.Complete() || s.Layer == 0 {
		return a, err
	}
	for _, p := range r.queue {
		if p.id == r.id {
			r.early.add(p.Packet)
		}
	}
	if p, ok := r.early.recover(); ok && slotOf(p) == s && a.Add(p) {
		r.damage.Lost++
		r.damage.Repaired++
	}
	return a, nil
}

// gather reads all of a coded GOF, and repairs it.
func (r *Reader) gather() error {
	g, l := NewGOF(r.header), r.header.layout()
	l.Base, l.Units = g.Base, g.Layers
	in := l.NewReceiver(r.header.room())
	err := r.await(func() bool { return in.Missing == 0 }, func(p packet.Packet) bool {
		if in.Add(p) {
			r.room -= int64(p.Size())
		}
		return true
	})
	if err != nil {
		return err
	}
	in.Repair()
	r.damage.Lost += in.Missing
	r.damage.Repaired += in.Repaired
	r.damage.Units += in.Incomplete
	r.damage.Truncated = r.damage.Truncated || r.eof && r.scanner.cut && in.Missing > 0 && len(r.queue) == 0
	g.Control = l.Control
	r.whole, r.due = g, nil
	return nil
}

// await offers the GOF's packets to take, until done or until the rest count as lost.
func (r *Reader) await(done func() bool, take func(packet.Packet) bool) error {
	for {
		r.queue = slices.DeleteFunc(r.queue, func(p arrival) bool { return p.id == r.id && take(p.Packet) })
		if r.room < 0 {
			return fmt.Errorf("%w: the GOF at frame %d is several times larger than its raw video", ErrInvalid, r.header.First)
		}
		if done() || r.eof || len(r.queue) >= reorderWindow {
			return nil
		}
		if err := r.receive(); err != nil {
			return err
		}
	}
}

// EachGOF calls f with all that arrives of each GOF, to the end of the input.
func (r *Reader) EachGOF(f func(*GOF) error) error {
	for {
		h, _, err := r.NextGOF()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		g, err := r.ReadUnits(NewGOF(h), nil)
		if err == nil {
			err = f(g)
		}
		if err != nil {
			return err
		}
	}
}

// ReadUnits puts the units of the GOF that NextGOF has opened in g, and calls each, if set, after every one. It
// returns the GOF as it turned out, which shares those units: a live one may be shorter than its header, or close the stream.
func (r *Reader) ReadUnits(g *GOF, each func(Slot) error) (*GOF, error) {
	for {
		u, err := r.NextUnit()
		if errors.Is(err, io.EOF) {
			return g.under(r.header), nil
		} else if err == nil {
			g.Put(u)
		}
		if err == nil && each != nil {
			err = each(u.Slot)
		}
		if err != nil {
			return nil, err
		}
	}
}

// receive reads one packet, and queues it unless it is of no use.
func (r *Reader) receive() error {
	p, err := r.scanner.next()
	if err != nil {
		r.eof = errors.Is(err, io.EOF)
		if r.eof {
			return nil
		}
		return err
	}
	if r.startsOver(p) {
		r.epoch++
		r.openedAt = r.scanner.packets
	}
	a := arrival{p, gofID{r.epoch, p.Tag}}
	duplicate := slices.ContainsFunc(r.queue, func(q arrival) bool {
		return q.id == a.id && slotOf(q.Packet) == slotOf(a.Packet) && q.Fragment == a.Fragment
	})
	// Other GOFs pass over the kind that a live one has for its parity, which never comes first.
	wanted := p.Kind != packet.KindWindow || r.header != nil && r.header.Live || slices.ContainsFunc(r.queue, func(q arrival) bool { return q.id == a.id })
	if wanted && !duplicate && !r.stale(a) {
		r.queue = append(r.queue, a)
	}
	return nil
}

// stale reports whether a packet's turn has passed.
func (r *Reader) stale(p arrival) bool {
	if p.id == r.id && (r.live != nil || len(r.due) > 0 && (r.header.Coded() || p.Kind == packet.KindEarlyParity)) {
		return p.Kind == packet.KindHeader
	}
	return p.id.epoch == r.id.epoch && r.played(p.Tag) && (p.id != r.id || !r.due[slotOf(p.Packet)])
}
