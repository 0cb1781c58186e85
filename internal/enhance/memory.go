package enhance

import "github.com/wz-codec/wz/internal/container"

// The bytes that each code holds for each sample of the frames that it has in work,
// from the peak memory of the commands on one thread. A Wyner-Ziv decoder needs this much
// only if the side information is damaged.
var (
	encoding = [...]int64{none: 4, fineGranularity: 16, ldpc: 13, raptor: 13}
	decoding = [...]int64{none: 4, fineGranularity: 9, ldpc: 11, raptor: 11}
)

// framesInWork is about how many a decoder holds if it goes frame by frame.
const framesInWork = 3

// scratch is the working memory of each code, as so many more frames.
var scratch = [...]int{ldpc: 2, raptor: 2}

// EncodingMemory estimates the bytes that it takes to encode a GOF.
func EncodingMemory(h *container.Header) int64 {
	bytes := encoding[h.Code]
	if h.Code == fineGranularity && h.Framewise {
		bytes /= 2
	}
	return bytes * h.Samples(h.Frames+scratch[h.Code])
}

// DecodingMemory estimates the bytes that it takes to decode so many layers of a GOF, whose code must be known.
func DecodingMemory(h *container.Header, layers int) int64 {
	code, frames := h.Code, h.Frames
	if layers == 0 {
		code = none
	}
	if code == none || h.Framewise {
		frames = min(frames, framesInWork)
	}
	return decoding[code] * h.Samples(frames+scratch[code])
}
