package casttest

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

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

// The shape of Layered, and the size of packet that gives each of its layers some dozens.
const (
	LayeredFrames = 10
	LayeredSize   = 200
)

// Layered returns one GOF of half a second, with four enhancement layers of equal size.
func Layered(t testing.TB) []byte {
	return Encode(t, Video(Header, LayeredFrames, 1), wz.Options{Code: wz.CodeFGS, BaseQP: 12, Rate: 400, GOF: LayeredFrames})
}

// EqualLayers fails the test unless each undamaged GOF of a looped Layered is what
// a decoder makes of the same layers.
func EqualLayers(t testing.TB, got []*yuv.Frame, gofs []cast.Progress, layered []byte) {
	t.Helper()
	want := map[int][]*yuv.Frame{}
	for _, p := range gofs {
		if want[p.Layers] == nil {
			want[p.Layers], _ = Decode(t, layered, p.Layers)
		}
		if got = got[p.Concealed:]; !p.Damaged {
			Equal(t, got[:p.Frames], want[p.Layers])
		}
		got = got[p.Frames:]
	}
}

// Settled returns an error unless a receiver of so many GOFs of Layered wrote every
// frame, and from the fifth on chose the given layers. Most must then have had
// them whole, but for the top one if there is loss.
func Settled(gofs []cast.Progress, sent, layers int, loss float64) error {
	frames, good := 0, 0
	for _, p := range gofs {
		if frames += p.Concealed + p.Frames; p.GOF < 4 {
			continue
		}
		if p.Chosen != layers {
			return fmt.Errorf("want %d layers: %+v", layers, p)
		}
		if !p.Damaged || loss > 0 && p.Layers == layers {
			good++
		}
	}
	if frames != sent*LayeredFrames || 2*good < sent-4 {
		return fmt.Errorf("with %d layers and a loss of %v: %d frames, and %d good GOFs after the fourth of %d", layers, loss, frames, good, sent)
	}
	return nil
}

// Bandwidth returns the kb/s at which equation 3.3 gives exactly the first so many
// enhancement layers of Layered, midway to the next. Each packet takes overhead
// bytes more than its datagram.
func Bandwidth(t testing.TB, layered []byte, layers int, loss float64, overhead int) (kbps float64) {
	t.Helper()
	Check(t, container.NewReader(bytes.NewReader(layered)).EachGOF(func(g *container.GOF) error {
		blocks, err := cast.Split(g)
		header := (*wire.Key)(nil).Overhead(len(blocks))
		for l, block := range blocks[:layers+2] {
			shape := (&wire.GOF{Room: LayeredSize - header, Sizes: [wire.MaxCount]int{len(block)}}).Shape(0)
			bytes := int64(shape.Needed() * (shape.Size() + header + overhead))
			if l > layers {
				bytes /= 2
			}
			kbps += Header.Rate.Kbps(bytes, LayeredFrames) / (1 - loss)
		}
		return err
	}))
	return kbps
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
