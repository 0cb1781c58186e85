// Package container is the .wz container: a sequence of checksummed packets, the
// same in a file as on the wire.
//
// A GOF is a header and a list of units. Layer 0, the base layer, has a unit for
// each frame. An enhancement layer has one for the whole GOF, or one for each
// frame. Each unit starts a new packet.
//
// A Writer adds the protection that a header asks for, and a Reader uses it up, so
// that neither's caller sees parity. Package layout does that for them, and package
// protect decides how much there is to be. A live GOF is written frame by frame, with
// the parity of package window. A Buffer is a Reader for packets that come one by one.
package container

import (
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
)

// Version is the version of the container.
const Version = packet.Version

// Bounds on the size of a packet, overhead included.
const (
	MinPacketSize = 64
	MaxPacketSize = packet.MaxSize
)

// Overhead is the bytes that a packet adds to its payload. From fragment 128 of
// a unit it is one more, and so on as the varint grows.
const Overhead = packet.Overhead

// Errors that a Reader wraps.
var (
	// ErrInvalid means that the input is not a .wz stream, or is a broken one.
	ErrInvalid = packet.ErrInvalid
	// ErrUnsupported means that the stream is too new, or beyond a limit.
	ErrUnsupported = packet.ErrUnsupported
)

// A Slot is a unit's place in its GOF.
type Slot struct {
	Layer int // 0 is the base layer
	Index int // the frame, or 0 if the unit serves the whole GOF
}

func slotOf(p packet.Packet) Slot { return Slot{Layer: p.Kind - packet.KindBase, Index: p.Unit} }

// A Unit is what has arrived of one frame's base layer, or of a part of an
// enhancement layer.
type Unit struct {
	Slot
	NALs    [][]byte // base layer: the NAL units that arrived whole
	Data    []byte   // enhancement: the bytes up to the first gap
	Packets [][]byte // a rateless layer, in place of Data: nil for each that was lost
	Control []byte   // with the first rateless layer: the control data, if it is whole
}

func unitOf(s Slot, a *packet.Assembly) Unit {
	if s.Layer == 0 {
		return Unit{Slot: s, NALs: a.NALs()}
	}
	return Unit{Slot: s, Data: a.Prefix()}
}

// A GOF is a header and all its units.
type GOF struct {
	Header  Header
	Base    [][][]byte // NAL units by frame; nil if Header.ExternalBase
	Layers  [][][]byte // bytes by enhancement layer and unit, or by packet if they are rateless
	Control []byte     // what a rateless coder needs to read its layers
}

// NewGOF returns a GOF whose units are all empty.
func NewGOF(h *Header) *GOF {
	g := &GOF{Header: *h, Layers: make([][][]byte, h.Layers)}
	if !h.ExternalBase {
		g.Base = make([][][]byte, h.Frames)
	}
	for i := range g.Layers {
		g.Layers[i] = make([][]byte, h.Units())
	}
	return g
}

// Put stores a unit of this GOF.
func (g *GOF) Put(u Unit) {
	switch {
	case u.Layer == 0:
		g.Base[u.Index] = u.NALs
	case !g.Header.Rateless:
		g.Layers[u.Layer-1][u.Index] = u.Data
	case u.Layer == 1:
		g.Layers[0], g.Control = u.Packets, u.Control
	default:
		g.Layers[u.Layer-1] = u.Packets
	}
}

func (g *GOF) unit(s Slot) Unit {
	switch {
	case s.Layer == 0:
		return Unit{Slot: s, NALs: g.Base[s.Index]}
	case g.Header.Rateless:
		return Unit{Slot: s, Packets: g.Layers[s.Layer-1], Control: g.Control}
	}
	return Unit{Slot: s, Data: g.Layers[s.Layer-1][s.Index]}
}

// Layout returns the GOF as its protection sees it, with its source measured. They share their units.
func (g *GOF) Layout() *layout.GOF {
	l := g.Header.layout()
	l.Base, l.Units, l.Control = g.Base, g.Layers, g.Control
	l.Measure()
	return l
}
