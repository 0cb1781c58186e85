// Package casttest makes streams to send in tests, and says what should come of them.
package casttest

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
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
func Frames(t testing.TB, y4m []byte) []*yuv.Frame {
	t.Helper()
	r, err := yuv.NewY4MReader(bytes.NewReader(y4m))
	Check(t, err)
	frames, err := yuv.ReadFrames(r, math.MaxInt)
	Check(t, err)
	return frames
}

// Check ends the test if there is an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test unless two videos are the same.
func Equal(t testing.TB, got, want []*yuv.Frame) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d frames, want %d", len(got), len(want))
	}
	for i := range got {
		if !slices.EqualFunc(got[i].Planes, want[i].Planes, func(a, b yuv.Plane) bool { return slices.Equal(a.Pix, b.Pix) }) {
			t.Fatalf("frame %d of %d differs", i, len(got))
		}
	}
}

// Hostile returns a datagram that is random, or a truncated, altered or exact copy
// of one of those that have been heard.
func Hostile(r *rand.Rand, heard [][]byte) []byte {
	b := bytes.Clone(heard[r.IntN(len(heard))])
	switch r.IntN(5) {
	case 0:
		b = make([]byte, r.IntN(300))
		fallthrough
	case 1: // The start stays, so that this gets as far as the checksum.
		for i := r.IntN(2) * 14; i < len(b); i++ {
			b[i] = byte(r.Uint32())
		}
	case 2:
		b = b[:r.IntN(len(b))]
	case 3:
		b[r.IntN(len(b))] ^= 1 << r.IntN(8)
	}
	return b
}
