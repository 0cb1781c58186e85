package channel

import "math/bits"

// A BitCount sums up what a Radio did to each layer. Its Add is a Radio's Heard.
type BitCount []LayerCount

// A LayerCount is one layer's part of a BitCount.
type LayerCount struct {
	Packets, Lost int
	Bits, Wrong   int
	Checks        float64
}

// Add counts a packet.
func (c *BitCount) Add(layer int, checks float64, sent, guess []byte) {
	for len(*c) <= layer {
		*c = append(*c, LayerCount{})
	}
	l, wrong := &(*c)[layer], 0
	for i, b := range sent {
		wrong += bits.OnesCount8(b ^ guess[i])
	}
	l.Packets, l.Lost = l.Packets+1, l.Lost+min(wrong, 1)
	l.Bits, l.Wrong, l.Checks = l.Bits+8*len(sent), l.Wrong+wrong, l.Checks+checks*float64(8*len(sent))
}

// Rate returns the layer's mean code rate.
func (l LayerCount) Rate() float64 { return float64(l.Bits) / (float64(l.Bits) + l.Checks) }

// ErrorRate returns the share of its bits that were wrong after decoding.
func (l LayerCount) ErrorRate() float64 { return float64(l.Wrong) / float64(l.Bits) }
