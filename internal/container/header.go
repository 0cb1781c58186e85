package container

import (
	"errors"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// Limits on a GOF.
const (
	MaxFrames  = 256
	maxSamples = 1 << 31 // twenty frames of 8K 4:4:4
)

// A Header describes a GOF wholly, so that a reader can start at any one.
type Header struct {
	Video      yuv.Header
	First      int // the first frame's number in the encoder's input
	Frames     int
	PacketSize int

	Opens        bool // this is the first GOF of a stream
	Closes       bool // this is the last
	Excerpt      bool // the encoder's input may have gone on after the last
	ExternalBase bool // the base layer is not in the stream
	Framewise    bool // layers have a unit for each frame, and are sent frame by frame
	Rateless     bool // a layer is any number of units, each one packet; there is control data
	Stereo       bool // the frames are a left and a right view in turn

	Code, Preset, Model int // choose the enhancement coder; opaque to this package
	Layers              int // enhancement layers

	Params [][]byte // the base layer's SPS and PPS

	layout.Protection

	present []byte // a bit for each enhancement Unit: whether it has any packets
}

// Units returns the number of units in each enhancement layer.
func (h *Header) Units() int {
	if h.Framewise {
		return h.Frames
	}
	return 1
}

// layout returns what a GOF's protection needs to know of its header.
func (h *Header) layout() *layout.GOF {
	return &layout.GOF{
		Protection: h.Protection, Frames: h.Frames, Layers: h.Layers, PacketSize: h.PacketSize,
		ExternalBase: h.ExternalBase, Rateless: h.Rateless, Stereo: h.Stereo,
	}
}

// Coded reports whether the GOF's packets are read all together, and not unit by unit.
func (h *Header) Coded() bool { return h.layout().Coded() }

// SliceRoom returns the size of the longest base slice that takes one packet.
func (h *Header) SliceRoom() int {
	if h.Live {
		return h.liveRoom()
	}
	return h.layout().SliceRoom()
}

// Budget returns the GOF's part of a rate in kb/s, in bytes.
func (h *Header) Budget(kbps float64) int {
	return int(min(kbps*125*h.Video.Rate.Seconds(h.Frames), math.MaxInt32))
}

// Validate checks h against the limits of the format.
func (h *Header) Validate() error {
	if err := h.Video.Validate(); err != nil {
		return err
	}
	longest := min(MaxFrames, int(maxSamples/int64(h.Video.Format.Samples())))
	switch {
	case h.Frames < 1 || h.Frames > longest:
		return fmt.Errorf("a GOF of %d frames: at %v it must have 1 to %d", h.Frames, h.Video.Format, longest)
	case h.PacketSize < MinPacketSize || h.PacketSize > MaxPacketSize:
		return fmt.Errorf("a packet size of %d: it must be %d to %d bytes", h.PacketSize, MinPacketSize, MaxPacketSize)
	case !h.paired():
		return errors.New("a stereo GOF must have its base layer, and a right frame for each left one")
	case h.Rateless && h.Framewise:
		return errors.New("rateless layers cannot be sent frame by frame")
	case h.Live && (!h.Framewise || h.Stereo):
		return errors.New("a live GOF must be framewise, and have one view")
	case h.Layers < 0 || h.Layers > gof.MaxLayers:
		return fmt.Errorf("%d layers: there can be at most %d", h.Layers, gof.MaxLayers)
	}
	return nil
}

// Slots lists every unit in the order of sending.
func (h *Header) Slots() (slots []Slot) {
	for f := range h.Frames {
		slots = append(slots, h.slotsOf(f)...)
	}
	return slots
}

// slotsOf lists those that are sent with a frame.
func (h *Header) slotsOf(f int) (slots []Slot) {
	if !h.ExternalBase {
		slots = append(slots, Slot{0, f})
	}
	for layer := 1; layer <= h.Layers && (h.Framewise || f == h.Frames-1); layer++ {
		slots = append(slots, Slot{layer, min(f, h.Units()-1)})
	}
	return slots
}

func (h *Header) presentSize() int { return (h.Layers*h.Units() + 7) / 8 }

func (h *Header) presentBit(s Slot) (index int, mask byte) {
	n := (s.Layer-1)*h.Units() + s.Index
	return n / 8, 1 << (n % 8)
}

// sent reports whether a unit has any packets.
func (h *Header) sent(s Slot) bool {
	if s.Layer == 0 {
		return true
	}
	index, mask := h.presentBit(s)
	return h.present[index]&mask != 0
}

// Expect says which enhancement units have packets.
func (h *Header) Expect(has func(Slot) bool) {
	present := make([]byte, h.presentSize())
	for _, s := range h.Slots() {
		if s.Layer > 0 && has(s) {
			index, mask := h.presentBit(s)
			present[index] |= mask
		}
	}
	h.present = present
}

// UnitSize returns the bytes on the wire of an enhancement unit of n bytes.
func (h *Header) UnitSize(n int) int {
	if h.Live {
		return n + fixed.CeilDiv(n, h.liveRoom())*(Overhead+1)
	}
	return h.plainSize(n)
}

func (h *Header) plainSize(n int) int {
	size := n
	for first, next := 0, 0x80; n > 0; first, next = next, next<<7 {
		room := h.PacketSize - packet.OverheadAt(first)
		packets := min((n+room-1)/room, next-first)
		size += packets * packet.OverheadAt(first)
		n -= packets * room
	}
	return size
}

// room returns the most bytes that the GOF can sensibly have.
func (h *Header) room() int64 {
	room := maxExpansion*int64(h.Frames)*int64(h.Video.Format.Samples()) + unitSlack*int64(h.Frames+h.Layers*h.Units())
	if h.Coded() || h.Live {
		room *= maxRedundancy
	}
	return room
}

// Size returns the bytes on the wire of one copy of the header.
func (h *Header) Size() int { return h.plainSize(len(h.marshal())) }

// LayerCost returns how much of Size is there only for the enhancement layers.
func (h *Header) LayerCost() int {
	bare := *h
	bare.Layers = 0
	return h.Size() - bare.Size()
}
