package wz

// This file cuts an encoder's input into GOFs.

import (
	"errors"
	"io"
	"math"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

// framesLeft returns how many more Options.Frames allows, from the next GOF on.
func (e *encoding) framesLeft() int {
	if e.options.Frames == 0 {
		return math.MaxInt
	}
	return e.next.Views()*(e.options.Start+e.options.Frames) - e.next.First
}

// nextHeader returns that of the next GOF, which has so many frames, and moves on.
func (e *encoding) nextHeader(frames int, closes bool) container.Header {
	h := e.next
	h.Frames, h.Excerpt = frames, frames == e.framesLeft()
	h.Closes = closes || h.Excerpt
	e.next.First, e.next.Opens = h.First+frames, false
	return h
}

// nextExternal returns the next so many frames of Options.Base, or nil if there is none. first means that they open the stream.
func (e *encoding) nextExternal(frames int, first bool) ([]*yuv.Frame, error) {
	if e.options.Base == nil {
		return nil, nil
	}
	if first {
		if err := e.external.Skip(e.options.Start); err != nil {
			return nil, err
		}
	}
	return e.external.Next(frames, e.next.Video.Format)
}

// endExternal checks that Options.Base ends where the source has.
func (e *encoding) endExternal(excerpt bool) error {
	if e.options.Base == nil || excerpt {
		return nil
	}
	return e.external.End()
}

// nextGOF returns the next, which has these frames.
func (e *encoding) nextGOF(source []*yuv.Frame, closes bool) (in rawGOF, err error) {
	in = rawGOF{header: e.nextHeader(len(source), closes), source: source}
	in.base, err = e.nextExternal(len(source), in.header.Opens)
	return in, err
}

// eachGOF cuts the source into GOFs. It reads one frame ahead, to mark the last.
func (e *encoding) eachGOF(src yuv.Source, use func(rawGOF) error) error {
	length := e.next.Frames
	ahead, err := baselayer.Seek(src, e.next.First, e.next.Views())
	for err == nil {
		var source []*yuv.Frame
		if source, err = readGOF(src, e.next, ahead, min(length+1, e.framesLeft()), length); err != nil {
			break
		}
		ahead = source[len(source)-1]
		var in rawGOF
		if in, err = e.nextGOF(source[:min(len(source), length)], len(source) <= length); err == nil {
			err = use(in)
		}
		if err == nil && in.header.Closes {
			return e.endExternal(in.header.Excerpt)
		}
	}
	return err
}

// readGOF adds frames to the first until there are so many. A short video may fit in
// memory where a GOF of the full length does not, so it checks frame by frame.
func readGOF(src yuv.Source, h container.Header, first *yuv.Frame, want, length int) ([]*yuv.Frame, error) {
	frames := []*yuv.Frame{first}
	for {
		h.Frames = min(len(frames), length)
		if err := canEncode(&h); err != nil || len(frames) >= want {
			return frames, err
		}
		f, err := src.Read()
		if errors.Is(err, io.EOF) {
			return frames, nil
		} else if err != nil {
			return nil, err
		}
		frames = append(frames, f)
	}
}

// A rawGOF is the frames of a GOF.
type rawGOF struct {
	header container.Header
	source []*yuv.Frame
	base   []*yuv.Frame // nil unless it is external
}
