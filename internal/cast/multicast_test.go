package cast_test

import (
	"bytes"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
)

func TestLayeredMulticast(t *testing.T) {
	const laps, players = 24, 3
	stream := layeredGOF(t)
	synctest.Test(t, func(t *testing.T) {
		n, want := network{multicast: true}, []int{2, 3, 1, 1, 4}
		for i, l := range []link{{}, {loss: 0.1}, {loss: 0.2}, {queue: gofLength}, {loss: 0.2}} {
			if l.queue = max(l.queue, 30*time.Millisecond); want[i] < 4 {
				l.kbps = bandwidth(t, stream, want[i], l.loss, 28)
			}
			if h := n.host(l); i < players {
				h.play(t.Context())
			} else {
				h.record(t.Context(), h)
			}
		}
		n.send(t.Context(), t, stream, laps, nil)
		for i, h := range n.hosts {
			h.wait(t)
			casttest.Check(t, settled(h.gofs, laps, want[i], h.loss))
		}
		for _, h := range n.hosts[:players] {
			equalLayers(t, h.frames(t), h.gofs, stream)
		}
	})
}

// The shape of layeredGOF, and the size of packet that gives each of its layers some dozens.
const (
	layeredFrames = 10
	layeredSize   = 200
)

// layeredGOF returns one GOF of half a second, with four enhancement layers of equal size.
func layeredGOF(t testing.TB) []byte {
	return casttest.Encode(t, casttest.Video(casttest.Header, layeredFrames, 1), wz.Options{Code: wz.CodeFGS, BaseQP: 12, Rate: 400, GOF: layeredFrames})
}

// equalLayers fails the test unless each undamaged GOF of a looped layeredGOF is what
// a decoder makes of the same layers.
func equalLayers(t testing.TB, got []*yuv.Frame, gofs []cast.Progress, layered []byte) {
	t.Helper()
	want := map[int][]*yuv.Frame{}
	for _, p := range gofs {
		if want[p.Layers] == nil {
			want[p.Layers], _ = casttest.Decode(t, layered, p.Layers)
		}
		if got = got[p.Concealed:]; !p.Damaged {
			casttest.Equal(t, got[:p.Frames], want[p.Layers])
		}
		got = got[p.Frames:]
	}
}

// settled returns an error unless a receiver of so many GOFs of layeredGOF wrote every
// frame, and from the fifth on chose the given layers. Most must then have had
// them whole, but for the top one if there is loss.
func settled(gofs []cast.Progress, sent, layers int, loss float64) error {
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
	if frames != sent*layeredFrames || 2*good < sent-4 {
		return fmt.Errorf("with %d layers and a loss of %v: %d frames, and %d good GOFs after the fourth of %d", layers, loss, frames, good, sent)
	}
	return nil
}

// bandwidth returns the kb/s at which equation 3.3 gives exactly the first so many
// enhancement layers of layeredGOF, midway to the next. Each packet takes overhead
// bytes more than its datagram.
func bandwidth(t testing.TB, layered []byte, layers int, loss float64, overhead int) (kbps float64) {
	t.Helper()
	casttest.Check(t, container.NewReader(bytes.NewReader(layered)).EachGOF(func(g *container.GOF) error {
		blocks, err := cast.Split(g)
		header := (*wire.Key)(nil).Overhead(len(blocks))
		for l, block := range blocks[:layers+2] {
			shape := (&wire.GOF{Room: layeredSize - header, Sizes: [wire.MaxCount]int{len(block)}}).Shape(0)
			bytes := int64(shape.Needed() * (shape.Size() + header + overhead))
			if l > layers {
				bytes /= 2
			}
			kbps += casttest.Header.Rate.Kbps(bytes, layeredFrames) / (1 - loss)
		}
		return err
	}))
	return kbps
}
