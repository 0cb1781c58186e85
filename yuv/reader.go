package yuv

import (
	"bufio"
	"errors"
	"fmt"
	"io"
)

// A Source gives the frames of a video in order.
type Source interface {
	// Header describes the video.
	Header() Header
	// Read returns the next frame, which the caller may keep, or io.EOF.
	Read() (*Frame, error)
}

// A Reader is a Source that parses Y4M or raw YUV. It never seeks, and waits
// for no more input than the frame that it returns.
type Reader struct {
	r      *bufio.Reader
	header Header
	y4m    bool
	walks  [3]walk
	raw    []byte
	frames int
}

// NewY4MReader reads the header of a Y4M file. Parameters on FRAME lines are
// accepted and dropped.
func NewY4MReader(r io.Reader) (*Reader, error) {
	buffered := bufio.NewReaderSize(r, maxLine)
	h, err := readY4MHeader(buffered)
	if err != nil {
		return nil, err
	}
	reader, err := NewRawReader(buffered, h, Planar)
	if err != nil {
		return nil, err
	}
	reader.y4m = true
	return reader, nil
}

// NewRawReader reads frames that have no header or framing.
func NewRawReader(r io.Reader, h Header, layout Layout) (*Reader, error) {
	if err := h.Validate(); err != nil {
		return nil, err
	}
	walks, err := layout.walks(h.Format)
	if err != nil {
		return nil, err
	}
	return &Reader{r: bufio.NewReaderSize(r, maxLine), header: h, walks: walks}, nil
}

// Header describes the video.
func (r *Reader) Header() Header { return r.header }

// Read returns the next frame. At the end it returns io.EOF, or an error that
// wraps ErrTruncated if the last frame is not whole.
func (r *Reader) Read() (*Frame, error) {
	if r.y4m {
		if err := skipFrameLine(r.r, r.frames); err != nil {
			return nil, err
		}
	}
	format := r.header.Format
	if r.raw == nil {
		r.raw = make([]byte, format.RawSize())
	}
	n, err := io.ReadFull(r.r, r.raw)
	if errors.Is(err, io.ErrUnexpectedEOF) || r.y4m && errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%w: frame %d has %d of its %d bytes", ErrTruncated, r.frames, n, len(r.raw))
	}
	if err != nil {
		return nil, err
	}
	f := NewFrame(format)
	for i, p := range f.Planes {
		if format.Depth == 8 {
			r.walks[i].unpack8(p.Pix, r.raw)
		} else if r.walks[i].unpack16(p.Pix, r.raw)>>format.Depth != 0 {
			return nil, fmt.Errorf("%w: frame %d has samples of more than %d bits; check the pixel format", ErrInvalid, r.frames, format.Depth)
		}
	}
	r.frames++
	return f, nil
}

// ReadFrames returns the next n frames, or fewer if src ends first.
func ReadFrames(src Source, n int) ([]*Frame, error) {
	var frames []*Frame
	for len(frames) < n {
		f, err := src.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return frames, err
		}
		frames = append(frames, f)
	}
	return frames, nil
}
