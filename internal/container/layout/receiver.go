package layout

import (
	"encoding/binary"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/container/packet"
)

// A Receiver collects the packets of a coded GOF, in any order.
type Receiver struct {
	Missing    int // packets that have not come
	Repaired   int // those of them that Repair made good
	Incomplete int // units that are not whole, even so

	maxBytes int64
	keep     map[int]func(packet.Packet) bool // by kind
	repairs  []func()
}

// NewReceiver returns a Receiver that fills in g's empty units. They cannot sensibly have over maxBytes.
func (g *GOF) NewReceiver(maxBytes int64) *Receiver {
	r := &Receiver{maxBytes: maxBytes, keep: map[int]func(packet.Packet) bool{}}
	for _, l := range g.layouts() {
		r.repairs = append(r.repairs, l.receive(r))
	}
	return r
}

// Add keeps a packet if the header has a free place for it, and reports whether it did.
func (r *Receiver) Add(p packet.Packet) bool {
	keep := r.keep[p.Kind]
	if keep == nil || !keep(p) {
		return false
	}
	r.Missing--
	return true
}

// Repair recovers all that it can, once no more packets will come.
func (r *Receiver) Repair() {
	for _, repair := range r.repairs {
		repair()
	}
}

// expect returns the places that Add fills with the payloads of so many numbered packets, if they fit.
func (r *Receiver) expect(count int, fits func(packet.Packet) bool, kinds ...int) [][]byte {
	payloads := make([][]byte, count)
	r.Missing += count
	for _, kind := range kinds {
		r.keep[kind] = func(p packet.Packet) bool {
			i := p.Number()
			if i >= count || payloads[i] != nil || !fits(p) {
				return false
			}
			payloads[i] = p.Payload
			return true
		}
	}
	return payloads
}

func anySize(packet.Packet) bool { return true }

func ofSize(width int) func(packet.Packet) bool {
	return func(p packet.Packet) bool { return len(p.Payload) == width }
}

// putBase stores the slices of some base packets, and reports whether they are all there.
func (r *Receiver) putBase(base [][][]byte, packets []packet.Packet) (whole bool) {
	frames := make([]packet.Assembly, len(base))
	for _, p := range packets {
		if p.Payload != nil && p.Unit < len(frames) {
			frames[p.Unit].Add(p)
		}
	}
	before := r.Incomplete
	for i, a := range frames {
		base[i] = a.NALs()
		r.Incomplete += packet.Flag(!a.Complete(), 1)
	}
	return r.Incomplete == before
}

// putLayer undoes joined for the start of a layer of some size, and reports whether that is all of it.
func (r *Receiver) putLayer(units [][]byte, data []byte, size int) (whole bool) {
	whole = len(data) >= size
	r.Incomplete += packet.Flag(!whole, 1)
	data = data[:min(len(data), size)]
	for i := range units {
		length := len(data)
		if i < len(units)-1 {
			claimed, n := binary.Uvarint(data)
			if n <= 0 {
				break
			}
			data = data[n:]
			length = int(min(claimed, uint64(len(data))))
		}
		if length > 0 {
			units[i], data = data[:length:length], data[length:]
		}
	}
	return whole
}

func absent(payloads [][]byte) int { return len(payloads) - fec.Present(payloads) }

// prefix joins symbols up to the first that is missing.
func prefix(symbols [][]byte) []byte {
	if gap := slices.IndexFunc(symbols, func(s []byte) bool { return s == nil }); gap >= 0 {
		symbols = symbols[:gap]
	}
	return slices.Concat(symbols...)
}
