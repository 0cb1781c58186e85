package stream

import (
	"errors"
	"fmt"
	"io"
)

// Headers are short, and lost frames are made up, so these limits keep a few bytes
// from demanding much time and memory. All are in samples.
const (
	costlyGOF = 1 << 24 // twenty frames of 720x576 are under it

	// A stream may play freeSamples, and samplesPerByte for each byte that it has had.
	// The longest GOF of a blank picture has at most about half as many.
	freeSamples    = 1 << 27
	samplesPerByte = 1 << 19
)

func (h *Header) samples(frames int) int64 { return int64(frames) * int64(h.Video.Format.Samples()) }

// leastBytes is a bit for each macroblock of a costly GOF's first frame, and otherwise 0.
// H.264 cannot do with that.
func (h *Header) leastBytes() int {
	if h.samples(h.Frames) <= costlyGOF {
		return 0
	}
	return h.Video.Format.Width * h.Video.Format.Height / (8 * 256)
}

// Hollow reports whether a GOF is costly, and these slices are next to nothing of its first frame.
func (h *Header) Hollow(slices [][]byte) bool {
	size := 0
	for _, nal := range slices {
		size += len(nal)
	}
	return size < h.leastBytes()
}

// CheckStart is for a GOF that brings a new frame format. It refuses a costly one if the
// whole input is too short to hold a frame of it. It waits for no more than that frame needs.
func (r *Reader) CheckStart() error {
	h := r.header
	r.firstFrames += int64(h.leastBytes())
	_, err := r.scanner.r.Peek(int(min(max(r.firstFrames-r.scanner.bytes, 0), int64(h.leastBytes()))))
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%w: it claims %d frames of %v, but is too short to hold one; it is truncated or too damaged to play",
			ErrInvalid, h.Frames, h.Video.Format)
	}
	return err
}

// charge adds the GOF before, whose bytes have now been read, and the frames lost
// after it to the samples that the stream has played.
func (r *Reader) charge(before *Header, lost int) error {
	if before == nil || before.ExternalBase { // its frames come from another file
		return nil
	}
	if r.demand += before.samples(before.Frames + lost); r.demand > freeSamples+samplesPerByte*r.scanner.bytes {
		return fmt.Errorf("%w: it claims far more frames of %v than its first %d bytes can hold; it is too damaged to play",
			ErrInvalid, before.Video.Format, r.scanner.bytes)
	}
	return nil
}
