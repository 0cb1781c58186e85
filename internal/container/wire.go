package container

import (
	"errors"
	"io"

	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/container/window"
)

// A Role is the part of a GOF that a packet serves.
type Role int

// The roles.
const (
	RoleOther       Role = iota // a header, control data, base parity, or no intact packet
	RoleBase                    // the base layer alone: a slice, a part of one, or a packed symbol
	RoleEnhancement             // the enhancement layers, or their protection
)

// A Label is what a packet says of itself.
type Label struct {
	Role Role
	// Slot is the unit served. What serves the whole GOF goes with the first unit of the base
	// layer, and a share or symbol that involves the enhancement with that of layer 1.
	Slot      Slot
	Tag       uint16 // names the GOF
	Header    bool   // it is a part of the GOF's header
	Continued bool   // a base packet goes on with the slice of the one before
	Payload   []byte // nil for a packed symbol of the base layer, which is no one slice
}

// LabelOf reads a packet. It reports false unless b is exactly one intact packet.
func LabelOf(b []byte) (Label, bool) {
	p, ok := packet.Parse(b)
	if !ok || !packet.Intact(b) {
		return Label{}, false
	}
	return labelOf(p), true
}

func labelOf(p packet.Packet) Label {
	l := Label{Tag: p.Tag, Header: p.Kind == packet.KindHeader, Payload: p.Payload}
	switch {
	case p.Kind == packet.KindBase:
		l.Role, l.Slot, l.Continued = RoleBase, slotOf(p), p.Continued
	case p.Kind == packet.KindSymbol:
		l.Role, l.Payload = RoleBase, nil
	case p.Kind > packet.KindBase && p.Kind <= packet.KindLastLayer:
		l.Role, l.Slot = RoleEnhancement, slotOf(p)
	case p.Kind == packet.KindWindow && window.Layer(p) == 0:
		l.Slot = Slot{Index: p.Unit}
	case p.Kind == packet.KindWindow:
		l.Role, l.Slot = RoleEnhancement, Slot{window.Layer(p), p.Unit}
	case p.Kind == packet.KindShare || p.Kind == packet.KindEarlyParity:
		l.Role, l.Slot = RoleEnhancement, Slot{Layer: 1}
	}
	return l
}

// EachPacket calls f with each intact packet of r, which f may keep, until f
// returns false. It fails if r has none.
func EachPacket(r io.Reader, f func([]byte) bool) (Damage, error) {
	s := newScanner(r)
	for {
		p, err := s.next()
		switch {
		case errors.Is(err, io.EOF) && s.packets == 0:
			return Damage{}, s.whyNoGOF()
		case errors.Is(err, io.EOF) || err == nil && !f(p.AppendTo(nil)):
			return Damage{Garbage: s.garbage}, nil
		case err != nil:
			return Damage{}, err
		}
	}
}

// HasSignature reports whether a file that starts with these bytes starts as a
// .wz stream does.
func HasSignature(start []byte) bool { return len(start) > 0 && start[0] == packet.SyncByte }
