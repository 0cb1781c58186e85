package cast

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
)

// A carousel is Xu's asynchronous multicast (section III.C). It sends every GOF of a stored stream all the time, each on a
// channel of its own or, if there are too few, in turn with its neighbours. Its packets are always new ones. So a
// receiver can start at any moment, from any GOF: it listens to a channel until it has that, and then to the next.

const (
	// maxCarouselBytes bounds the stream, which is all held in memory. maxChannelBytes bounds what a receiver holds of one channel.
	maxCarouselBytes, maxChannelBytes = 1 << 30, 64 << 20
	carouselTick                      = 5 * time.Millisecond
)

// A spout is one layer of one GOF of a carousel.
type spout struct {
	wire.Packet
	encoder  *fountain.Encoder
	interval time.Duration // between its packets
	due      time.Duration
}

// Carousel sends a stream on at most so many channels, until ctx ends. Each carries its GOFs in their own
// playing time, with the repair for the loss.
func (s *Sender) Carousel(ctx context.Context, r io.Reader, channels int) error {
	in := container.NewReader(r)
	spouts, err := s.load(ctx, in)
	if err != nil {
		return err
	}
	for _, warning := range in.Damage().Warnings() {
		s.note(warning)
	}
	if err := tune(spouts, int(s.next.Number), channels); err != nil {
		return err
	}
	s.schedule.take(0)
	for reported := time.Duration(0); ; {
		now := time.Since(s.schedule.began)
		for _, p := range spouts {
			for p.due = max(p.due, now-maxBurst); p.due <= now; p.due += p.interval {
				p.Symbols = p.encoder.Packet(p.Index)
				if err := s.send(&p.Packet); err != nil {
					return err
				}
				p.Index = (p.Index + 1) % p.Shape(p.Layer).Distinct()
			}
		}
		s.sent.Frames, s.sent.Kbps = int(s.next.Position), kbps(float64(s.sent.Bytes), max(now, carouselTick))
		if now-reported >= time.Second && s.options.Progress != nil {
			reported = now
			s.options.Progress(s.Sent())
		}
		if err := sleep(ctx, carouselTick); err != nil {
			return err
		}
	}
}

func (s *Sender) load(ctx context.Context, in *container.Reader) (spouts []*spout, _ error) {
	size := 0
	err := in.EachGOF(func(g *container.GOF) error {
		d, encoders, err := s.fountains(g, wire.CarouselOverhead)
		for l, e := range encoders {
			spouts = append(spouts, &spout{Packet: wire.Packet{GOF: d, Layer: l}, encoder: e})
		}
		if size += fixed.Sum(d.Sizes[:]); size > maxCarouselBytes {
			return fmt.Errorf("a stream that is sent all at once may have %d MB; send a part of it, or fewer --layers", maxCarouselBytes>>20)
		}
		return cmp.Or(err, ctx.Err())
	})
	return spouts, err
}

// tune shares the spouts of so many GOFs among the channels, and sets their pace.
func tune(spouts []*spout, gofs, channels int) error {
	lasts, bytes := make([]time.Duration, channels), make([]int, channels)
	for _, p := range spouts {
		p.GOFs, p.PerChannel = uint32(gofs), uint32(fixed.CeilDiv(gofs, channels))
		channel := p.Channel(p.Number)
		if bytes[channel] += p.Sizes[p.Layer]; bytes[channel] > maxChannelBytes {
			return fmt.Errorf("a channel may carry %d MB, and %d channels are too few for this stream; give more --channels", maxChannelBytes>>20, channels)
		}
		if p.Layer == 0 {
			lasts[channel] += p.Duration
		}
	}
	for i, p := range spouts {
		// A receiver that starts in mid-flow needs more packets than the source, even if none is lost.
		p.interval = max(lasts[p.Channel(p.Number)]/time.Duration(p.Shape(p.Layer).Sent(max(p.Loss, 1))), time.Microsecond)
		_, phase := math.Modf(float64(i) * math.Phi)
		p.due = time.Duration(phase * float64(p.interval))
	}
	return nil
}
