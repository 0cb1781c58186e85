package fgs

import "encoding/binary"

// A unit is a varint that gives the length of a slice of the message, then that
// slice. The length shows whether the next layer's slice follows on.

// Cut implements enhance.Coder.
func (Coder) Cut(unit []byte, limit int) int {
	n := min(len(unit), limit)
	if _, prefix := binary.Uvarint(unit); prefix <= 0 || n <= prefix {
		return 0
	}
	return n
}

// sliceSize returns the length of a layer's slice of a message of n bytes. Empty
// slices come last.
func sliceSize(n, layers, layer int) int { return (n + layers - 1 - layer) / layers }

func lengthPrefix(n int) []byte {
	if n == 0 {
		return nil
	}
	return binary.AppendUvarint(nil, uint64(n))
}

func slice(message []byte, layers int) [][]byte {
	units, total := make([][]byte, layers), len(message)
	for layer := range units {
		n := sliceSize(total, layers, layer)
		units[layer], message = append(lengthPrefix(n), message[:n]...), message[n:]
	}
	return units
}

// join returns as much of the start of a message as its units hold.
func join(layers int, unit func(layer int) []byte) []byte {
	var message []byte
	for layer := range layers {
		u := unit(layer)
		n, prefix := binary.Uvarint(u)
		if prefix <= 0 {
			break
		}
		if message = append(message, u[prefix:]...); uint64(len(u)-prefix) != n {
			break
		}
	}
	return message
}
