package packet

import (
	"maps"
	"slices"
)

// An Assembly collects the packets of one unit or header, in any order.
type Assembly struct {
	fragments map[int]Packet
	run       int  // fragments 0 to run-1 are all here
	Ended     bool // the last fragment is here
}

// Add reports whether the packet is new.
func (a *Assembly) Add(p Packet) bool {
	if _, duplicate := a.fragments[p.Fragment]; duplicate {
		return false
	}
	if a.fragments == nil {
		a.fragments = map[int]Packet{}
	}
	a.fragments[p.Fragment] = p
	a.Ended = a.Ended || p.Last
	for !a.Complete() {
		if _, ok := a.fragments[a.run]; !ok {
			break
		}
		a.run++
	}
	return true
}

// Complete reports whether every fragment is here.
func (a *Assembly) Complete() bool { return a.run > 0 && a.fragments[a.run-1].Last }

// Missing returns how many fragments are known to be lost.
func (a *Assembly) Missing() int {
	count := 0
	for i := range a.fragments {
		count = max(count, i+1)
	}
	return count - len(a.fragments) + Flag(!a.Ended, 1)
}

// Prefix returns the bytes up to the first missing fragment.
func (a *Assembly) Prefix() []byte {
	var data []byte
	for i := range a.run {
		data = append(data, a.fragments[i].Payload...)
	}
	return data
}

// NALs returns the NAL units of which no fragment is missing.
func (a *Assembly) NALs() [][]byte {
	var nals [][]byte
	var open []byte // the start of a NAL unit that fragment next should continue
	next := 0
	for _, i := range slices.Sorted(maps.Keys(a.fragments)) {
		p := a.fragments[i]
		if !p.Continued {
			open = nil
		} else if open == nil || i != next {
			continue
		}
		open, next = append(open, p.Payload...), i+1
		if !p.More && len(open) > 0 {
			nals, open = append(nals, open), nil
		}
	}
	return nals
}

// Split returns the packets of one unit, each piece starting a new one.
func Split(p Packet, pieces [][]byte, packetSize int) (packets []Packet) {
	for i, piece := range pieces {
		for len(piece) > 0 {
			n := min(len(piece), packetSize-OverheadAt(p.Fragment))
			p.Payload, piece = piece[:n], piece[n:]
			p.Last = len(piece) == 0 && i == len(pieces)-1
			p.Continued, p.More = p.More, len(piece) > 0 && p.Kind == KindBase
			packets = append(packets, p)
			p.Fragment++
		}
	}
	return packets
}
