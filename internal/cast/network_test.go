package cast_test

import (
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/wz-codec/wz/internal/cast"
	"github.com/wz-codec/wz/internal/cast/casttest"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/cli/output"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/yuv"
)

// A network is a cast.Sink. It runs on the clock of package synctest.
type network struct {
	multicast bool
	mu        sync.Mutex
	hosts     []*host
	heard     [][]byte
}

func (n *network) Route() cast.Route { return cast.Route{Multicast: n.multicast, Overhead: 28} }

func (n *network) Send(g wire.Group, b []byte) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.heard = append(n.heard, b)
	for _, h := range n.hosts {
		if !n.multicast || h.joined[g] {
			h.offer(b)
		}
	}
	return nil
}

// send sends so many laps of a stream as one session, and ends it unless ctx has ended.
func (n *network) send(ctx context.Context, t *testing.T, stream []byte, laps int, key *wire.Key) {
	s, err := cast.NewSender(n, cast.SendOptions{Key: key, Loss: 0.25, Layers: gof.MaxLayers, PacketSize: layeredSize})
	for i := 0; i < laps && err == nil; i++ {
		_, err = s.Send(ctx, bytes.NewReader(stream))
	}
	if err == nil {
		err = s.End(ctx)
	}
	if err != nil && ctx.Err() == nil {
		t.Error(err)
	}
}

// A host is a cast.Source behind a link: a queue, and then noise.
type host struct {
	*network
	link
	options cast.ReceiveOptions

	random *rand.Rand
	free   time.Time // when the queue will be empty
	joined map[wire.Group]bool
	in     chan carried
	closed chan struct{}

	done     chan struct{}
	out      bytes.Buffer
	gofs     []cast.Progress
	times    []time.Time // of each of them
	notes    []string
	shown    []time.Time // when each frame was written
	received cast.Received
	err      error
}

type link struct {
	kbps, loss float64
	queue      time.Duration
	drop       func(*wire.Packet) bool
	write      time.Duration // that the output takes for each frame
}

type carried struct {
	data []byte
	at   time.Time
}

func (n *network) host(l link) *host {
	h := &host{
		network: n, link: l, joined: map[wire.Group]bool{},
		in: make(chan carried, 4096), closed: make(chan struct{}), done: make(chan struct{}),
	}
	h.options = cast.ReceiveOptions{
		Layers: gof.MaxLayers, Timeout: time.Minute,
		Note:     func(s string) { h.notes = append(h.notes, s) },
		Progress: func(p cast.Progress) { h.gofs, h.times = append(h.gofs, p), append(h.times, time.Now()) },
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	h.random, n.hosts = rand.New(rand.NewPCG(uint64(len(n.hosts)), 1)), append(n.hosts, h)
	return h
}

func (h *host) offer(b []byte) {
	if h.drop != nil {
		if p, _ := h.options.Key.Parse(b); h.drop(p) {
			return
		}
	}
	if wait := max(time.Until(h.free), 0); h.kbps > 0 {
		if wait > h.queue {
			return
		}
		h.free = time.Now().Add(wait + time.Duration(float64(len(b)+28)/125/h.kbps*float64(time.Second)))
	}
	if h.random.Float64() >= h.loss && len(h.in) < cap(h.in) {
		h.in <- carried{b, h.free}
	}
}

func (h *host) Receive() ([]byte, error) {
	select {
	case c := <-h.in:
		select {
		case <-time.After(time.Until(c.at)):
		case <-h.closed:
		}
		return c.data, nil
	case <-h.closed:
		return nil, net.ErrClosed
	}
}

func (h *host) set(g wire.Group, joined bool) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.joined[g] = joined
	return nil
}

func (h *host) Join(g wire.Group) error  { return h.set(g, true) }
func (h *host) Leave(g wire.Group) error { return h.set(g, false) }

func (h *host) Close() error {
	close(h.closed)
	return nil
}

func (h *host) Write(b []byte) (int, error) {
	time.Sleep(h.write)
	return h.out.Write(b)
}

type timedWriter struct {
	output.Writer
	host *host
}

func (w timedWriter) Write(f *yuv.Frame) error {
	w.host.shown = append(w.host.shown, time.Now())
	return w.Writer.Write(f)
}

func (h *host) start(run func() (cast.Received, error)) *host {
	go func() {
		defer close(h.done)
		h.received, h.err = run()
	}()
	time.Sleep(time.Millisecond)
	return h
}

func (h *host) play(ctx context.Context) *host {
	return h.start(func() (cast.Received, error) {
		return cast.Play(ctx, h, h.options, func(v yuv.Header) (output.Writer, error) {
			w, err := output.NewY4M(h, v, nil)
			return timedWriter{w, h}, err
		})
	})
}

func (h *host) record(ctx context.Context, w io.Writer) {
	h.start(func() (cast.Received, error) { return cast.Record(ctx, h, h.options, w) })
}

// wait returns the output.
func (h *host) wait(t *testing.T) []byte {
	t.Helper()
	<-h.done
	casttest.Check(t, h.err)
	return h.out.Bytes()
}

func (h *host) frames(t *testing.T) []*yuv.Frame {
	t.Helper()
	frames := casttest.Frames(t, h.wait(t))
	if len(frames) != h.received.Frames {
		t.Errorf("%d frames were written, and %d counted", len(frames), h.received.Frames)
	}
	return frames
}
