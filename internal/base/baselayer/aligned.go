package baselayer

import (
	"errors"
	"fmt"
	"io"

	"github.com/wz-codec/wz/yuv"
)

// An Aligned is a source that must have a frame for each of the main video's.
type Aligned struct {
	Role   string // what messages call it, such as "side information"
	Source yuv.Source
	Scale  bool // frames of another size are scaled, and not refused
	read   int
}

// String names the video by its role, after its file if it has one.
func (v *Aligned) String() string {
	if file, ok := v.Source.(interface{ Name() string }); ok {
		return file.Name() + ": the " + v.Role
	}
	return "the " + v.Role
}

// Skip drops n frames.
func (v *Aligned) Skip(n int) error {
	skipped, err := Skip(v.Source, n)
	v.read += skipped
	return v.explain(err)
}

// explain turns the end of the video into an error.
func (v *Aligned) explain(err error) error {
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%v is too short: it ends after %d frames; give one that matches the whole source, from its first frame",
			v, v.read)
	}
	return err
}

// Next returns the next n frames, converted to the given chroma and depth.
func (v *Aligned) Next(n int, format yuv.Format) ([]*yuv.Frame, error) {
	frames := make([]*yuv.Frame, n)
	for i := range frames {
		f, err := v.Source.Read()
		if err != nil {
			return nil, v.explain(err)
		}
		v.read++
		if err := f.Validate(); err != nil {
			return nil, fmt.Errorf("%v: %w", v, err)
		}
		switch {
		case Covers(f.Format, format):
			frames[i] = Convert(f, format)
		case v.Scale:
			frames[i] = Scale(f, format)
		default:
			return nil, fmt.Errorf("%v is %dx%d, but the video is %dx%d; give one of the same size",
				v, f.Format.Width, f.Format.Height, format.Width, format.Height)
		}
	}
	return frames, nil
}

// End checks that no frames are left.
func (v *Aligned) End() error {
	_, err := v.Source.Read()
	if errors.Is(err, io.EOF) {
		return nil
	} else if err != nil {
		return err
	}
	return fmt.Errorf("%v is too long: the source has only %d frames; give one of the same length", v, v.read)
}

// A skipper is a source that can pass over frames without reading them, as a file that can seek does.
type skipper interface {
	// SkipAhead passes over at most n frames, and returns how many. It leaves any error to the next Read.
	SkipAhead(n int) int
}

// SkipAhead passes over as many of the next n frames as src can without reading them, and returns how many.
func SkipAhead(src yuv.Source, n int) int {
	if s, ok := src.(skipper); ok {
		return s.SkipAhead(n)
	}
	return 0
}

// Skip drops up to n frames, and returns how many. If that is fewer, the error says why, and may be io.EOF.
func Skip(src yuv.Source, n int) (int, error) {
	skipped := SkipAhead(src, n)
	for ; skipped < n; skipped++ {
		if _, err := src.Read(); err != nil {
			return skipped, err
		}
	}
	return skipped, nil
}

// Seek returns frame n of src, which has so many views in turn.
func Seek(src yuv.Source, n, views int) (f *yuv.Frame, err error) {
	skipped, err := Skip(src, n)
	if err == nil {
		f, err = src.Read()
	}
	switch {
	case errors.Is(err, io.EOF) && skipped == 0:
		return nil, errors.New("the video has no frames")
	case errors.Is(err, io.EOF):
		return nil, fmt.Errorf("cannot start at frame %d: the video has only %d frames, counted from 0", n/views, skipped/views)
	}
	return f, err
}
