package container

import (
	"github.com/wz-codec/wz/internal/container/packet"
	"github.com/wz-codec/wz/yuv"
)

// Views returns 2 for stereo, and otherwise 1. A stereo header counts the frames
// of both views, in First, Frames and the frame rate alike.
func (h *Header) Views() int { return 1 + packet.Flag(h.Stereo, 1) }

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
