package cast

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/yuv"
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
	// Progress, if set, is called after each GOF.
	Progress func(Sent)
}

// Sent sums up a session.
type Sent struct {
	Frames  int     `json:"frames"`
	Packets int     `json:"packets"`
	Bytes   int64   `json:"bytes"` // with IP and UDP headers
	Kbps    float64 `json:"kbps"`
	// Behind is how many seconds after its time the last GOF started.
	Behind float64 `json:"behind"`
}

// A Sender paces one session.
type Sender struct {
	options  SendOptions
	sink     Sink
	gof      wire.GOF // the next
	began    time.Time
	played   time.Duration // by the GOFs so far
	sequence map[wire.Group]uint16
	sent     Sent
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
	return &Sender{options: o, sink: sink, gof: wire.GOF{Session: session, Loss: loss}, sequence: map[wire.Group]uint16{}}, nil
}

// Sent returns the totals so far.
func (s *Sender) Sent() Sent { return s.sent }

// Send sends a .wz stream in real time, and returns what was wrong with it. Each
// call is a new lap of the same session. If it fails, a Read may still be in progress.
func (s *Sender) Send(ctx context.Context, r io.Reader) (container.Damage, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	// The next GOF is read and coded while this one goes out.
	in, ready, next := container.NewReader(r), make(chan *parcel), s.gof
	var readErr error
	go func() {
		defer close(ready)
		readErr = in.EachGOF(func(g *container.GOF) error {
			p, err := s.pack(g, next)
			if err != nil {
				return err
			}
			next = p.successor()
			select {
			case ready <- p:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}()
	for {
		select {
		case <-ctx.Done():
			return container.Damage{}, ctx.Err()
		case p, ok := <-ready:
			if !ok {
				s.gof.Lap++
				return in.Damage(), readErr
			}
			if err := s.pace(ctx, p); err != nil {
				return container.Damage{}, err
			}
		}
	}
}

// End tells receivers that nothing follows.
func (s *Sender) End(ctx context.Context) error {
	for range farewells {
		p := wire.Packet{GOF: s.gof}
		p.Count = 0
		if err := cmp.Or(sleep(ctx, maxBurst), s.send(&p)); err != nil {
			return err
		}
	}
	return nil
}

// A parcel is a GOF, ready to go.
type parcel struct {
	wire.GOF
	packets []timed
}

type timed struct {
	wire.Packet
	at float64 // as a share of the GOF's time
}

func (p *parcel) successor() wire.GOF {
	next := p.GOF
	next.Number, next.Position = next.Number+1, next.Position+uint32(next.Frames)
	return next
}

// pack makes a GOF's packets. Each group's are spread evenly over the whole time,
// so that any choice of groups is a steady load.
func (s *Sender) pack(g *container.GOF, d wire.GOF) (*parcel, error) {
	blocks, err := Split(g)
	if err != nil {
		return nil, err
	}
	h := &g.Header
	d.Count, d.Frames, d.Sizes = min(len(blocks), 1+s.options.Layers), h.Frames/h.Views(), [wire.MaxCount]int{}
	d.Room = s.options.PacketSize - s.options.Key.Overhead(d.Count)
	d.Duration = time.Duration(math.Round(min(h.Video.Rate.Seconds(h.Frames), 1e6)*1e6)) * time.Microsecond
	for l := range d.Count {
		d.Sizes[l] = len(blocks[l])
	}
	if !d.Valid() {
		return nil, fmt.Errorf("the GOF at frame %d cannot be sent: a GOF may last %v and have %d bytes, %d of them in one layer; "+
			"use shorter GOFs, a lower rate or larger packets", h.First, wire.MaxDuration, wire.MaxBytes, fountain.MaxBytes(d.Room))
	}
	out := &parcel{GOF: d}
	for l := range d.Count {
		e, err := fountain.NewEncoder(d.Shape(l), blocks[l])
		if err != nil {
			return nil, err
		}
		for tier := range wire.Tiers {
			// Groups of equal size must not all send at the same moments.
			_, phase := math.Modf(float64(l*wire.Tiers+tier) * math.Phi)
			first, end := d.Sent(l, tier), d.Sent(l, tier+1)
			for i := first; i < end; i++ {
				p := wire.Packet{GOF: d, Layer: l, Index: i}
				p.Symbols = e.Packet(p.Fountain())
				out.packets = append(out.packets, timed{p, (float64(i-first) + phase) / float64(end-first)})
			}
		}
	}
	slices.SortStableFunc(out.packets, func(a, b timed) int { return cmp.Compare(a.at, b.at) })
	return out, nil
}

// pace sends a GOF over its duration, or up to a tenth faster if it is late.
func (s *Sender) pace(ctx context.Context, p *parcel) error {
	start := time.Now()
	if s.began.IsZero() {
		s.began = start
	}
	behind := start.Sub(s.began) - s.played
	start = start.Add(max(-behind, 0))
	span := p.Duration - min(max(behind, 0), p.Duration/10)
	for _, t := range p.packets {
		due := start.Add(time.Duration(t.at * float64(span)))
		if err := cmp.Or(sleep(ctx, time.Until(due)), s.send(&t.Packet)); err != nil {
			return err
		}
		start = start.Add(max(time.Since(due)-maxBurst, 0))
	}
	s.gof, s.played = p.successor(), s.played+p.Duration
	s.sent.Frames, s.sent.Behind = s.sent.Frames+p.Frames, max(behind, 0).Seconds()
	s.sent.Kbps = kbps(float64(s.sent.Bytes), s.played)
	if s.options.Progress != nil {
		s.options.Progress(s.sent)
	}
	return nil
}

func (s *Sender) send(p *wire.Packet) error {
	route, counter := s.sink.Route(), wire.Group{}
	if route.Multicast {
		counter = p.Group()
	}
	p.Sequence, p.Time = s.sequence[counter], ticks(time.Since(s.began))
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

// SendVideo encodes a video and sends it, as one lap. It returns the encoder's
// warnings. The encoder waits for the network, so a file goes out in real time too.
func (s *Sender) SendVideo(ctx context.Context, encoder *wz.Encoder, video yuv.Source) ([]string, error) {
	ctx, stop := context.WithCancel(ctx)
	r, w := io.Pipe()
	warnings := make(chan []string)
	go func() {
		report, err := encoder.Encode(ctx, w, video)
		if w.CloseWithError(err); err != nil {
			report = &wz.Report{}
		}
		warnings <- report.Warnings
	}()
	_, err := s.Send(ctx, r)
	stop()
	r.CloseWithError(err)
	return <-warnings, err
}
