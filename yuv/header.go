package yuv

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Errors that readers wrap.
var (
	// ErrInvalid means that the input breaks the rules of its format.
	ErrInvalid = errors.New("invalid video")
	// ErrUnsupported means that the input is valid, but beyond this package.
	ErrUnsupported = errors.New("unsupported video")
	// ErrTruncated means that the input ends inside a frame.
	ErrTruncated = errors.New("truncated video")
)

const (
	maxSide   = 16384
	maxPixels = 8192 * 4352
	maxLine   = 4096 // bytes in a Y4M header or FRAME line
)

// String returns the scheme's usual name, such as "4:2:0".
func (c Chroma) String() string {
	if c < C420 || c > Grey {
		return "chroma " + strconv.Itoa(int(c))
	}
	return [...]string{"4:2:0", "4:2:2", "4:4:4", "4:1:1", "grey"}[c]
}

// String describes the format, as in "352x288 4:2:0 8-bit".
func (f Format) String() string {
	return fmt.Sprintf("%dx%d %v %d-bit", f.Width, f.Height, f.Chroma, f.Depth)
}

// Validate reports whether frames of this format can be handled: each side at
// most 16384, and an area of at most 8192x4352.
func (f Format) Validate() error {
	switch {
	case f.Width < 1 || f.Height < 1:
		return fmt.Errorf("%w: the frame size is %dx%d", ErrInvalid, f.Width, f.Height)
	case f.Width > maxSide || f.Height > maxSide || f.Width*f.Height > maxPixels:
		return fmt.Errorf("%w: %dx%d is over the limit of %d a side and 8192x4352 in area; scale it down",
			ErrUnsupported, f.Width, f.Height, maxSide)
	case f.Chroma < C420 || f.Chroma > Grey:
		return fmt.Errorf("%w: %v", ErrUnsupported, f.Chroma)
	case f.Depth < 8 || f.Depth > 12:
		return fmt.Errorf("%w: %d bits a sample; convert it to between 8 and 12", ErrUnsupported, f.Depth)
	}
	return nil
}

// Samples returns the number of samples in all planes of a frame.
func (f Format) Samples() int {
	n := 0
	for i := range f.Planes() {
		w, h := f.PlaneSize(i)
		n += w * h
	}
	return n
}

// RawSize returns the bytes in a frame of a raw file: one for each sample at 8
// bits, otherwise two.
func (f Format) RawSize() int {
	return f.Samples() * f.sampleSize()
}

func (f Format) sampleSize() int { return (f.Depth + 7) / 8 }

// A Rate is a frame rate: Num frames in Den seconds.
type Rate struct{ Num, Den int }

// Seconds returns the duration of the given number of frames.
func (r Rate) Seconds(frames int) float64 {
	return float64(frames) * float64(r.Den) / float64(r.Num)
}

// Kbps returns the data rate, in kb/s, of so many bytes over so many frames.
func (r Rate) Kbps(bytes int64, frames int) float64 { return float64(bytes) / 125 / r.Seconds(frames) }

// String returns the rate as "30" or "30000/1001".
func (r Rate) String() string {
	if r.Den == 1 {
		return strconv.Itoa(r.Num)
	}
	return fmt.Sprintf("%d/%d", r.Num, r.Den)
}

// A Header describes a video.
type Header struct {
	Format Format
	Rate   Rate
	// Tags are the Y4M header's fields other than W, H and F, in order, such as
	// "Ip", "A1:1" and "C420mpeg2". Writers add a C field if Format needs one.
	Tags []string
}

// Validate reports whether h describes a video that can be read and written.
func (h Header) Validate() error {
	if err := h.Format.Validate(); err != nil {
		return err
	}
	if min(h.Rate.Num, h.Rate.Den) < 1 || max(h.Rate.Num, h.Rate.Den) > math.MaxInt32 {
		return fmt.Errorf("%w: the frame rate is %d/%d, and each term must be from 1 to 2^31-1", ErrInvalid, h.Rate.Num, h.Rate.Den)
	}
	for _, tag := range h.Tags {
		if tag == "" || strings.ContainsFunc(tag, unicode.IsSpace) || strings.ContainsAny(tag[:1], "WHF") {
			return fmt.Errorf("%w: %q cannot be a Y4M tag", ErrInvalid, tag)
		}
		if tag[0] != 'C' {
			continue
		}
		if chroma, depth, err := parseColourSpace(tag[1:]); err != nil || chroma != h.Format.Chroma || depth != h.Format.Depth {
			return fmt.Errorf("%w: tag %q does not describe %v", ErrInvalid, tag, h.Format)
		}
	}
	if n := len(h.y4mLine()); n > maxLine {
		return fmt.Errorf("%w: the Y4M header has %d bytes, over the limit of %d; remove some tags", ErrUnsupported, n, maxLine)
	}
	return nil
}
