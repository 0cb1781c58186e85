package input

import (
	"encoding/binary"
	"errors"
)

var (
	errIndexAtEnd = errors.New("this MP4 or MOV file has its index at its end, which cannot be reached through a pipe; " +
		"give the file by name, or move the index with ffmpeg -i IN -c copy -movflags +faststart OUT")
	errAnimatedWebP = errors.New("it is an animated WebP, which this FFmpeg cannot decode; " +
		"install FFmpeg 9 or later, or write its frames to a folder, as with magick IN.webp -coalesce frames/%04d.png")
)

// obstacle returns what the start of a file gives as the cause, if FFmpeg should fail on it, or nil.
// It waits for no more of a pipe than has arrived.
func (f *File) obstacle() error {
	start, _ := f.Peek(f.Buffered())
	switch {
	case isAnimatedWebP(start):
		return errAnimatedWebP
	case f.path == "" && mediaPrecedesIndex(start):
		return errIndexAtEnd
	}
	return nil
}

// isAnimatedWebP looks at the flags of the extended header (RFC 9649, 2.7).
func isAnimatedWebP(start []byte) bool {
	const flagsAt, animation = 20, 0x02
	return len(start) > flagsAt && string(start[:4]) == "RIFF" && string(start[8:16]) == "WEBPVP8X" && start[flagsAt]&animation != 0
}

// mediaPrecedesIndex reports whether these are the boxes of an MP4 or MOV file, and mdat comes before moov.
func mediaPrecedesIndex(start []byte) bool {
	const boxHeader = 8 // a length and a type
	for len(start) >= boxHeader {
		length, kind := uint64(binary.BigEndian.Uint32(start)), string(start[4:boxHeader])
		if kind == "mdat" {
			return true
		}
		if kind == "moov" || length < boxHeader || length > uint64(len(start)) {
			break
		}
		start = start[length:]
	}
	return false
}
