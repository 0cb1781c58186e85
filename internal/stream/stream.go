// Package stream is the .wz container: a sequence of checksummed packets, the
// same in a file as on the wire.
//
// A GOF is a header and a list of units. Layer 0, the base layer, has a unit for
// each frame. An enhancement layer has one for the whole GOF, or one for each
// frame. Each unit starts a new packet.
package stream

import "errors"

// Errors that a Reader wraps.
var (
	// ErrInvalid means that the input is not a .wz stream, or is a broken one.
	ErrInvalid = errors.New("invalid stream")
	// ErrUnsupported means that the stream is too new, or beyond a limit.
	ErrUnsupported = errors.New("unsupported stream")
)

// A Slot is a unit's place in its GOF.
type Slot struct {
	Layer int // 0 is the base layer
	Index int // the frame, or 0 if the unit serves the whole GOF
}

// A Unit is what has arrived of one frame's base layer, or of a part of an
// enhancement layer.
type Unit struct {
	Slot
	NALs [][]byte // base layer: the NAL units that arrived whole
	Data []byte   // enhancement: the bytes up to the first gap
}

// A GOF is a header and all its units.
type GOF struct {
	Header Header
	Base   [][][]byte // NAL units by frame; nil if Header.ExternalBase
	Layers [][][]byte // bytes by enhancement layer and unit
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
	if u.Layer == 0 {
		g.Base[u.Index] = u.NALs
	} else {
		g.Layers[u.Layer-1][u.Index] = u.Data
	}
}
