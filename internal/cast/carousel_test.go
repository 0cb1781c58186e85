package cast_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
)

// turn runs a carousel until stop is called.
func (n *network) turn(t *testing.T, stream []byte, channels int) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	s, err := cast.NewSender(n, cast.SendOptions{Loss: 0.25, Layers: all, PacketSize: layeredSize})
	casttest.Check(t, err)
	done := make(chan error)
	go func() { done <- s.Carousel(ctx, bytes.NewReader(stream), channels) }()
	return func() {
		if cancel(); !errors.Is(<-done, context.Canceled) {
			t.Error("the carousel has stopped by itself")
		}
	}
}

func TestCarouselPlaysFromAnyGOFAtAnyTime(t *testing.T) {
	const gofs = 6
	stream, want := small(t, gofs, 1)
	for _, channels := range []int{20, 3, 1} {
		synctest.Test(t, func(t *testing.T) {
			n := network{multicast: true}
			stop := n.turn(t, stream, channels)
			var joined []time.Time
			for _, from := range []int{0, 0, 3, gofs - 1} {
				time.Sleep(gofLength * 7 / 9)
				h := n.host(link{loss: 0.1})
				h.options.From, joined = from, append(joined, time.Now())
				h.play(t.Context())
			}
			round := gofLength * time.Duration((gofs+channels-1)/channels)
			for i, h := range n.hosts {
				casttest.Equal(t, h.frames(t), want[10*h.options.From:])
				startUp, plays := h.shown[0].Sub(joined[i]), h.times[len(h.times)-1].Sub(h.times[0])
				if startUp > round+gofLength/2 || (plays-gofLength*time.Duration(len(h.times)-1)).Abs() > gofLength/2 {
					t.Errorf("%d channels: receiver %d starts after %v, and plays %d GOFs in %v", channels, i, startUp, len(h.times), plays)
				}
			}
			stop()
			seen := map[[3]int]bool{}
			for _, b := range n.heard {
				p, err := (*wire.Key)(nil).Parse(b)
				casttest.Check(t, err)
				id := [3]int{int(p.Number), p.Layer, p.Index}
				if seen[id] || len(b) > layeredSize {
					t.Fatalf("%+v is a repeat, or too long", p)
				}
				seen[id] = true
			}
		})
	}
}

func TestCarouselReceiversTakeWhatTheyCan(t *testing.T) {
	stream := slices.Repeat(layeredGOF(t), 8)
	synctest.Test(t, func(t *testing.T) {
		n := network{multicast: true}
		defer n.turn(t, stream, 8)()
		whole, told, narrow, tooFar := n.host(link{}), n.host(link{}), n.host(link{kbps: 500, queue: 30 * time.Millisecond}), n.host(link{})
		told.options.Bandwidth, tooFar.options.From = 900, 8
		for _, h := range n.hosts {
			h.record(t.Context(), h)
		}
		last := func(h *host) cast.Progress {
			h.wait(t)
			return h.gofs[len(h.gofs)-1]
		}
		if a, b, c := last(whole), last(told), last(narrow); a.Layers != 4 || b.Layers >= 4 || b.Layers < 1 || b.Kbps > 900 || c.Layers >= 4 || narrow.received.Frames != 80 {
			t.Errorf("the receivers end with %+v, %+v and %+v", a, b, c)
		}
		if <-tooFar.done; tooFar.err == nil || !strings.Contains(tooFar.err.Error(), "only 8") {
			t.Errorf("a GOF past the end gives %v", tooFar.err)
		}
	})
}
