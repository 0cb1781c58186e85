package container

import (
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// A harvest is what has arrived of a coded GOF.
type harvest struct {
	h       *Header
	base    []packet                 // in the order of their code; the payload of a lost one is nil
	starts  []int                    // where each frame's packets begin in base
	groups  [kindSymbol + 1][][]byte // payloads by kind and number
	widths  [kindSymbol + 1]int      // the payload size of each kind, or 0 if it is free
	missing int

	packing    Packing // if the GOF is packed; all its symbols are then kept under kindSymbol
	systematic bool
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
	if h.Packed() {
		v.packing, v.systematic = h.packing(), h.Erasure().Systematic()
		expect(kindSymbol, fec.Total(v.packing.Layers).Sent(), 0)
	} else {
		expect(kindParity, h.BaseParity+fixed.Sum(h.ViewParity[:]), 0)
	}
	if h.Rateless {
		k, width := h.ControlSymbols(h.census.control)
		expect(kindControl, k+h.ControlParity, width)
		for l, count := range h.census.layers {
			expect(kindBase+1+l, count, 0)
		}
	} else if h.shared() && fixed.Sum(h.widths()) > 0 {
		expect(kindShare, h.Shares, fixed.Sum(h.widths()))
	}
	return v
}

// add keeps a packet if the header has a free place for it.
func (v *harvest) add(p packet) bool {
	if v.h.Packed() && p.kind >= kindParity {
		if p.kind = kindSymbol; !v.fits(p.number(), p.payload) {
			return false
		}
	}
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
		group[i] = p.payload
	}
	v.missing--
	return true
}

func absent(payloads [][]byte) int { return len(payloads) - fec.Present(payloads) }

// repair recovers all that it can, and adds to d what was lost and repaired.
func (v *harvest) repair(d *Damage) *GOF {
	h, g := v.h, NewGOF(v.h)
	d.Lost += v.missing
	if h.Packed() {
		v.unpack(g, d)
	} else if v.repairBase(g, d); h.shared() {
		v.repairShares(g, d)
	}
	if !h.Rateless {
		return g
	}
	copy(g.Layers, v.groups[kindBase+1:])
	if k, _ := h.ControlSymbols(h.census.control); k > 0 {
		if source := fec.ReedSolomon.Decode(v.groups[kindControl], fec.Layer{Source: k, Parity: h.ControlParity}); absent(source) == 0 {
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
	frames := make([]assembly, len(v.starts))
	for _, p := range v.base {
		if p.payload != nil {
			frames[p.unit].add(p)
		}
	}
	if g.putBase(frames, d) {
		d.Repaired += absent(v.groups[kindParity])
	}
}

// putBase stores the slices of each frame, and reports whether they are all there.
func (g *GOF) putBase(frames []assembly, d *Damage) (whole bool) {
	before := d.Units
	for i, a := range frames {
		g.Base[i] = a.nals()
		d.Units += flag(!a.complete(), 1)
	}
	return d.Units == before
}

// putLayer stores the start of a Joined layer of some size, and reports whether that is all of it.
func (g *GOF) putLayer(layer int, data []byte, size int, d *Damage) (whole bool) {
	split(data[:min(len(data), size)], g.Layers[layer])
	d.Units += flag(len(data) < size, 1)
	return len(data) >= size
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
		whole = g.putLayer(l, prefix(h.Erasure().Decode(symbols, h.shareCode(l))), h.census.layers[l], d) && whole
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
