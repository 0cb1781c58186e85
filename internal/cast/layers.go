package cast

import (
	"bytes"
	"encoding/binary"
	"errors"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
)

// baseHeaderRepeats lets the slices of a base layer be used when the packet with
// its header is among those that are lost.
const baseHeaderRepeats = 2

// Split returns a GOF as one block of bytes for each layer, without any packet
// protection that it had.
//
// The base layer's is a .wz stream with no enhancement, so its slices can be found
// between gaps. Any other is a varint count of strings, and then each after its
// varint length: the control data if this is the first rateless layer, and the units.
func Split(g *container.GOF) ([][]byte, error) {
	base := container.GOF{Header: g.Header, Base: g.Base}
	base.Header.Layers, base.Header.Protection = 0, layout.Protection{Repeats: baseHeaderRepeats, EarlyParity: g.Header.EarlyParity}
	b, err := marshal(&base)
	blocks := [][]byte{b}
	for l, units := range g.Layers {
		if l == 0 && g.Header.Rateless {
			units = append([][]byte{g.Control}, units...)
		}
		b := binary.AppendUvarint(nil, uint64(len(units)))
		for _, unit := range units {
			b = append(binary.AppendUvarint(b, uint64(len(unit))), unit...)
		}
		blocks = append(blocks, b)
	}
	return blocks, err
}

// Join undoes Split, given any parts of the first block and a prefix of each other.
// It fails if no header is among them.
func Join(blocks [][]byte) (*container.GOF, error) {
	g, err := unmarshal(blocks[0])
	if err != nil {
		return nil, err
	}
	h := &g.Header
	early := h.EarlyParity && len(blocks) > 1
	h.Layers, h.Protection, g.Layers = len(blocks)-1, layout.Protection{}, nil
	if early { // as the encoder wrote it
		h.Repeats, h.EarlyParity = 1, true
	}
	for l, block := range blocks[1:] {
		units := make([][]byte, h.Units())
		if !h.Rateless {
			copy(units, splitStrings(block, len(units)))
		} else if units = splitStrings(block, layout.MaxPackets); l == 0 && len(units) > 0 {
			g.Control, units = units[0], units[1:]
		}
		for i, unit := range units {
			if h.Rateless && len(unit) > h.PacketSize-container.Overhead {
				units[i] = nil
			}
		}
		g.Layers = append(g.Layers, units)
	}
	return g, nil
}

// splitStrings returns as much as there is of at most limit strings. Empty ones are nil.
func splitStrings(b []byte, limit int) (list [][]byte) {
	next := func(most int) int {
		v, n := binary.Uvarint(b)
		if n <= 0 {
			v, n = 0, len(b)
		}
		b = b[n:]
		return int(min(v, uint64(min(most, len(b)))))
	}
	for count := next(limit); len(list) < count && len(b) > 0; {
		n := next(len(b))
		list, b = append(list, append([]byte(nil), b[:n]...)), b[n:]
	}
	return list
}

func marshal(g *container.GOF) ([]byte, error) {
	var b bytes.Buffer
	err := container.NewWriter(&b).Write(g)
	return b.Bytes(), err
}

// unmarshal returns the first GOF of a stream.
func unmarshal(b []byte) (first *container.GOF, err error) {
	found := errors.New("found")
	err = container.NewReader(bytes.NewReader(b)).EachGOF(func(g *container.GOF) error {
		first = g
		return found
	})
	if first != nil {
		return first, nil
	}
	return nil, err
}
