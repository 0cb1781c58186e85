package input

import (
	"bytes"
	"io"
)

// SkipAhead passes over up to n frames without reading them, where the file allows that,
// and returns how many. It stops before anything amiss, which the next Read then reports.
func (v *Video) SkipAhead(n int) int {
	if v.skip == nil || n <= 0 {
		return 0
	}
	skipped := v.skip(n)
	v.read += skipped
	v.skipped += skipped
	return skipped
}

// seekable notes that the frames of the file have so many bytes each, after a FRAME line if they are marked.
// The source must read straight from the file's own buffer, and keep none of its own.
func (v *Video) seekable(frameBytes int, marked bool) {
	f := v.file
	if f.size > 0 {
		v.Frames = int(f.size / int64(frameBytes))
		v.skip = func(n int) int { return f.skipFrames(n, int64(frameBytes), marked) }
	}
}

func (f *File) skipFrames(n int, frameBytes int64, marked bool) (skipped int) {
	at, err := f.file.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0
	}
	at -= int64(f.Buffered())
	line := make([]byte, f.Size())
	for ; skipped < n; skipped++ {
		next := at + frameBytes
		if marked { // The line may have parameters, and so any length.
			read, _ := f.file.ReadAt(line, at)
			length := bytes.IndexByte(line[:read], '\n') + 1
			if !bytes.HasPrefix(line[:length], []byte(frameMarker)) {
				break
			}
			next += int64(length)
		}
		if next > f.size {
			break
		}
		at = next
	}
	if _, err := f.file.Seek(at, io.SeekStart); err != nil {
		return 0
	}
	f.Reset(f.file)
	return skipped
}
