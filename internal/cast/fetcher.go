package cast

import (
	"fmt"
	"slices"
	"time"

	"github.com/wz-codec/wz/internal/cast/fountain"
	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/cast/wire"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A fetcher receives a carousel. It listens to one channel at a time, and stays at most one ahead of what is playing.
// If a GOF is not whole when its time comes, the picture waits: the channel goes on with new packets.
type fetcher struct {
	stream    wire.GOF // of the first packet, for what all have in common
	bandwidth float64  // the most bytes a second to join, or 0
	overhead  int      // of a packet on the wire
	layers    int      // enhancement layers to take

	next    uint32    // the GOF to hand on
	due     time.Time // when; zero before the first
	channel int       // that it listens to
	tuned   time.Time // since when
	gofs    map[uint32]*fetched
	held    int // their bytes

	bytes int // on the wire, since the last GOF was handed on
}

type fetched struct {
	wire.GOF
	blocks []*fountain.Decoder
	seen   map[[2]int]bool // by layer and index
}

func (g *fetched) whole(layers int) bool {
	return !slices.ContainsFunc(g.blocks[:min(1+layers, len(g.blocks))], func(d *fountain.Decoder) bool { return !d.Whole() })
}

func newFetcher(p *wire.Packet, o ReceiveOptions, overhead int, now time.Time) (*fetcher, error) {
	if int64(o.From) >= int64(p.GOFs) {
		return nil, fmt.Errorf("cannot start from GOF %d: the stream has only %d, counted from 0", o.From, p.GOFs)
	}
	f := &fetcher{stream: p.GOF, bandwidth: o.Bandwidth * 125, overhead: overhead, layers: o.Layers, next: uint32(o.From), tuned: now, gofs: map[uint32]*fetched{}}
	f.channel = p.Channel(f.next)
	f.afford(&p.GOF)
	return f, nil
}

// afford leaves the layers of a GOF that the bandwidth does not allow, by equation 3.3. A channel has all its repair, so that is what counts.
func (f *fetcher) afford(g *wire.GOF) {
	var loads []float64
	for l := range g.Count {
		loads = append(loads, float64(g.Shape(l).Sent(max(g.Loss, 1))*(g.Shape(l).Size()+f.overhead)))
	}
	if most := rlm.Layers(loads, 0, f.bandwidth*g.Duration.Seconds()); f.bandwidth > 0 && most < g.Count-1 {
		f.layers = min(f.layers, max(most, 0))
	}
}

// segment returns the GOFs, from the first to before the last, that are still wanted of the channel.
func (f *fetcher) segment() (first, end uint32) {
	start := uint64(f.channel) * uint64(f.stream.PerChannel)
	return max(uint32(start), f.next), uint32(min(start+uint64(f.stream.PerChannel), uint64(f.stream.GOFs)))
}

func (f *fetcher) done() bool { return f.next == f.stream.GOFs }

// hasSegment reports whether the channel has no more to give.
func (f *fetcher) hasSegment() bool {
	for n, end := f.segment(); n < end; n++ {
		if g := f.gofs[n]; g == nil || !g.whole(f.layers) {
			return false
		}
	}
	return true
}

// groups returns those to be in.
func (f *fetcher) groups() (groups []wire.Group) {
	for l := 0; l <= f.layers && !f.hasSegment(); l++ {
		groups = append(groups, wire.Group{Layer: l, Tier: f.channel})
	}
	return groups
}

// add takes a packet of so many bytes on the wire, and reports whether it is of use.
func (f *fetcher) add(p *wire.Packet, bytes int) bool {
	first, end := f.segment()
	if p.GOFs != f.stream.GOFs || p.PerChannel != f.stream.PerChannel || p.Number < first || p.Number >= end || p.Layer > f.layers {
		return false
	}
	g := f.gofs[p.Number]
	if size := fixed.Sum(p.Sizes[:]) + fetchedCost; g == nil && (f.held+size <= 3*maxChannelBytes || p.Number == f.next) {
		g = &fetched{GOF: p.GOF, seen: map[[2]int]bool{}}
		for l := range p.Count {
			g.blocks = append(g.blocks, fountain.NewDecoder(p.Shape(l)))
		}
		f.gofs[p.Number], f.held = g, f.held+size
		f.afford(&p.GOF)
	}
	if g == nil || g.GOF != p.GOF || g.seen[[2]int{p.Layer, p.Index}] {
		return false
	}
	if f.bytes += bytes; !g.blocks[p.Layer].Whole() {
		g.seen[[2]int{p.Layer, p.Index}] = true
		g.blocks[p.Layer].Add(p.Fountain(), p.Symbols)
	}
	return true
}

// fetchedCost is what holding a GOF takes beyond its bytes.
const fetchedCost = 2048

// release returns the next GOF, if its time has come. It moves to the next channel when this one is playing, and has no more to give.
//
// A link that has not given all layers in twice the channel's time is too slow for them. The highest is then left, for good.
func (f *fetcher) release(now time.Time) *delivery {
	if f.done() {
		return nil
	}
	first, end := f.segment()
	if end < f.stream.GOFs && f.stream.Channel(f.next) >= f.channel && f.hasSegment() && !f.due.IsZero() {
		f.channel, f.tuned = f.channel+1, now
	}
	g := f.gofs[f.next]
	if g == nil || now.Before(f.due) {
		return nil
	}
	if patience := 2 * g.Duration * time.Duration(f.stream.PerChannel); !g.whole(f.layers) && first == f.next && now.Sub(f.tuned) > patience {
		f.layers, f.tuned = max(min(f.layers, g.Count-1)-1, 0), now.Add(-patience/2)
	}
	if !g.whole(f.layers) {
		return nil
	}
	d := &delivery{GOF: g.GOF, plan: rlm.Plan{Layers: f.layers, Bandwidth: f.bandwidth}, blocks: g.blocks[:min(1+f.layers, g.Count)], at: now, kbps: kbps(float64(f.bytes), g.Duration)}
	delete(f.gofs, f.next)
	if now.Sub(f.due) > reorderTime { // It has waited.
		f.due = now
	}
	f.next, f.due, f.held, f.bytes = f.next+1, f.due.Add(g.Duration), f.held-fixed.Sum(g.Sizes[:])-fetchedCost, 0
	return d
}

// fetch takes a packet of a carousel.
func (l *listener) fetch(p *wire.Packet, d datagram) (err error) {
	bytes := len(d.data) + l.source.Route().Overhead
	if l.fetcher == nil {
		if l.fetcher, err = newFetcher(p, l.ReceiveOptions, bytes-len(p.Symbols), d.at); err != nil {
			return err
		}
	}
	if l.fetcher.add(p, bytes) {
		l.packets++
	} else {
		l.ignored++
	}
	l.heard, l.refused = d.at, 0
	return nil
}

// turn hands on what is due of a carousel, and follows its channels.
func (l *listener) turn(now time.Time) error {
	f := l.fetcher
	for d := f.release(now); d != nil; d = f.release(now) {
		l.out.put(d)
	}
	groups := f.groups()
	if l.ended = f.done(); l.ended {
		groups = []wire.Group{{}} // where the next session will be heard
	} else if groups == nil {
		l.heard = now // The silence is its own doing.
	}
	return l.join(groups)
}
