package yuv

import (
	"fmt"
	"io"
)

// A Writer writes Y4M or planar raw YUV. Each frame goes out at once in a
// single write, so there is nothing to flush.
type Writer struct {
	w      io.Writer
	format Format
	marker string
	buf    []byte
}

// NewY4MWriter writes the header of a Y4M file.
func NewY4MWriter(w io.Writer, h Header) (*Writer, error) {
	if err := h.Validate(); err != nil {
		return nil, err
	}
	if _, err := io.WriteString(w, h.y4mLine()); err != nil {
		return nil, err
	}
	return &Writer{w: w, format: h.Format, marker: frameMarker + "\n"}, nil
}

// NewRawWriter writes frames of format f with no header or framing.
func NewRawWriter(w io.Writer, f Format) *Writer {
	return &Writer{w: w, format: f}
}

// Write writes one frame, which must have the writer's format.
func (w *Writer) Write(f *Frame) error {
	if err := f.Validate(); err != nil {
		return err
	}
	if f.Format != w.format {
		return fmt.Errorf("%w: the format changes from %v to %v, and one file can hold only one", ErrUnsupported, w.format, f.Format)
	}
	if w.buf == nil {
		w.buf = make([]byte, len(w.marker)+w.format.RawSize())
		copy(w.buf, w.marker)
	}
	pack(w.buf[len(w.marker):], f)
	_, err := w.w.Write(w.buf)
	return err
}
