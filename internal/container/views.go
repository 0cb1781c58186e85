package container

import (
	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/yuv"
)

// Views returns 2 for stereo, and otherwise 1. A stereo header counts the frames
// of both views, in First, Frames and the frame rate alike.
func (h *Header) Views() int { return 1 + flag(h.Stereo, 1) }

// View describes each view on its own.
func (h *Header) View() yuv.Header {
	v := h.Video
	v.Rate.Num /= h.Views()
	return v
}

// paired reports whether the header counts whole sets of views.
func (h *Header) paired() bool {
	return !h.Stereo || (h.First|h.Frames|h.Video.Rate.Num)%2 == 0 && !h.ExternalBase
}

// ViewLayers is the number of Tan's layers in a stereo base layer.
const ViewLayers = 3

// ViewLayer returns that of a frame: 0 for the first, 1 for the other left frames, and 2 for the right.
func ViewLayer(frame int) int {
	if frame%2 == 1 {
		return 2
	}
	return min(frame, 1)
}

// roomForViewParity returns the most parity that each of Tan's layers can have.
func (h *Header) roomForViewParity() (room [ViewLayers]int) {
	if !h.Stereo || h.Scheme == NoScheme || h.Packed() || h.BaseParity > 0 {
		return room
	}
	for frame, packets := range h.census.base {
		room[ViewLayer(frame)] += packets
	}
	for l, k := range room {
		room[l] = min(fec.MaxSymbols(k)-k, MaxPackets/ViewLayers)
	}
	return room
}
