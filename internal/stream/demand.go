package stream

import "fmt"

// Headers are short, and lost frames are made up, so these limits keep a few bytes
// from demanding much time and memory. All are in samples.
const (
	costlyGOF = 1 << 24 // twenty frames of 720x576 are under it
	largeGOF  = 1 << 26 // twenty frames of 1080p are under it

	// A stream may play freeSamples, and samplesPerByte for each byte that it has had.
	// The longest GOF of a blank picture has at most about half as many.
	freeSamples    = 1 << 27
	samplesPerByte = 1 << 19
)

func (h *Header) samples(frames int) int64 { return int64(frames) * int64(h.Video.Format.Samples()) }

// hollow reports whether a GOF has over so many samples, and the slices of its first
// frame have less than a bit for each macroblock. H.264 cannot do with that.
func (h *Header) hollow(slices [][]byte, samples int64) bool {
	f, size := h.Video.Format, 0
	for _, nal := range slices {
		size += len(nal)
	}
	return h.samples(h.Frames) > samples && size < f.Width*f.Height/(8*256)
}

// CheckStart refuses to start a stream with a large GOF that has next to nothing of its first frame.
func (h *Header) CheckStart(slices [][]byte) error {
	if h.hollow(slices, largeGOF) {
		return fmt.Errorf("%w: it claims %d frames of %v, but has next to nothing of the first; it is truncated or too damaged to play",
			ErrInvalid, h.Frames, h.Video.Format)
	}
	return nil
}

// WorthEnhancing is false for a GOF that is costly to enhance, and has next to nothing of its first frame.
func (h *Header) WorthEnhancing(slices [][]byte) bool { return !h.hollow(slices, costlyGOF) }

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
