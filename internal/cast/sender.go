package cast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
)

const (
	// maxBurst is how much of its schedule a sender that was held up sends at once.
	maxBurst = 20 * time.Millisecond
	// farewells is how many packets say that the session has ended, maxBurst apart.
	farewells = 8
)

// SendOptions configure a Sender.
type SendOptions struct {
	Key        *wire.Key
	Loss       float64 // the share of packets that the repair makes good
	Layers     int     // the most enhancement layers to send
	PacketSize int     // the largest datagram
	Piped      bool    // the input is not a file, and may keep its own time
	// Progress, if set, is called after each GOF.
	Progress func(Sent)
	// Note, if set, is called with warnings.
	Note func(string)
}

// Sent sums up a session.
type Sent struct {
	Frames  int     `json:"frames"`
	Packets int     `json:"packets"`
	Bytes   int64   `json:"bytes"` // with IP and UDP headers
	Kbps    float64 `json:"kbps"`
	// Behind is how many seconds after its time the last GOF, or live frame, started.
	Behind float64 `json:"behind"`

	// The frames of video that got less work, in order to keep up.
	Light    int `json:"light_frames"`
	BaseOnly int `json:"base_only_frames"`
	Repeated int `json:"repeated_frames"`
}

// A Sender paces one session.
type Sender struct {
	options SendOptions
	sink    Sink

	// Whatever makes parcels has these.
	next     wire.GOF
	serial   uint32
	efforts  [wz.EffortRepeat + 1]atomic.Int64 // frames at each
	governor governor

	// Whatever sends them has these.
	schedule schedule
	sequence map[wire.Group]uint16
	sent     Sent
	reported int      // frames, at the last Progress
	last     wire.GOF // of the last packet
}

// NewSender starts a session, or fails if the options are invalid.
func NewSender(sink Sink, o SendOptions) (*Sender, error) {
	loss := int(math.Ceil(o.Loss*100 - 1e-9))
	switch {
	case loss > wire.MaxLoss:
		return nil, fmt.Errorf("the loss is %d%%, but can be at most %d%%", loss, wire.MaxLoss)
	case o.PacketSize < wire.MinSize || o.PacketSize > wire.MaxSize:
		return nil, fmt.Errorf("the packet size is %d, but must be from %d to %d", o.PacketSize, wire.MinSize, wire.MaxSize)
	}
	session := wire.Session{Start: uint64(time.Now().UnixMicro()), SSRC: rand.Uint32()}
	return &Sender{options: o, sink: sink, next: wire.GOF{Session: session, Loss: loss}, schedule: schedule{piped: o.Piped}, sequence: map[wire.Group]uint16{}}, nil
}

// Sent returns the totals so far.
func (s *Sender) Sent() Sent {
	sent, frames := s.sent, func(e wz.Effort) int { return int(s.efforts[e].Load()) }
	sent.Light, sent.BaseOnly, sent.Repeated = frames(wz.EffortLight), frames(wz.EffortBase), frames(wz.EffortRepeat)
	return sent
}

// Send sends a .wz stream in real time, and returns what was wrong with it. Each
// call is a new lap of the same session. If it fails, a Read may still be in progress.
func (s *Sender) Send(ctx context.Context, r io.Reader) (container.Damage, error) {
	in := container.NewReader(r)
	err := s.deliver(ctx, func(hand func(*parcel) error) error {
		live := relay{Sender: s}
		for {
			h, _, err := in.NextGOF()
			switch {
			case errors.Is(err, io.EOF):
				s.next.Lap++
				return nil
			case err != nil:
			case h.Live && s.canGoLive(h):
				err = live.forward(in, h, hand)
			default:
				live.out = nil
				err = s.forwardGOF(in, h, hand)
			}
			if err != nil {
				return err
			}
		}
	})
	if err != nil {
		return container.Damage{}, err
	}
	return in.Damage(), nil
}

func (s *Sender) forwardGOF(in *container.Reader, h *container.Header, hand func(*parcel) error) error {
	g, err := in.ReadUnits(container.NewGOF(h), nil)
	if err != nil {
		return err
	}
	p, err := s.pack(g)
	if err != nil {
		return err
	}
	return hand(p)
}

// deliver sends the parcels that are made. The next is made while one goes out.
func (s *Sender) deliver(ctx context.Context, makeAll func(hand func(*parcel) error) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	ready := make(chan *parcel)
	var makeErr error
	go func() {
		defer close(ready)
		makeErr = makeAll(func(p *parcel) error {
			select {
			case ready <- p:
			case <-ctx.Done():
			}
			return ctx.Err()
		})
	}()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case p, ok := <-ready:
			if !ok {
				return makeErr
			}
			if err := s.pace(ctx, p); err != nil {
				return err
			}
		}
	}
}

// End tells receivers that nothing follows.
func (s *Sender) End(ctx context.Context) error {
	for range farewells {
		p := wire.Packet{GOF: s.next}
		p.Frames, p.Duration = s.last.Frames, s.last.Duration
		if err := cmp.Or(sleep(ctx, maxBurst), s.send(&p)); err != nil {
			return err
		}
	}
	return nil
}

// pace sends a parcel over its duration, or up to a tenth faster if it is late. A live frame makes up for that at once.
func (s *Sender) pace(ctx context.Context, p *parcel) error {
	behind, start := s.schedule.take(p.lasts), time.Now()
	span := p.lasts - min(max(behind, 0), p.lasts/10)
	switch {
	case p.paced:
	case p.live:
		start = start.Add(max(-behind-s.schedule.lead(), 0))
	default:
		start = start.Add(max(-behind, 0))
	}
	for _, t := range p.packets {
		due := start.Add(time.Duration(t.at * float64(span)))
		if err := cmp.Or(sleep(ctx, time.Until(due)), s.send(&t.Packet)); err != nil {
			return err
		}
		start, s.last = start.Add(max(time.Since(due)-maxBurst, 0)), t.GOF
	}
	s.sent.Frames, s.sent.Behind = s.sent.Frames+p.frames, max(behind, 0).Seconds()
	s.sent.Kbps = kbps(float64(s.sent.Bytes), s.schedule.played)
	if s.options.Progress != nil && s.sent.Frames >= s.reported+s.last.Frames {
		s.reported = s.sent.Frames
		s.options.Progress(s.Sent())
	}
	return nil
}

func (s *Sender) send(p *wire.Packet) error {
	route, counter := s.sink.Route(), wire.Group{}
	if route.Multicast {
		counter = p.Group()
	}
	p.Sequence, p.Time = s.sequence[counter], ticks(time.Since(s.schedule.began))
	s.sequence[counter]++
	b := s.options.Key.Marshal(p)
	s.sent.Packets, s.sent.Bytes = s.sent.Packets+1, s.sent.Bytes+int64(len(b)+route.Overhead)
	return s.sink.Send(p.Group(), b)
}

func ticks(d time.Duration) uint32 { return uint32(d.Microseconds() * (wire.Ticks / 1000) / 1000) }

func sleep(ctx context.Context, d time.Duration) error {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
