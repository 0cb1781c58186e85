package layout

import (
	"cmp"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/container/packet"
)

// priority is priority encoding of the enhancement layers. Each has its own code, all of one
// length, and packet i, a share, holds symbol i of each. Here any 2 shares give layer 1, and
// any 3 give layer 2:
//
//	          share 0   share 1   share 2   share 3
//	layer 1   source    source    parity    parity
//	layer 2   source    source    source    parity
type priority struct{ *GOF }

// widths returns the bytes of each layer in a share.
func (g priority) widths() (widths []int) {
	for l, bytes := range g.source.layers {
		widths = append(widths, fixed.CeilDiv(bytes, max(g.Sources[l], 1)))
	}
	return widths
}

func (g priority) code(layer int) fec.Layer {
	return fec.Layer{Source: g.Sources[layer], Parity: g.Shares - g.Sources[layer]}
}

func (g priority) measure() {
	g.source.layers, g.Sources = g.LayerBytes(), resized(g.Sources, g.Layers)
}

func (g priority) fields(visit visitor) {
	visit.list(&g.source.layers, g.Layers)
	visit(&g.Shares)
	visit.list(&g.Sources, g.Layers)
}

func (g priority) check() (err error) {
	room := g.Payload()
	for l, width := range g.widths() {
		code := g.code(l)
		err = cmp.Or(err, checkCode(code), require(code.Source >= 1 && code.Parity >= 0 && width <= room))
		room -= width
	}
	return err
}

func (g priority) encode() [][]packet.Packet {
	shares := make([][]byte, g.Shares)
	for l, width := range g.widths() {
		if width > 0 {
			for i, symbol := range g.Erasure().Encode(cut(g.joined(l), g.Sources[l], width), g.code(l)) {
				shares[i] = append(shares[i], symbol...)
			}
		}
	}
	return [][]packet.Packet{numbered(packet.KindShare, shares)}
}

func (g priority) addSizes(sizes []int) { addShareSizes(sizes, g.Shares, g.widths()) }

// addShareSizes divides the overhead of so many shares among the layers, by their widths.
func addShareSizes(sizes []int, shares int, widths []int) {
	left, overhead := fixed.Sum(widths), shares*packet.Overhead
	for l, width := range widths {
		part := int(int64(overhead) * int64(width) / int64(max(left, 1)))
		sizes[1+l] += shares*width + part
		left, overhead = left-width, overhead-part
	}
}

func (g priority) receive(r *Receiver) func() {
	size := fixed.Sum(g.widths())
	shares := r.expect(packet.Flag(size > 0, g.Shares), ofSize(size), packet.KindShare)
	return func() {
		at, whole := 0, true
		for l, width := range g.widths() {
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
			data := prefix(g.Erasure().Decode(symbols, g.code(l)))
			whole = r.putLayer(g.Units[l], data, g.source.layers[l]) && whole
		}
		r.Repaired += packet.Flag(whole, absent(shares))
	}
}
