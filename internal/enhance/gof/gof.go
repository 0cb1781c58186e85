// Package gof is what an enhancement coder is given of one group of frames, and
// what it gives back.
package gof

import (
	"context"

	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/yuv"
)

// MaxLayers is the greatest number of enhancement layers.
const MaxLayers = 8

// A Layer is a list of units, each a byte string that starts a new packet. It
// has one unit for the whole GOF, or one for each frame in forward order.
// Any unit may be empty. With a rateless coder, each unit is instead the layer's part of one
// packet, and any of them will do in place of another.
type Layer [][]byte

// Damage says how far a macroblock of side information can be trusted.
type Damage uint8

// The kinds of damage.
const (
	Clean   Damage = iota
	Tainted        // it was predicted from one that was lost
	Lost           // it was concealed
)

// Macroblock is the side, in luma samples, of the squares that have a Damage.
const Macroblock = 16

// SideInfo is one frame of side information.
type SideInfo struct {
	Frame  *yuv.Frame
	Damage []Damage // in raster order; nil if it is not known
}

// Unmapped returns frames as side information that has no damage map.
func Unmapped(frames []*yuv.Frame) (side []SideInfo) {
	for _, f := range frames {
		side = append(side, SideInfo{Frame: f})
	}
	return side
}

// MotionBlock is the side, in luma samples, of the squares that have a vector in a Motion.
const MotionBlock = 8

// Motion is the vectors of one frame of a base layer: x and y, in quarter samples, towards the frame before.
type Motion struct {
	Cols    int
	Vectors [][2]int16 // in raster order
}

// A Job is one GOF to encode.
type Job struct {
	Source []*yuv.Frame
	Base   []*yuv.Frame // the decoded base layer, in the source's format
	Motion []Motion     // of each frame of Base, or nil if it is not known
	Layers int

	// Step is the finest quantizer step, in 8-bit levels on an orthonormal DCT.
	// If it is zero, the coder fills Budget instead, and does not exceed it.
	Step float64
	// Budget is the size of all layers on the wire, in bytes.
	Budget int
	// WireSize returns the bytes on the wire of a unit of n bytes.
	WireSize func(n int) int

	// Margin scales the parity that is added for side information other than Base: 0 is none, and 1 the usual.
	Margin float64
	// BaseLoss is a share of the base layer's slices whose loss is to be repaired, whatever the Margin.
	BaseLoss   float64
	BaseSlices int // how many there are

	// Light has a framewise coder save time, at some cost in quality. It holds from a GOF's first frame to its last.
	Light bool

	Rateless // for a rateless coder only

	Pool *par.Pool
}

// A Place is that of a frame in a GOF that is coded frame by frame.
type Place struct{ Frame, Frames int }

// Left counts the frames from this one on.
func (p Place) Left() int { return p.Frames - p.Frame }

// A FrameEncoder codes GOFs frame by frame, with no look at any later frame.
type FrameEncoder interface {
	// Encode takes a job of one frame, whose Budget is for it and the rest of its GOF, and gives one unit
	// of each layer. A GOF may stop after any frame. The caller is inside job.Pool.Do.
	Encode(ctx context.Context, job Job, at Place) (*Encoded, error)
}

// Rehearsal is how many frames a FrameEncoder needs in order to know the video. Where they are
// at hand, it pays to code the first so many twice: the key frame then gets its proper share.
const Rehearsal = 3

// A FrameDecoder decodes one such GOF.
type FrameDecoder interface {
	// Decode takes one frame, and returns it with the Stats of the GOF up to there. It may go back to a
	// frame for which more has arrived, but not before settled. in.Layers must not rise from one frame to the next.
	Decode(ctx context.Context, in Received, at Place, settled int) (*yuv.Frame, Stats, error)
}

// Rateless describes the channel to a coder that protects its own layers.
type Rateless struct {
	Payload int // the most bytes in a packet, which holds one unit of each layer
	// Tolerance returns the share of its units that a layer must be able to lose.
	Tolerance func(layer int) float64
	// ControlSize returns the bytes on the wire of n bytes of Encoded.Control,
	// with their protection.
	ControlSize func(n int) int
}

// Encoded is the result of a Job.
type Encoded struct {
	Layers []Layer      // Job.Layers of them
	Frames []*yuv.Frame // what the decoder makes of all layers; nil if not known
	Stats  Stats
	// Control is what a rateless coder needs to read its layers. It must arrive whole.
	Control []byte
}

// Received returns what a decoder has if all of e arrives.
func (e *Encoded) Received(side []SideInfo, pool *par.Pool) Received {
	return Received{
		Format: side[0].Frame.Format, Frames: len(side), Layers: len(e.Layers), Pool: pool,
		SideInfo: func(i int) (SideInfo, error) { return side[i], nil },
		Unit:     func(layer, i int) []byte { return e.Layers[layer][i] },
		Control:  func() []byte { return e.Control },
	}
}

// Received is what a decoder has of one GOF. Its functions may block until the
// packets are in.
type Received struct {
	Format yuv.Format
	Frames int
	Layers int // how many to decode, at least 1
	// SideInfo returns frame i of the side information, in Format. It is called
	// once for each frame, in order.
	SideInfo func(i int) (SideInfo, error)
	// Unit returns as much of the start of unit i of a layer as has arrived.
	// Layers count from 0, the first enhancement layer.
	Unit func(layer, i int) []byte
	// Control returns Encoded.Control, or nil if it did not arrive whole.
	Control func() []byte

	Pool *par.Pool
}

// PassThrough emits the side information as it is.
func (r Received) PassThrough(emit func(*yuv.Frame) error) error {
	for f := range r.Frames {
		side, err := r.SideInfo(f)
		if err == nil {
			err = emit(side.Frame)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Frame returns frame f of a framewise GOF, as a FrameDecoder takes it.
func (r Received) Frame(f int) Received {
	one := r
	one.Frames = 1
	one.SideInfo = func(int) (SideInfo, error) { return r.SideInfo(f) }
	one.Unit = func(layer, _ int) []byte { return r.Unit(layer, f) }
	return one
}

// Stats counts Slepian-Wolf codewords. FGS leaves it zero.
type Stats struct {
	Planes       int // codewords sent or received
	Failed       int // of those, the ones that did not decode
	SyndromeBits int // bits sent for the ones that did
	IdealBits    int // their ideal length under the decoder's model
	Unrelated    int // GOFs whose side information fitted so little that it was shown as it is
}

// Add adds t to s.
func (s *Stats) Add(t Stats) {
	s.Planes += t.Planes
	s.Failed += t.Failed
	s.Unrelated += t.Unrelated
	s.SyndromeBits += t.SyndromeBits
	s.IdealBits += t.IdealBits
}
