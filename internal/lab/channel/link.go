package channel

import (
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/container"
)

// A Link is a radio link after the CDMA2000 simulator of Xu's section II.E. Each
// packet is cut into PDUs of equal size, and an ideal Reed-Solomon code protects
// blocks of them. A packet arrives if all its PDUs are received or repaired in time.
type Link struct {
	Loss           float64 // of PDUs, each independently
	PDU            int     // bytes
	Source, Parity int     // PDUs in a block
	Rate           float64 // kb/s; 0 is just enough for each GOF with its parity
	Delay          float64 // the most seconds from sending a packet to having it whole
}

// Channel returns the link. The sender spreads each GOF evenly over its duration.
func (l Link) Channel(seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		r := radio{Link: l, dice: newDice(seed, linkDice)}
		dropByGOF(sent, arrive, r.send)
	}
}

type radio struct {
	Link
	dice  *dice
	clock float64 // when the link is next free, in seconds from the start of the GOF
}

type pdu struct {
	packet int
	ready  float64 // when the sender hands over its packet
}

func (r *radio) send(h *container.Header, packets [][]byte, lost []bool) {
	var pdus []pdu
	for i, p := range packets {
		for at, ready := 0, len(pdus); at < len(p); at += r.PDU {
			pdus = append(pdus, pdu{i, float64(ready)})
		}
	}
	duration := h.Video.Rate.Seconds(h.Frames)
	for i := range pdus {
		pdus[i].ready = pdus[i].ready * duration / float64(len(pdus))
	}
	blocks := (len(pdus) + r.Source - 1) / r.Source
	slot := duration / float64(len(pdus)+blocks*r.Parity)
	if r.Rate > 0 {
		slot = float64(r.PDU) / 125 / r.Rate
	}
	for block := range slices.Chunk(pdus, r.Source) {
		r.sendBlock(block, slot, lost)
	}
	r.clock = max(r.clock-duration, 0)
}

// sendBlock sends PDUs and their parity, each in a slot of so many seconds.
func (r *radio) sendBlock(block []pdu, slot float64, lost []bool) {
	arrival := make([]float64, len(block)+r.Parity)
	received, repaired := 0, math.Inf(1)
	for i := range arrival {
		if i < len(block) {
			r.clock = max(r.clock, block[i].ready)
		}
		r.clock += slot
		if arrival[i] = r.clock; r.dice.chance(r.Loss) {
			arrival[i] = math.Inf(1)
		} else if received++; received == len(block) {
			repaired = r.clock
		}
	}
	for i, p := range block {
		if min(arrival[i], repaired)-p.ready > r.Delay {
			lost[p.packet] = true
		}
	}
}
