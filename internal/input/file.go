package input

import (
	"bufio"
	"os"

	"github.com/wz-codec/wz/internal/baselayer"
	"github.com/wz-codec/wz/internal/stream"
)

// A File is an open file, folder or standard input.
type File struct {
	*bufio.Reader
	Name string // for messages
	path string // empty unless it can be opened again
	size int64  // of a regular file, otherwise 0
	dir  bool
	file *os.File
}

// OpenFile opens a file or folder, or standard input if name is "-".
func OpenFile(name string) (*File, error) {
	if name == "-" {
		return &File{Reader: bufio.NewReader(os.Stdin), Name: "standard input"}, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	f := &File{Reader: bufio.NewReader(file), Name: name, file: file}
	if info, err := file.Stat(); err == nil && (info.Mode().IsRegular() || info.IsDir()) {
		f.path, f.size, f.dir = name, info.Size(), info.IsDir()
	}
	return f, nil
}

// Close closes the file, unless it is standard input.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // it was only read
	}
}

// start returns the first few bytes, or fewer if there are no more.
func (f *File) start() []byte {
	b, _ := f.Peek(stream.Overhead) // a later Read reports the error
	return b
}

// IsH264 reports whether the file starts as bare H.264 does.
func (f *File) IsH264() bool { return baselayer.IsAnnexB(f.start()) }
