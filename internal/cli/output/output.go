// Package output writes decoded video in the kinds of file that people play: Y4M,
// raw video, movies through FFmpeg, and numbered images.
package output

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/wz-codec/wz/internal/base/colour"
	"github.com/wz-codec/wz/yuv"
)

// A Writer writes one video.
type Writer interface {
	Write(*yuv.Frame) error
	// Close completes the video. It must be called, and returns the same if called again.
	Close() error
}

// Warn is told of whatever a kind of file cannot keep of a video.
type Warn func(warning string)

func extensionOf(name string) string { return strings.ToLower(filepath.Ext(name)) }

// plain is a Writer that has nothing to complete.
type plain struct{ *yuv.Writer }

func (plain) Close() error { return nil }

// NewRaw writes planar raw video.
func NewRaw(w io.Writer, h yuv.Header) Writer { return plain{yuv.NewRawWriter(w, h.Format)} }

// NewY4M writes Y4M, without the colour description: no player reads it, and with it the
// header may be longer than FFmpeg accepts.
func NewY4M(w io.Writer, h yuv.Header, warn Warn) (Writer, error) {
	if d := colour.Of(h); !d.Assumed() {
		warn(fmt.Sprintf("Y4M cannot hold the colour tags (%v), so a player may show the wrong colours; .mkv and .mp4 keep them", d))
	}
	y4m, err := yuv.NewY4MWriter(w, colour.With(h, colour.Unknown))
	if err != nil {
		return nil, err
	}
	return plain{y4m}, nil
}

// checkFormat refuses a frame that is not of the format that a video began with.
func checkFormat(f *yuv.Frame, want yuv.Format) error {
	if f.Format != want {
		return fmt.Errorf("%w: the format changes from %v to %v, and one video can hold only one", yuv.ErrUnsupported, want, f.Format)
	}
	return nil
}
