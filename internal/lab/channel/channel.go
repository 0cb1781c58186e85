// Package channel simulates networks. A Channel is a seeded filter on the packets
// of a .wz stream: the same seed and packets give the same result on every run.
package channel

import (
	"bytes"
	"io"
	"iter"
	"slices"

	"github.com/wz-codec/wz/internal/coding/rng"
	"github.com/wz-codec/wz/internal/container"
)

// Packets is a sequence of packets.
type Packets = iter.Seq[[]byte]

// A Channel passes on what arrives of the packets sent. It never changes them in
// place, and each use starts again from its seed.
type Channel func(sent Packets, arrive func(packet []byte))

// Apply returns what arrives of a list of packets.
func (c Channel) Apply(sent [][]byte) (arrived [][]byte) {
	c(slices.Values(sent), func(p []byte) { arrived = append(arrived, p) })
	return arrived
}

// A Tally counts the packets of one Copy.
type Tally struct {
	Sent, Arrived int
	Input         container.Damage // what was wrong before the channel
}

// Copy sends the stream r through the channel to w.
func (c Channel) Copy(w io.Writer, r io.Reader) (t Tally, err error) {
	var writeErr error
	c(func(yield func([]byte) bool) {
		t.Input, err = container.EachPacket(r, func(p []byte) bool {
			t.Sent++
			return yield(p) && writeErr == nil
		})
	}, func(p []byte) {
		if t.Arrived++; writeErr == nil {
			_, writeErr = w.Write(p)
		}
	})
	if err != nil {
		return t, err
	}
	return t, writeErr
}

// Chain sends packets through each channel in turn.
func Chain(channels ...Channel) Channel {
	return func(sent Packets, arrive func([]byte)) {
		for _, c := range channels {
			before := sent
			sent = func(yield func([]byte) bool) {
				open := true
				c(before, func(p []byte) { open = open && yield(p) })
			}
		}
		for p := range sent {
			arrive(p)
		}
	}
}

// Only sends the packets of one role through c. The rest go round it.
func Only(role container.Role, c Channel) Channel {
	return func(sent Packets, arrive func([]byte)) {
		c(func(yield func([]byte) bool) {
			for p := range sent {
				if l, _ := container.LabelOf(p); l.Role != role {
					arrive(p)
				} else if !yield(p) {
					return
				}
			}
		}, arrive)
	}
}

// dice are a channel's random numbers.
type dice struct{ rng.Source }

// Each kind of channel has its own dice, so that a chain can share one seed.
const (
	lossDice = iota
	reorderDice
	duplicateDice
	bitDice
	macroblockDice
	linkDice
	radioDice
)

func newDice(seed, kind uint64) *dice {
	mixer := rng.Source(seed)
	return &dice{rng.Source(mixer.Uint64() ^ kind<<56)}
}

func (d *dice) chance(p float64) bool { return float64(d.Uint64()>>11)/(1<<53) < p }

// Loss drops each packet independently with probability p.
func Loss(p float64, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d := newDice(seed, lossDice)
		for packet := range sent {
			if !d.chance(p) {
				arrive(packet)
			}
		}
	}
}

// shortestBurst returns the least mean burst length that can lose a share p.
func shortestBurst(p float64) float64 { return max(1, p/(1-p)) }

// Bursts is a Gilbert-Elliott channel that loses every packet in its bad state,
// and none in its good one. It loses a share p, in runs whose mean length must be
// at least 1 and p/(1-p).
func Bursts(p, mean float64, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d := newDice(seed, lossDice)
		bad := d.chance(p)
		for packet := range sent {
			if bad {
				bad = !d.chance(1 / mean)
			} else {
				arrive(packet)
				bad = d.chance(p / (1 - p) / mean)
			}
		}
	}
}

// Reorder holds back each packet with probability p, by 1 to depth places.
func Reorder(p float64, depth int, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d := newDice(seed, reorderDice)
		held, now := make([][][]byte, depth+1), 0
		tick := func() {
			for _, packet := range held[now] {
				arrive(packet)
			}
			held[now], now = nil, (now+1)%len(held)
		}
		for packet := range sent {
			if d.chance(p) {
				due := (now + 1 + d.IntN(depth)) % len(held)
				held[due] = append(held[due], packet)
			} else {
				arrive(packet)
			}
			tick()
		}
		for range held {
			tick()
		}
	}
}

// Duplicate sends each packet twice with probability p.
func Duplicate(p float64, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d := newDice(seed, duplicateDice)
		for packet := range sent {
			if arrive(packet); d.chance(p) {
				arrive(packet)
			}
		}
	}
}

// BitErrors flips each bit independently with probability p.
func BitErrors(p float64, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d := newDice(seed, bitDice)
		for packet := range sent {
			packet = bytes.Clone(packet)
			for bit := range 8 * len(packet) {
				if d.chance(p) {
					packet[bit/8] ^= 1 << (bit % 8)
				}
			}
			arrive(packet)
		}
	}
}

// Trace drops the packets that are true in lost, which must not be empty. It
// starts over at the end.
func Trace(lost []bool) Channel {
	return func(sent Packets, arrive func([]byte)) {
		i := 0
		for p := range sent {
			if !lost[i] {
				arrive(p)
			}
			i = (i + 1) % len(lost)
		}
	}
}
