package cast

import (
	"bytes"
	"errors"
	"slices"
	"time"

	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// A liveStream is the one of which a timeline has had the latest packets. Each lap of a session is another.
type liveStream struct {
	session wire.Session
	lap     uint16
	open    bool

	// The packets of a header wait until it is whole, and has been checked.
	tag    uint16
	header [][]byte
	passed bool
}

// maxHeaderPackets is room for a few copies of the longest header.
const maxHeaderPackets = 512

// passLive returns the entry of a live delivery, unless that is of a stream which has been left.
func (t *timeline) passLive(d *delivery) (entry, bool) {
	s, e := &t.stream, entry{live: d, at: d.at, lasts: d.Duration}
	sameSession := s.open && d.Session == s.session
	if sameSession && int16(d.Lap-s.lap) < 0 {
		return e, false
	}
	if e.restart = !sameSession || d.Lap != s.lap; e.restart {
		*s = liveStream{session: d.Session, lap: d.Lap, open: true}
	}
	switch label, _ := container.LabelOf(d.live); {
	case d.silence:
	case !label.Header:
		e.packets = [][]byte{d.live}
	default:
		e.packets = t.passHeader(label.Tag, d.live)
	}
	return e, true
}

// passHeader takes a packet of a header, and returns them all once that has been accepted.
func (t *timeline) passHeader(tag uint16, b []byte) [][]byte {
	s := &t.stream
	if tag != s.tag || len(s.header) == maxHeaderPackets {
		s.tag, s.header, s.passed = tag, nil, false
	}
	if s.passed {
		return nil
	}
	s.header = append(s.header, b)
	h, _, err := container.NewReader(bytes.NewReader(slices.Concat(s.header...))).NextGOF()
	if errors.Is(err, container.ErrInvalid) || err == nil && !h.Live {
		return nil
	} else if err == nil {
		err = t.checkHeader(h)
	}
	if s.passed = true; err != nil {
		t.refuse(err)
		return nil
	}
	t.accept(h)
	return s.header
}

// A meter measures the live packets of one GOF after another.
type meter struct {
	gofs           uint32
	last           wire.GOF
	from, to       uint32 // their serials
	packets, bytes int
}

func (m *meter) add(d *delivery) {
	if d.silence {
		return
	}
	if d.Session != m.last.Session {
		*m = meter{from: d.serial, to: d.serial}
	}
	if int32(d.serial-m.to) >= 0 {
		m.to = d.serial + 1
	}
	m.last, m.packets, m.bytes = d.GOF, m.packets+1, m.bytes+d.bytes
}

// take describes a GOF of so many frames, of which at most so many layers were wanted, and starts on the next.
func (m *meter) take(frames, layers int) Progress {
	p := Progress{
		GOF: m.gofs, Frames: frames, Offered: m.last.Count - 1, Chosen: min(m.last.Count-1, layers),
		Kbps: kbps(float64(m.bytes), m.last.Period()*time.Duration(max(frames, 1))+1),
	}
	if sent := float64(m.to - m.from); sent > 0 {
		p.Loss = max(1-float64(m.packets)/sent, 0)
	}
	p.Layers = p.Chosen
	m.gofs, m.from, m.packets, m.bytes = m.gofs+1, m.to, 0, 0
	return p
}

// An assembler is a timeline that gives live streams as whole GOFs too, repaired and without their parity.
type assembler struct {
	*timeline
	layers int
	buffer *container.Buffer
	meter  meter
	faults int // the units that were not whole, up to the last GOF
	lost   int // frames before the GOF in play
	ready  []entry
}

func (a *assembler) next() entry {
	for len(a.ready) == 0 {
		e := a.timeline.next()
		if a.buffer != nil && (e.live == nil || e.restart) {
			a.buffer.Close()
			a.collect()
			a.buffer = nil
		}
		if e.live == nil {
			if e.gof != nil && len(a.ready) > 0 { // It was placed before them.
				a.number -= e.Frames
				e.Concealed += a.place(&e.gof.Header)
			}
			a.ready = append(a.ready, e)
			break
		}
		if a.buffer == nil {
			a.buffer, a.faults = &container.Buffer{Wait: container.WindowFrames}, 0
		}
		a.meter.add(e.live)
		for _, b := range e.packets {
			_ = a.buffer.Push(b) // One that makes no sense is as good as lost.
		}
		a.collect()
	}
	e := a.ready[0]
	a.ready = a.ready[1:]
	return e
}

// collect takes the GOFs that are done.
func (a *assembler) collect() {
	for {
		turn, err := a.buffer.Next(gof.MaxLayers)
		if turn == nil || err != nil {
			return
		}
		if a.lost += turn.Lost; !turn.Done {
			continue
		}
		g, faults := turn.GOF, a.buffer.Damage().Units
		e := entry{gof: g, Progress: a.meter.take(g.Header.Frames, a.layers)}
		e.Layers = min(e.Layers, g.Header.Layers)
		g.Header.Layers, g.Layers, g.Header.Protection = e.Layers, g.Layers[:e.Layers], layout.Protection{Live: true}
		a.widenGap(uint32(a.lost), &delivery{GOF: a.meter.last})
		e.Concealed, e.Damaged = a.place(&g.Header), faults > a.faults
		a.ready, a.faults, a.lost = append(a.ready, e), faults, 0
	}
}
