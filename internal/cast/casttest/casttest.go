// Package casttest makes streams to send in tests, and says what should come of them.
package casttest

import (
	"bytes"
	"context"
	"errors"
	"io"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

// Header describes the test video.
var Header = yuv.Header{Format: yuv.Format{Width: 64, Height: 48, Depth: 8}, Rate: yuv.Rate{Num: 20, Den: 1}}

// Video returns so many frames of a scene.
func Video(h yuv.Header, frames int, seed uint32) yuv.Source {
	return yuv.NewSource(h, scene.Frames(h.Format, frames, seed))
}

// Encode encodes a video with the built-in base encoder.
func Encode(t testing.TB, video yuv.Source, o wz.Options) []byte {
	t.Helper()
	o.BaseEncoder = wz.BaseBuiltin
	var b bytes.Buffer
	e, err := wz.NewEncoder(o)
	Check(t, err)
	_, err = e.Encode(context.Background(), &b, video)
	Check(t, err)
	return b.Bytes()
}

// Decode returns the frames of a stream with at most so many enhancement layers,
// and the warnings about it.
func Decode(t testing.TB, stream []byte, layers int) (frames []*yuv.Frame, warnings []string) {
	t.Helper()
	d, err := wz.NewDecoder(bytes.NewReader(stream))
	Check(t, err)
	report, err := d.Decode(context.Background(), wz.DecodeOptions{Layers: layers, BaseOnly: layers == 0}, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	Check(t, err)
	return frames, report.Warnings
}

// Frames parses Y4M.
func Frames(t testing.TB, y4m []byte) (frames []*yuv.Frame) {
	t.Helper()
	r, err := yuv.NewY4MReader(bytes.NewReader(y4m))
	for Check(t, err); ; {
		f, err := r.Read()
		if errors.Is(err, io.EOF) {
			return frames
		}
		Check(t, err)
		frames = append(frames, f)
	}
}

// Check ends the test if there is an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
