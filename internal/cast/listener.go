package cast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wz-codec/wz/internal/cast/rlm"
	"github.com/wz-codec/wz/internal/cast/wire"
)

const (
	// reorderTime is how long a GOF stays open once a later one has begun.
	reorderTime = 100 * time.Millisecond
	// stallTime is how long, beyond its duration, it stays open after its latest packet.
	stallTime = 2 * time.Second
	// Without a key, another sender is followed once this one has been silent for
	// half a GOF, within these bounds.
	minSilence, maxSilence = 200 * time.Millisecond, 2 * time.Second
	// With a key, nothing is played until probation after the first packet,
	// so that a replay gains nothing by arriving before the live sender.
	probation = 500 * time.Millisecond
	// adviceAfter is how many datagrams are refused, with none taken, before the user is told why.
	adviceAfter = 8
)

var (
	errOld     = errors.New("they are repeats, or late")
	errRival   = errors.New("they are of another sender")
	errEarlier = errors.New("they are of a session that started before the last one; " +
		"if the sender's clock was set back, restart this receiver")
)

// A listener takes datagrams, follows one session, and hands on its GOFs in order.
// At most two are open at a time.
type listener struct {
	ReceiveOptions
	source     Source
	out        *queue
	subscriber *rlm.Subscriber
	plan       rlm.Plan

	followed          *wire.GOF // of the last packet that was taken
	previous, current *arrival
	fetcher           *fetcher // if the session is a carousel
	joined            []wire.Group
	serials           serials
	liveUntil         time.Time // when live packets count as stopped; zero once they have
	began             time.Time // when the first packet was taken
	heard             time.Time // when a packet was last taken
	refused           int       // datagrams since it fell silent
	ended             bool
	kbps              float64 // of the last GOF that was measured
	packets, ignored  int
}

func newListener(source Source, o ReceiveOptions, out *queue) *listener {
	return &listener{ReceiveOptions: o, source: source, out: out, subscriber: rlm.NewSubscriber(o.Bandwidth * 125), heard: time.Now()}
}

type datagram struct {
	data []byte
	at   time.Time
	err  error
}

// run listens until the session ends, the sender is silent for too long, or ctx ends.
func (l *listener) run(ctx context.Context) error {
	defer l.out.close()
	defer l.flush()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if err := l.subscribe(0); err != nil {
		return err
	}
	in := make(chan datagram, 256)
	go l.read(ctx, in)
	tick := time.NewTicker(reorderTime / 4)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case d := <-in:
			if d.err != nil {
				return d.err
			}
			if err := l.take(d); err != nil {
				return err
			}
		case now := <-tick.C:
			if len(in) > 0 { // What is waiting may have come in time.
				continue
			}
			if l.release(now); l.fetcher != nil {
				if err := l.turn(now); err != nil {
					return err
				}
			}
			if !l.liveUntil.IsZero() && now.After(l.liveUntil) {
				l.liveUntil = time.Time{}
				l.out.put(&delivery{GOF: *l.followed, silence: true, at: now})
			}
			if l.Timeout > 0 && now.Sub(l.heard) > l.Timeout {
				return nil
			}
		}
		if l.followed != nil && (l.Key == nil || time.Since(l.began) >= probation) {
			if l.out.start(); l.ended && !l.Stay {
				return nil
			}
		}
	}
}

func (l *listener) read(ctx context.Context, in chan<- datagram) {
	for {
		b, err := l.source.Receive()
		select {
		case in <- datagram{b, time.Now(), err}:
		case <-ctx.Done():
			return
		}
	}
}

// take deals with a datagram. It fails only if groups cannot be joined.
func (l *listener) take(d datagram) error {
	p, err := l.Key.Parse(d.data)
	if err == nil {
		err = l.admit(p, d.at)
	}
	if err != nil {
		l.refuse(err)
		return nil
	}
	switch err := l.follow(p, d.at); {
	case err != nil:
		return err
	case p.Live != nil:
		l.takeLive(p, d)
		return nil
	case p.GOFs > 0:
		return l.fetch(p, d)
	}
	if c := l.current; c == nil || p.Number > c.Number {
		if err := l.advance(p, d.at); err != nil {
			return err
		}
	}
	a := l.current
	if p.Number != a.Number {
		a = l.previous
	}
	switch {
	case p.Count == 0 || !a.plan.Has(p.Group()):
		return nil
	case !a.add(p, len(d.data)+l.source.Route().Overhead, d.at):
		l.refuse(errOld)
		return nil
	case a == l.current:
		a.deadline = d.at.Add(a.Duration + stallTime)
	}
	l.heard, l.refused = d.at, 0
	l.packets++
	l.release(d.at)
	return nil
}

