package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/wz-codec/wz/internal/container"
)

// A File is an open file, folder, sequence of images or standard input.
type File struct {
	*bufio.Reader
	Name string // for messages
	path string // empty unless it can be opened again
	size int64  // of a regular file, otherwise 0
	dir  bool
	file *os.File

	sequence sequence // if the name is a pattern
}

// OpenFile opens a file or folder, or standard input if name is "-". A name that no
// file has may be a pattern for numbered images.
func OpenFile(name string) (*File, error) {
	if name == "-" {
		return &File{Reader: bufio.NewReader(os.Stdin), Name: "standard input"}, nil
	}
	file, err := os.Open(name)
	if pattern, ok := ParsePattern(name); ok && errors.Is(err, fs.ErrNotExist) {
		return openSequence(name, pattern)
	}
	if err != nil {
		return nil, err
	}
	f := &File{Reader: bufio.NewReader(file), Name: name, file: file}
	if info, err := file.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
		f.path, f.size, f.dir = name, info.Size(), info.IsDir()
	}
	return f, nil
}

func openSequence(name string, pattern Pattern) (*File, error) {
	s := findSequence(pattern)
	if s.paths == nil {
		return nil, fmt.Errorf("%s: there is no such file, nor any from %s to %s; give the folder if the numbers start higher",
			name, pattern.Name(0), pattern.Name(lastFirstNumber))
	}
	return &File{Reader: bufio.NewReader(strings.NewReader("")), Name: name, sequence: s}, nil
}

// Stored reports whether it is on a disk, and so is not live.
func (f *File) Stored() bool { return f.path != "" || f.sequence.paths != nil }

// Close closes the file, unless it is standard input.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // it was only read
	}
}

// start returns the first few bytes, or fewer if there are no more.
func (f *File) start() []byte {
	b, _ := f.Peek(container.Overhead) // a later Read reports the error
	return b
}

// firstLine returns the first line without taking it, or "" if it has no end within the buffer.
func (f *File) firstLine() string {
	for n := 1; ; {
		b, err := f.Peek(n)
		if line, _, ok := bytes.Cut(b, []byte("\n")); ok {
			return string(line) + "\n"
		}
		if err != nil {
			return ""
		}
		n = max(n+1, f.Buffered())
	}
}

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
