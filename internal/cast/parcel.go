package cast

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/yuv"
)

// A parcel is a GOF, or one frame of a live stream, ready to go.
type parcel struct {
	packets []timed
	frames  int
	lasts   time.Duration
	live    bool
	paced   bool // its input has held it to real time already
}

type timed struct {
	wire.Packet
	at float64 // as a share of the parcel's time
}

func duration(rate yuv.Rate, frames int) time.Duration {
	return time.Duration(math.Round(min(rate.Seconds(frames), 1e6)*1e6)) * time.Microsecond
}

// describe returns what the packets of the next GOF say of it, but for its sizes.
func (s *Sender) describe(h *container.Header) wire.GOF {
	d := s.next
	d.Count, d.Frames, d.Duration = 1+min(h.Layers, s.options.Layers), h.Frames/h.Views(), duration(h.Video.Rate, h.Frames)
	return d
}

// fountains makes the next GOF, and returns the fountain of each layer. Its packets have so many more bytes of header than is usual.
func (s *Sender) fountains(g *container.GOF, more int) (wire.GOF, []*fountain.Encoder, error) {
	d := s.describe(&g.Header)
	blocks, err := Split(g)
	if err != nil {
		return d, nil, err
	}
	d.Room = s.options.PacketSize - s.options.Key.Overhead(d.Count) - more
	for l := range d.Count {
		d.Sizes[l] = len(blocks[l])
	}
	if !d.Valid() {
		return d, nil, fmt.Errorf("the GOF at frame %d cannot be sent: a GOF may last %v and have %d bytes, %d of them in one layer; "+
			"use shorter GOFs, a lower rate or larger packets", g.Header.First, wire.MaxDuration, wire.MaxBytes, fountain.MaxBytes(d.Room))
	}
	encoders := make([]*fountain.Encoder, d.Count)
	for l := range encoders {
		if encoders[l], err = fountain.NewEncoder(d.Shape(l), blocks[l]); err != nil {
			return d, nil, err
		}
	}
	s.next.Number, s.next.Position = d.Number+1, d.Position+uint32(d.Frames)
	return d, encoders, nil
}

// pack makes a GOF's packets. Each group's are spread evenly over the whole time,
// so that any choice of groups is a steady load.
func (s *Sender) pack(g *container.GOF) (*parcel, error) {
	d, encoders, err := s.fountains(g, 0)
	if err != nil {
		return nil, err
	}
	out := &parcel{frames: d.Frames, lasts: d.Duration}
	for l, e := range encoders {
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

// liveRoom returns the size of the largest .wz packet that a datagram holds.
func (s *Sender) liveRoom() int { return s.options.PacketSize - s.options.Key.LiveOverhead() }

// canGoLive reports whether a live GOF can be sent frame by frame. Multicast receivers choose their groups by the GOF.
func (s *Sender) canGoLive(h *container.Header) bool {
	d := s.describe(h)
	fits := s.liveRoom() >= max(container.LeastLivePacket(d.Count-1), container.MinPacketSize) && d.Duration > 0 && d.Duration <= wire.MaxDuration
	return fits && !s.sink.Route().Multicast && (!h.ExternalBase || d.Count > 1)
}

// liveBurst is how many packets of a frame go at once. The rest follow over half its time.
const liveBurst = 8

// packLive wraps the .wz packets of so many frames, 0 or 1, of a GOF.
func (s *Sender) packLive(d wire.GOF, packets [][]byte, frames int) *parcel {
	out := &parcel{frames: frames, lasts: d.Period() * time.Duration(frames), live: true}
	for i, b := range packets {
		out.packets = append(out.packets, timed{wire.Packet{GOF: d, Serial: s.serial, Live: b}, float64(i-i%liveBurst) / float64(2*len(packets))})
		s.serial++
	}
	return out
}

// A relay sends the live GOFs of a stream frame by frame, as they are read, with parity of its own.
type relay struct {
	*Sender
	packets    container.PacketList
	out        *container.Writer // nil between streams
	frameBytes int               // in the GOF before
}

// forward reads the GOF that has a header, and hands on a parcel for each frame.
func (r *relay) forward(in *container.Reader, h *container.Header, hand func(*parcel) error) error {
	if r.out == nil || h.Opens {
		r.out = container.NewWriter(&r.packets)
		r.next.Lap++
	}
	d, sent, g := r.describe(h), *h, container.NewGOF(h)
	sent.Layers, sent.PacketSize, sent.Protection = d.Count-1, min(h.PacketSize, r.liveRoom()), layout.Protection{Live: true}
	if d.Loss > 0 {
		sent.PacketSize = r.liveRoom()
		sent.ProtectLive(d.Loss, cmp.Or(r.frameBytes, math.MaxInt32))
	}
	r.out.Begin(&sent)
	final, err := in.ReadUnits(g, func(s container.Slot) error {
		if s.Layer < h.Layers {
			return nil
		}
		_, err := r.out.WriteFrame(g, s.Index)
		return cmp.Or(err, hand(r.packLive(d, r.packets.Take(), 1)))
	})
	if err != nil {
		return err
	}
	if r.frameBytes = final.SourceBytes() / final.Header.Frames; !final.Header.Closes {
		return nil
	}
	_, err = r.out.End(final.Header.Frames)
	r.out = nil
	return cmp.Or(err, hand(r.packLive(d, r.packets.Take(), 0)))
}
