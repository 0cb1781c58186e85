package container

import (
	"maps"
	"slices"
)

// An assembly collects the packets of one unit or header, in any order.
type assembly struct {
	fragments map[int]packet
	run       int  // fragments 0 to run-1 are all here
	ended     bool // the last fragment is here
}

// add reports whether the packet is new.
func (a *assembly) add(p packet) bool {
	if _, duplicate := a.fragments[p.fragment]; duplicate {
		return false
	}
	if a.fragments == nil {
		a.fragments = map[int]packet{}
	}
	a.fragments[p.fragment] = p
	a.ended = a.ended || p.last
	for !a.complete() {
		if _, ok := a.fragments[a.run]; !ok {
			break
		}
		a.run++
	}
	return true
}

func (a *assembly) complete() bool { return a.run > 0 && a.fragments[a.run-1].last }

// missing returns how many fragments are known to be lost.
func (a *assembly) missing() int {
	count := 0
	for i := range a.fragments {
		count = max(count, i+1)
	}
	return count - len(a.fragments) + flag(!a.ended, 1)
}

// prefix returns the bytes up to the first missing fragment.
func (a *assembly) prefix() []byte {
	var data []byte
	for i := range a.run {
		data = append(data, a.fragments[i].payload...)
	}
	return data
}

// nals returns the NAL units of which no fragment is missing.
func (a *assembly) nals() [][]byte {
	var nals [][]byte
	var open []byte // the start of a NAL unit that fragment next should continue
	next := 0
	for _, i := range slices.Sorted(maps.Keys(a.fragments)) {
		p := a.fragments[i]
		if !p.continued {
			open = nil
		} else if open == nil || i != next {
			continue
		}
		open, next = append(open, p.payload...), i+1
		if !p.more && len(open) > 0 {
			nals, open = append(nals, open), nil
		}
	}
	return nals
}
