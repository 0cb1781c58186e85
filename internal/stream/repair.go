package stream

import (
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/fec"
)

// A harvest is what has arrived of a coded GOF.
type harvest struct {
	h       *Header
	base    []packet                // in the order of their code; the payload of a lost one is nil
	starts  []int                   // where each frame's packets begin in base
	groups  [kindShare + 1][][]byte // payloads by kind and number
	widths  [kindShare + 1]int      // the payload size of each kind, or 0 if it is free
	missing int
}

func newHarvest(h *Header) *harvest {
	v := &harvest{h: h}
	for frame, count := range h.census.base {
		v.starts = append(v.starts, len(v.base))
		for i := range count {
			v.base = append(v.base, packet{kind: kindBase, unit: frame, fragment: i, last: i == count-1})
		}
	}
	v.missing = len(v.base)
	expect := func(kind, count, width int) {
		v.groups[kind], v.widths[kind] = make([][]byte, count), width
		v.missing += count
	}
	expect(kindParity, h.BaseParity, 0)
	if h.Rateless {
		k, width := h.ControlSymbols(h.census.control)
		expect(kindControl, k+h.ControlParity, width)
		for l, count := range h.census.layers {
			expect(kindBase+1+l, count, 0)
		}
	} else if width := sum(h.widths()); width > 0 {
		expect(kindShare, h.Shares, width)
	}
	return v
}

// add keeps a packet if the header has a free place for it.
func (v *harvest) add(p packet) bool {
	if p.kind == kindBase {
		if p.unit >= len(v.starts) || p.fragment >= v.h.census.base[p.unit] || v.base[v.starts[p.unit]+p.fragment].payload != nil {
			return false
		}
		v.base[v.starts[p.unit]+p.fragment] = p
	} else {
		group, i, width := v.groups[p.kind], p.number(), v.widths[p.kind]
		if i >= len(group) || group[i] != nil || width > 0 && len(p.payload) != width {
			return false
		}
		if group[i] = p.payload; p.kind == kindParity {
			v.widths[p.kind] = len(p.payload)
		}
	}
	v.missing--
	return true
}

func absent(payloads [][]byte) int {
	n := 0
	for _, p := range payloads {
		if p == nil {
			n++
		}
	}
	return n
}

// repair recovers all that it can, and adds to d what was lost and repaired.
func (v *harvest) repair(d *Damage) *GOF {
	h, g := v.h, NewGOF(v.h)
	d.Lost += v.missing
	v.repairBase(g, d)
	if !h.Rateless {
		v.repairShares(g, d)
		return g
	}
	copy(g.Layers, v.groups[kindBase+1:])
	if k, _ := h.ControlSymbols(h.census.control); k > 0 {
		if source := fec.ReedSolomon.Decode(v.groups[kindControl], k); absent(source) == 0 {
			g.Control = slices.Concat(source...)[:h.census.control]
			d.Repaired += absent(v.groups[kindControl])
		} else {
			d.Units += h.Layers
		}
	}
	return g
}

func (v *harvest) repairBase(g *GOF, d *Damage) {
	d.Repaired += v.restoreBase()
	whole := true
	for frame, start := range v.starts {
		var a assembly
		for _, p := range v.base[start:][:v.h.census.base[frame]] {
			if p.payload != nil {
				a.add(p)
			}
		}
		if g.Base[frame] = a.nals(); !a.complete() {
			d.Units++
			whole = false
		}
	}
	if whole {
		d.Repaired += absent(v.groups[kindParity])
	}
}

// restoreBase fills in lost base packets from their parity, and counts them.
func (v *harvest) restoreBase() (restored int) {
	k, width := len(v.base), v.widths[kindParity]
	if width < symbolWidth(v.base) || int64(k)*int64(width) > v.h.room() {
		return 0
	}
	symbols := make([][]byte, k)
	for i, p := range v.base {
		if p.payload != nil {
			symbols[i] = p.symbol(width)
		}
	}
	for _, parity := range v.groups[kindParity] {
		if len(parity) != width {
			parity = nil
		}
		symbols = append(symbols, parity)
	}
	for i, symbol := range fec.ReedSolomon.Decode(symbols, k) {
		if p := &v.base[i]; p.payload == nil && symbol != nil {
			prefix := int(binary.BigEndian.Uint16(symbol))
			if end := symbolPrefix + prefix%MaxPacketSize; end <= width {
				p.continued, p.more, p.payload = prefix&continuedFlag != 0, prefix&moreFlag != 0, symbol[symbolPrefix:end]
				restored++
			}
		}
	}
	return restored
}

func (v *harvest) repairShares(g *GOF, d *Damage) {
	h, shares := v.h, v.groups[kindShare]
	at, whole := 0, true
	for l, width := range h.widths() {
		if width == 0 {
			continue
		}
		symbols := make([][]byte, len(shares))
		for i, share := range shares {
			if share != nil {
				symbols[i] = share[at : at+width : at+width]
			}
		}
		at += width
		source := h.Scheme.Code().Decode(symbols, h.Sources[l])
		if gap := slices.IndexFunc(source, func(s []byte) bool { return s == nil }); gap >= 0 {
			source = source[:gap]
		}
		data := slices.Concat(source...)
		if len(data) < h.census.layers[l] {
			d.Units++
			whole = false
		}
		split(data[:min(len(data), h.census.layers[l])], g.Layers[l])
	}
	if whole {
		d.Repaired += absent(shares)
	}
}

// split undoes Joined, as far as data goes.
func split(data []byte, units [][]byte) {
	for i := range units {
		size := len(data)
		if i < len(units)-1 {
			claimed, n := binary.Uvarint(data)
			if n <= 0 {
				return
			}
			data = data[n:]
			size = int(min(claimed, uint64(len(data))))
		}
		if size > 0 {
			units[i], data = data[:size:size], data[size:]
		}
	}
}
