package layout

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// baseSlices sends the base packets as they are, and then their parity. To the code, a
// packet is a symbol: its flags and length, its payload, and zeros up to the longest.
type baseSlices struct{ *GOF }

// symbolPrefix is the bytes of those flags and length.
const symbolPrefix = 2

// A baseBlock is some of the base packets, and their code.
type baseBlock struct {
	code    *fec.Code
	parity  int
	packets []packet.Packet
	places  []int // of those among all base packets
}

func (g baseSlices) packets() (packets []packet.Packet) {
	for frame, nals := range g.Base {
		packets = append(packets, packet.Split(packet.Packet{Kind: packet.KindBase, Unit: frame}, nals, g.SliceRoom()+packet.Overhead)...)
	}
	return packets
}

// blocks returns one Reed-Solomon block, or those of the views. Parity packets are numbered through them in order.
func (g baseSlices) blocks(base []packet.Packet) []baseBlock {
	blocks, blockOf := []baseBlock{{code: fec.ReedSolomon, parity: g.BaseParity}}, func(int) int { return 0 }
	if g.ViewParity != [ViewLayers]int{} {
		blocks, blockOf = g.viewBlocks(), ViewLayer
	}
	for i, p := range base {
		b := &blocks[blockOf(p.Unit)]
		b.packets, b.places = append(b.packets, p), append(b.places, i)
	}
	return blocks
}

func (g baseSlices) measure() {
	g.source.base = make([]int, len(g.Base))
	for _, p := range g.packets() {
		g.source.base[p.Unit]++
	}
	g.BaseParity = min(g.BaseParity, parityRoom(fixed.Sum(g.source.base)))
	for l, room := range g.viewParityRoom() {
		g.ViewParity[l] = min(g.ViewParity[l], room)
	}
}

func (g baseSlices) fields(visit visitor) {
	visit(&g.BaseParity)
	visit.list(&g.source.base, g.Frames)
	for l := 0; g.Stereo && l < ViewLayers; l++ {
		visit(&g.ViewParity[l])
	}
}

func (g baseSlices) check() error {
	err := cmp.Or(checkCounts(g.source.base...), checkCode(fec.Layer{Source: fixed.Sum(g.source.base), Parity: g.BaseParity}))
	for l, room := range g.viewParityRoom() {
		err = cmp.Or(err, require(g.ViewParity[l] <= room))
	}
	return err
}

func (g baseSlices) encode() [][]packet.Packet {
	var parity [][]byte
	base := g.packets()
	for _, b := range g.blocks(base) {
		if b.parity > 0 {
			sent := b.code.Encode(b.symbols(symbolWidth(b.packets)), b.layer())
			parity = append(parity, sent[len(b.packets):]...)
		}
	}
	return [][]packet.Packet{append(base, numbered(packet.KindParity, parity)...)}
}

func (g baseSlices) addSizes(sizes []int) {
	for _, b := range g.blocks(g.packets()) {
		sizes[0] += packet.TotalSize(b.packets) + b.parity*(packet.Overhead+symbolWidth(b.packets))
	}
}

func (g baseSlices) receive(r *Receiver) func() {
	var base []packet.Packet // the payload of a lost one is nil
	var starts []int         // of each frame in base
	for frame, count := range g.source.base {
		starts = append(starts, len(base))
		for i := range count {
			base = append(base, packet.Packet{Kind: packet.KindBase, Unit: frame, Fragment: i, Last: i == count-1})
		}
	}
	r.Missing += len(base)
	r.keep[packet.KindBase] = func(p packet.Packet) bool {
		if p.Unit >= len(starts) || p.Fragment >= g.source.base[p.Unit] || base[starts[p.Unit]+p.Fragment].Payload != nil {
			return false
		}
		base[starts[p.Unit]+p.Fragment] = p
		return true
	}
	parity := r.expect(g.BaseParity+fixed.Sum(g.ViewParity[:]), anySize, packet.KindParity)
	return func() {
		rest := parity
		for _, b := range g.blocks(base) {
			r.Repaired += b.restore(base, slices.Clone(rest[:b.parity]), r.maxBytes)
			rest = rest[b.parity:]
		}
		whole := r.putBase(g.Base, base)
		r.Repaired += packet.Flag(whole, absent(parity))
	}
}

func (b baseBlock) layer() fec.Layer { return fec.Layer{Source: len(b.packets), Parity: b.parity} }

func symbolWidth(base []packet.Packet) int {
	longest := 0
	for _, p := range base {
		longest = max(longest, len(p.Payload))
	}
	return symbolPrefix + longest
}

func (b baseBlock) symbols(width int) [][]byte {
	symbols := make([][]byte, len(b.packets))
	for i, p := range b.packets {
		if p.Payload != nil {
			flags := packet.Flag(p.Continued, packet.ContinuedFlag) | packet.Flag(p.More, packet.MoreFlag)
			symbols[i] = make([]byte, width)
			binary.BigEndian.PutUint16(symbols[i], uint16(flags|len(p.Payload)))
			copy(symbols[i][symbolPrefix:], p.Payload)
		}
	}
	return symbols
}

// restore fills in the block's lost packets in base, and counts them. The first parity symbol gives the width.
func (b baseBlock) restore(base []packet.Packet, parity [][]byte, maxBytes int64) (restored int) {
	width := 0
	for i, symbol := range parity {
		if width == 0 {
			width = len(symbol)
		} else if len(symbol) != width {
			parity[i] = nil
		}
	}
	if width < symbolWidth(b.packets) || int64(len(b.packets))*int64(width) > maxBytes {
		return 0
	}
	for i, symbol := range b.code.Decode(append(b.symbols(width), parity...), b.layer()) {
		p := &base[b.places[i]]
		if p.Payload != nil || symbol == nil {
			continue
		}
		prefix := int(binary.BigEndian.Uint16(symbol))
		if end := symbolPrefix + prefix%packet.MaxSize; end <= width {
			p.Continued, p.More, p.Payload = prefix&packet.ContinuedFlag != 0, prefix&packet.MoreFlag != 0, symbol[symbolPrefix:end]
			restored++
		}
	}
	return restored
}
