package protect

import (
	"sort"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/container/layout"
)

// A model is what the optimiser knows of a layout. In each method, parity has a count of symbols
// for the base layer and for each other, and bytes has the length of each enhancement layer.
type model interface {
	// size returns the bytes on the wire of the enhancement and of all parity.
	size(parity, bytes []int) int64
	// allows reports whether that is no more parity than is worth having.
	allows(parity, bytes []int) bool
	// recovery returns, by loss and by layer, the chance of having that layer and all before it.
	// first is the failure model of the base layer's code.
	recovery(parity, bytes []int, first fec.Model, losses []float64) [][]float64
	// start returns the parity of the enhancement layers that just meets a loss, if they have room bytes.
	start(layers, room int, loss float64) []int
	// apply puts a choice in a header.
	apply(h *container.Header, parity, bytes []int)
}

// maxParity returns the most parity worth having for k symbols: at MaxLoss, enough for any k.
func maxParity(k int) int { return max(min(4*k+32*min(k, 1), layout.MaxPackets-k), 0) }

// maxExpansion bounds the symbols that are sent of a layer with a code of its own, for each of its source symbols.
const maxExpansion = 8

// A blockCode is the base layer's code, and that of any layers that are packed with it.
type blockCode struct {
	code        *fec.Code
	base, width int // the base layer's symbols, and their size
}

func newBlockCode(h *container.Header, base, width int) blockCode {
	switch {
	case h.Packed():
		return blockCode{h.Erasure(), base, width}
	case h.Scheme == layout.NoScheme: // there is nothing to choose, so the base layer is left out
		base = 0
	}
	return blockCode{fec.ReedSolomon, base, width}
}

func (m blockCode) packetSize() int { return m.width + container.Overhead }

func (m blockCode) size(parity, bytes []int) int64 {
	source := fixed.Sum(bytes)
	symbols := fixed.CeilDiv(source, m.width)
	if !m.code.Systematic() { // every symbol is sent whole
		source = symbols * m.width
	}
	return int64(fixed.Sum(parity))*int64(m.packetSize()) + int64(source+symbols*container.Overhead)
}

func (m blockCode) allows(parity, bytes []int) bool {
	return fixed.Sum(parity) <= maxParity(m.base+fixed.CeilDiv(fixed.Sum(bytes), m.width))
}

func (m blockCode) recovery(parity, bytes []int, first fec.Model, losses []float64) [][]float64 {
	return first(layout.Pack(m.width, m.base, bytes, parity), m.width, losses)
}

// start gives the last layer the parity of all, since its window covers them.
func (m blockCode) start(layers, room int, loss float64) []int {
	return scaled(make([]int, layers), int(float64(m.base+room/m.packetSize())*loss)+1)
}

func (m blockCode) apply(h *container.Header, parity, _ []int) {
	h.BaseParity, h.LayerParity = parity[0], parity[1:]
}

// priorityCode is priority encoding. An earlier layer is never to fail before a later one,
// so a layer has its own count of parity symbols and those of all later layers.
type priorityCode struct {
	base     blockCode
	code     *fec.Code
	payload  int
	prefixes bool // a layer that fails still gives its start
}

// shares returns the fewest packets that hold the layers, their payload, and each layer's source symbols.
func (m priorityCode) shares(parity, bytes []int) (n, width int, sources []int) {
	sources = make([]int, len(bytes))
	fits := func(n int) bool {
		width = 0
		for l := range bytes {
			sources[l] = max(n-fixed.Sum(parity[1+l:]), 1)
			width += fixed.CeilDiv(bytes[l], sources[l])
		}
		return width <= m.payload
	}
	most := fixed.Sum(parity[1:])
	least := most + most/(maxExpansion-1) + 1
	n = least + sort.Search(layout.MaxPackets, func(more int) bool { return fits(least + more) })
	fits(n)
	return n, width, sources
}

func (m priorityCode) size(parity, bytes []int) int64 {
	n, width, _ := m.shares(parity, bytes)
	return m.base.size(parity[:1], nil) + int64(n)*int64(width+min(width, 1)*container.Overhead)
}

func (m priorityCode) allows(parity, bytes []int) bool {
	n, _, sources := m.shares(parity, bytes)
	return m.base.allows(parity[:1], nil) && n <= layout.MaxPackets &&
		n-sources[0] <= maxParity(fixed.CeilDiv(fixed.Sum(bytes), m.payload))
}

func (m priorityCode) recovery(parity, bytes []int, first fec.Model, losses []float64) [][]float64 {
	n, _, sources := m.shares(parity, bytes)
	chances := m.base.recovery(parity, nil, first, losses)
	for i, loss := range losses {
		before := 1.0
		for _, k := range sources { // the layers are in the same packets, so they fail in order
			whole := min(before, m.code.Recovery(fec.Layer{Source: k, Parity: n - k}, loss))
			useful := whole
			if m.prefixes { // the first gap is about 1/loss symbols in, and at most half way on average
				useful += float64((before - whole) * min(0.5, (1-loss)/loss/float64(k)))
			}
			chances[i], before = append(chances[i], chances[i][0]*useful), whole
		}
	}
	return chances
}

func (m priorityCode) start(layers, room int, loss float64) []int {
	return scaled(make([]int, layers), int(float64(room/(m.payload+container.Overhead))*loss)+1)
}

func (m priorityCode) apply(h *container.Header, parity, bytes []int) {
	h.BaseParity = parity[0]
	h.Shares, _, h.Sources = m.shares(parity, bytes)
}

// ratelessCode takes each enhancement layer for an ideal code over all of the GOF's rateless packets.
// As in priority encoding, a layer has its own count of spare packets and those of all later layers.
type ratelessCode struct {
	base             blockCode
	payload, packets int
}

func (m ratelessCode) spare(parity []int, layer int) int { return fixed.Sum(parity[1+layer:]) }

func (m ratelessCode) size(parity, bytes []int) int64 {
	payloads := int64(0)
	for l := range bytes {
		payloads += int64(bytes[l]) * int64(m.packets) / int64(max(m.packets-m.spare(parity, l), 1))
	}
	return m.base.size(parity[:1], nil) + payloads + payloads*container.Overhead/int64(m.payload)
}

func (m ratelessCode) allows(parity, _ []int) bool {
	return (m.packets-m.spare(parity, 0))*maxExpansion >= m.packets && m.base.allows(parity[:1], nil)
}

func (m ratelessCode) recovery(parity, bytes []int, first fec.Model, losses []float64) [][]float64 {
	chances := m.base.recovery(parity, nil, first, losses)
	for i, loss := range losses {
		enough := fec.Ideal(m.packets, loss)
		for l := range bytes {
			chances[i] = append(chances[i], chances[i][0]*enough[m.packets-m.spare(parity, l)])
		}
	}
	return chances
}

func (m ratelessCode) start(layers, _ int, loss float64) []int {
	return scaled(make([]int, layers), min(int(float64(m.packets)*loss)+1, m.packets-1))
}

func (m ratelessCode) apply(h *container.Header, parity, _ []int) { h.BaseParity = parity[0] }