// follow makes the session of a packet the one to follow.
func (l *listener) follow(p *wire.Packet, now time.Time) (err error) {
	if l.followed == nil {
		if l.began = now; l.From > 0 && p.GOFs == 0 {
			return errors.New("the sender cannot start from a chosen GOF; run it with --async, or leave out --from")
		}
	} else if l.followed.Session != p.Session {
		l.flush()
		l.out.retract()
		l.previous, l.current, l.serials, l.ended = nil, nil, serials{}, false
		if l.fetcher != nil {
			l.fetcher, err = nil, l.subscribe(0)
		}
	}
	l.followed, l.liveUntil = &p.GOF, time.Time{}
	return err
}

// takeLive hands on a live packet at once.
func (l *listener) takeLive(p *wire.Packet, d datagram) {
	l.flush()
	l.out.put(&delivery{GOF: p.GOF, live: p.Live, serial: p.Serial, bytes: len(d.data) + l.source.Route().Overhead, at: d.at})
	l.serials.add(p.Serial)
	l.heard, l.refused, l.liveUntil = d.at, 0, d.at.Add(time.Duration(1+l.Wait)*p.Period()+reorderTime)
	l.packets++
}

func (l *listener) refuse(why error) {
	l.ignored++
	if errors.Is(why, errOld) || time.Since(l.heard) < minSilence {
		return
	}
	if l.refused++; l.refused == adviceAfter {
		l.Note(fmt.Sprintf("ignoring datagrams: %v", why))
	}
}

// admit refuses a packet that is of no open or later GOF of the session to follow.
// With a key that is the latest to start, so no recording can displace a live sender.
func (l *listener) admit(p *wire.Packet, now time.Time) error {
	c := l.followed
	switch {
	case p.Count == 0 && (c == nil || p.Session != c.Session):
		return errOld
	case c == nil:
		return nil
	case p.Session == c.Session:
		if l.isNew(p) {
			return nil
		}
		return errOld
	case l.Key != nil && p.Start <= c.Start:
		return errEarlier
	case l.Key == nil && !l.ended && now.Sub(l.heard) < min(max(c.Duration/2, minSilence), maxSilence):
		return errRival
	}
	return nil
}

// isNew reports whether a packet of the session that is followed may still be of use.
func (l *listener) isNew(p *wire.Packet) bool {
	if p.Live != nil {
		return !l.ended && l.serials.isNew(p.Serial)
	}
	return l.current == nil || p.Number >= l.current.Number || l.previous != nil && p.GOF == l.previous.GOF
}

// advance opens the GOF of p, and chooses its groups by how the one before went.
func (l *listener) advance(p *wire.Packet, now time.Time) error {
	before, steady := l.current, l.plan
	if before == nil || p.Count == 0 {
		l.flush()
		before, steady = nil, rlm.Plan{}
	} else if before.Count > 0 {
		l.hand(l.previous)
		before.deadline = now.Add(reorderTime)
		sample := before.sample(l.Layers, l.Key.Overhead(before.Count)+l.source.Route().Overhead)
		l.subscriber.Observe(sample)
		l.kbps = kbps(sample.Bytes, before.Duration)
		if err := l.subscribe(sample.Loss()); err != nil {
			return err
		}
	}
	l.previous, l.current, l.ended = before, newArrival(p, l.plan, steady, now), p.Count == 0
	l.release(now)
	return nil
}

// subscribe joins and leaves groups. Unicast has none: all that is sent arrives,
// but for the given share.
func (l *listener) subscribe(loss float64) error {
	if !l.source.Route().Multicast {
		l.plan = rlm.Plan{Layers: l.Layers, Loss: loss}
		for layer := range 1 + l.Layers {
			l.plan.Tiers[layer] = wire.Tiers
		}
		return nil
	}
	l.plan = l.subscriber.Plan()
	var groups []wire.Group
	for i := range wire.MaxCount * wire.Tiers {
		if g := (wire.Group{Layer: i / wire.Tiers, Tier: i % wire.Tiers}); l.plan.Has(g) {
			groups = append(groups, g)
		}
	}
	return l.join(groups)
}

// join leaves all groups but these, and joins those of them that are new.
func (l *listener) join(groups []wire.Group) (err error) {
	if !l.source.Route().Multicast {
		return nil
	}
	for _, g := range l.joined {
		if !slices.Contains(groups, g) {
			err = cmp.Or(err, l.source.Leave(g))
		}
	}
	for _, g := range groups {
		if err == nil && !slices.Contains(l.joined, g) {
			err = l.source.Join(g)
		}
	}
	l.joined = groups
	return err
}

// release hands on the GOFs that are whole or overdue.
func (l *listener) release(now time.Time) {
	for _, a := range []*arrival{l.previous, l.current} {
		if a != nil && !a.closed && !a.whole() && (a.deadline.IsZero() || now.Before(a.deadline)) {
			return
		}
		l.hand(a)
	}
}

func (l *listener) flush() {
	l.hand(l.previous)
	l.hand(l.current)
}

func (l *listener) hand(a *arrival) {
	if a != nil && !a.closed {
		l.out.put(&delivery{GOF: a.GOF, plan: a.plan, blocks: a.blocks, at: time.Now(), kbps: l.kbps})
		a.closed, a.blocks = true, nil
	}
}
