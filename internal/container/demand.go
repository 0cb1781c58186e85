package container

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

// Samples returns the number of samples in so many frames.
func (h *Header) Samples(frames int) int64 { return int64(frames) * int64(h.Video.Format.Samples()) }

// leastBytes returns the least that H.264 needs for the first frame of a costly GOF, and
// that packets need for the others. Both are 0 for any other GOF.
func (h *Header) leastBytes() (first, others int) {
	const intraBits = 6 // for a macroblock's type, chroma mode, QP and empty DC block
	if h.Samples(h.Frames) <= costlyGOF {
		return 0, 0
	}
	return h.Video.Format.Width * h.Video.Format.Height / 256 * intraBits / 8, (h.Frames - 1) * Overhead
}

// Hollow reports whether a GOF is costly, and these slices are less than a blank first frame.
func (h *Header) Hollow(slices [][]byte) bool {
	least, _ := h.leastBytes()
	for _, nal := range slices {
		least -= len(nal)
	}
	return least > 0
}

// CheckStart is for a GOF that brings a new frame format. It refuses a costly one if the whole
// input is too short to hold it even if it were blank. It waits for no more than that.
func (r *Reader) CheckStart() error {
	h := r.header
	first, others := h.leastBytes()
	r.owed += int64(first + others)
	_, err := r.scanner.r.Peek(int(min(max(r.owed-r.scanner.bytes, 0), int64(first+others))))
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%w: it claims %d frames of %v, but is too short to hold them; it is truncated or too damaged to play",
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
	r.demand += before.Samples(before.Frames + lost)
	if r.demand > freeSamples+samplesPerByte*r.scanner.bytes {
		return fmt.Errorf("%w: it claims far more frames of %v than its first %d bytes can hold; it is too damaged to play",
			ErrInvalid, before.Video.Format, r.scanner.bytes)
	}
	return nil
}
