package channel

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
)

// A Radio carries a stream's layers bit by bit, under inter-layer FEC. A packet
// arrives if it passes its CRC. The receiver is taken to know each one's length and rate.
type Radio struct {
	interlayer.System // its SNR is set from EbN0

	EbN0 float64 // for each bit of the stream, in dB
	Rate float64 // of the code over all layers, from 1/3 to 1

	Equal bool // every layer has that rate, in place of those that the tables choose
	// Costs is the fall in PSNR if each layer is the lowest to fail, the base layer
	// first. Layers past its end have its last. If it is empty, sizes give a guess.
	Costs []float64

	// Heard, if set, is called with each packet, and the receiver's guess at it.
	Heard func(layer int, checks float64, sent, guess []byte)
}

func (r Radio) validate() error {
	switch {
	case !(math.Abs(r.EbN0) <= 50):
		return fmt.Errorf("the Eb/N0 is %v dB, but must be from -50 to 50", r.EbN0)
	case !(0.333 <= r.Rate && r.Rate <= 1):
		return fmt.Errorf("the code rate is %v, but must be from 1/3 to 1", r.Rate)
	case slices.ContainsFunc(r.Costs, func(c float64) bool { return !(0 <= c && c <= 1000) }):
		return errors.New("each layer's cost must be from 0 to 1000 dB")
	}
	return nil
}

// Channels returns the radio for each seed. Their uses must not overlap, because they share tables.
func (r Radio) Channels() func(seed uint64) Channel {
	r.Modem.SNR = r.EbN0 + 10*math.Log10(r.Rate)
	var tables *interlayer.Tables
	choose := func(stakes []interlayer.Stake, packetBits int) []float64 {
		mean := min(1/r.Rate-1, convolutional.MostChecks)
		if r.Equal || len(stakes) < 2 {
			return slices.Repeat([]float64{mean}, len(stakes))
		}
		if tables == nil {
			tables = interlayer.NewTables(r.System, packetBits)
		}
		return tables.Choose(stakes, mean)
	}
	return func(seed uint64) Channel {
		return func(sent Packets, arrive func([]byte)) {
			noise := rand.New(newDice(seed, radioDice))
			dropByGOF(sent, arrive, func(h *container.Header, packets [][]byte, lost []bool) {
				costs, packetBits := r.costs(packets)
				for _, g := range groups(h, packets) {
					stakes := make([]interlayer.Stake, len(g))
					for i, l := range g {
						stakes[i] = interlayer.Stake{Bits: 8 * l.bytes, Cost: costs[min(l.layer, len(costs)-1)]}
					}
					r.send(g, choose(stakes, packetBits), packets, lost, noise)
				}
			})
		}
	}
}

// The guess at Costs, in dB: all enhancement layers together are worth this much,
// shared by size, and damage to the base layer costs this much more.
const enhancementWorth, baseWorth = 5, 10

// costs returns each layer's cost in a GOF, and the mean bits of its packets.
func (r Radio) costs(packets [][]byte) (costs []float64, packetBits int) {
	var bytes []float64 // in each layer and those above it
	for _, p := range packets {
		label, _ := container.LabelOf(p)
		for l := range label.Slot.Layer + 1 {
			if l == len(bytes) {
				bytes = append(bytes, 0)
			}
			bytes[l] += float64(len(p))
		}
	}
	if costs = r.Costs; len(costs) == 0 {
		costs = []float64{baseWorth + enhancementWorth}
		for _, b := range bytes[1:] {
			costs = append(costs, enhancementWorth*b/bytes[1])
		}
	}
	return costs, 8 * int(bytes[0]) / len(packets)
}

// A group is the layers that are coded together, from the lowest. None is empty.
type group []groupLayer

type groupLayer struct {
	layer, bytes int
	packets      []int // places in the GOF
}

// groups returns a group for each frame if the GOF is sent frame by frame, and otherwise one.
func groups(h *container.Header, packets [][]byte) []group {
	all := make([]group, container.MaxFrames)
	for i, p := range packets {
		label, _ := container.LabelOf(p)
		slot, g := label.Slot, &all[0]
		if h.Framewise && h.Scheme == layout.NoScheme {
			g = &all[slot.Index]
		}
		at, found := slices.BinarySearchFunc(*g, slot.Layer, func(l groupLayer, layer int) int { return l.layer - layer })
		if !found {
			*g = slices.Insert(*g, at, groupLayer{layer: slot.Layer})
		}
		l := &(*g)[at]
		l.bytes, l.packets = l.bytes+len(p), append(l.packets, i)
	}
	return slices.DeleteFunc(all, func(g group) bool { return g == nil })
}

// partBytes is about the most that is coded at once, which bounds the receiver's memory.
const partBytes = 32 << 10

// send carries a group in parts, each with its share of every layer.
func (r Radio) send(g group, checks []float64, packets [][]byte, lost []bool, noise *rand.Rand) {
	parts := 0
	for _, l := range g {
		parts += l.bytes
	}
	parts = (parts + partBytes - 1) / partBytes
	intact := func(p []byte) bool { _, ok := container.LabelOf(p); return ok }
	for part := range parts {
		layers, places := make([]interlayer.Layer, len(g)), make([][]int, len(g))
		for i, l := range g {
			layers[i].Checks, places[i] = checks[i], l.packets[part*len(l.packets)/parts:(part+1)*len(l.packets)/parts]
			for _, at := range places[i] {
				layers[i].Packets = append(layers[i].Packets, packets[at])
			}
		}
		for i, guesses := range r.Send(layers, intact, noise) {
			for j, guess := range guesses {
				if lost[places[i][j]] = !intact(guess); r.Heard != nil {
					r.Heard(g[i].layer, checks[i], layers[i].Packets[j], guess)
				}
			}
		}
	}
}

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
