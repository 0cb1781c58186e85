package container

import (
	"encoding/binary"
	"fmt"

	"github.com/wz-codec/wz/internal/container/layout"
)

// Outside packets, all of a GOF but its base layer is one list of strings, each after its length as a varint:
//
//	the header
//	the control data
//	for each layer: its number of units, as a varint alone, and then those

// MarshalEnhancement returns that list. The header keeps its protection, whose parity a Writer can make again.
func (g *GOF) MarshalEnhancement() (data []byte) {
	put := func(b []byte) { data = append(binary.AppendUvarint(data, uint64(len(b))), b...) }
	put(g.described(g.Layout()).marshal())
	put(g.Control)
	for _, units := range g.Layers {
		data = binary.AppendUvarint(data, uint64(len(units)))
		for _, unit := range units {
			put(unit)
		}
	}
	return data
}

// UnmarshalEnhancement returns a GOF with an empty base layer. If data is cut short, it has what there is, and whole is false.
func UnmarshalEnhancement(data []byte) (_ *GOF, whole bool, _ error) {
	whole = true
	number := func() int {
		v, n := binary.Uvarint(data)
		if whole = whole && n > 0 && v < 1<<31; !whole {
			return 0
		}
		data = data[n:]
		return int(v)
	}
	get := func() (b []byte) {
		size := number()
		whole = whole && size <= len(data)
		size = min(size, len(data))
		b, data = data[:size], data[size:]
		return b
	}
	h, err := parseHeader(get())
	if err != nil {
		return nil, false, err
	}
	g := NewGOF(h)
	g.Control = get()
	for i := range g.Layers {
		units := number()
		if whole && (h.ExternalBase || units != h.Units() && !h.Rateless || units > layout.MaxPackets) {
			return nil, false, fmt.Errorf("%w: a layer of the GOF at frame %d has %d units, which its header does not allow", ErrInvalid, h.First, units)
		}
		if h.Rateless {
			g.Layers[i] = make([][]byte, units)
		}
		for j := range units {
			g.Layers[i][j] = get()
		}
	}
	return g, whole, nil
}

// Unprotect takes away the protection of a GOF that it no longer fits. Rateless layers go with it.
func (g *GOF) Unprotect() {
	if g.Header.Protection = (layout.Protection{}); g.Header.Rateless {
		g.Header.Layers, g.Layers, g.Control = 0, nil, nil
	}
}
