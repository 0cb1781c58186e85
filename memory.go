package wz

import (
	"fmt"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance"
	"github.com/wz-codec/wz/internal/sys/par"
)

// canEncode refuses a GOF that would run out of memory.
func canEncode(h *container.Header) error {
	if err := par.CheckMemory(enhance.EncodingMemory(h)); err != nil {
		return fmt.Errorf("a GOF of %d frames of %v %w; make the GOFs shorter, or scale the video down", h.Frames/h.Views(), h.Video.Format, err)
	}
	return nil
}

// canDecode refuses a GOF of which so many layers would run out of memory.
func canDecode(h *container.Header, layers int) error {
	err := par.CheckMemory(enhance.DecodingMemory(h, layers))
	if err == nil {
		return nil
	}
	remedy := "use a larger machine"
	if par.CheckMemory(enhance.DecodingMemory(h, 0)) == nil {
		remedy += ", or decode 0 layers: the base layer alone"
	}
	return fmt.Errorf("%w: a GOF of %d frames of %v %w; %s", ErrUnsupported, h.Frames/h.Views(), h.Video.Format, err, remedy)
}
