package container

import "bytes"

// A PacketList keeps a copy of each packet that a Writer gives it.
type PacketList [][]byte

func (l *PacketList) Write(b []byte) (int, error) {
	*l = append(*l, bytes.Clone(b))
	return len(b), nil
}

// Take returns the packets, and empties the list.
func (l *PacketList) Take() (packets [][]byte) {
	packets, *l = *l, nil
	return packets
}
