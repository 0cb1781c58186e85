package stream

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/fec"
)

// A Scheme is a way of protecting packets, by its number in a GOF header.
type Scheme int

// The schemes.
const (
	NoScheme Scheme = iota
	ReedSolomon
	LT
)

// SchemeNames holds the name of each Scheme.
var SchemeNames = []string{NoScheme: "none", ReedSolomon: "rs", LT: "lt"}

// Code returns the code that protects the enhancement layers, or nil. The base
// layer and control data have Reed-Solomon under any scheme that has one.
func (s Scheme) Code() fec.Code {
	return [...]fec.Code{NoScheme: nil, ReedSolomon: fec.ReedSolomon, LT: fec.LT}[s]
}

// Protection says how a GOF is guarded against loss. The zero value is not at all.
type Protection struct {
	Scheme        Scheme
	Repeats       int // copies of the header beyond the first
	BaseParity    int // packets
	ControlParity int // packets

	// Unless they are rateless, the layers have priority encoding: each is cut into
	// Sources[layer] symbols and coded into Shares, and a packet has one of each layer.
	Shares  int
	Sources []int
}

// Limits on Protection.
const (
	MaxPackets = 1 << 18 // in the base layer with its parity, in the shares, or in a rateless layer
	maxRepeats = 31
)

// symbolPrefix is the bytes that a base packet's length and flags take in its parity.
const symbolPrefix = 2

// A census gives the sizes that a reader needs in order to place a GOF's packets.
type census struct {
	base    []int // packets, by frame
	control int   // bytes
	layers  []int // bytes, or packets if they are rateless
}

// coded reports whether the GOF's packets are read all together, and not unit by unit.
func (h *Header) coded() bool { return h.Scheme != NoScheme || h.Rateless && h.Layers > 0 }

func (h *Header) shared() bool { return h.Scheme != NoScheme && !h.Rateless }

// Payload returns the most bytes in a rateless unit, a share or a parity packet.
func (h *Header) Payload() int { return h.PacketSize - Overhead }

// SliceRoom returns the size of the longest base slice that takes one packet.
func (h *Header) SliceRoom() int { return h.Payload() - flag(h.Scheme != NoScheme, symbolPrefix) }

// ControlSymbols returns how many packets hold so much control data, and the payload of each.
func (h *Header) ControlSymbols(bytes int) (count, width int) {
	count = ceilDiv(bytes, h.Payload())
	return count, ceilDiv(bytes, max(count, 1))
}

func ceilDiv(a, b int) int { return a/b + min(a%b, 1) }

func sum(values []int) int {
	total := 0
	for _, v := range values {
		total += v
	}
	return total
}

// widths returns the bytes of each layer in a share.
func (h *Header) widths() []int {
	widths := make([]int, h.Layers)
	for l := range widths {
		widths[l] = ceilDiv(h.census.layers[l], h.Sources[l])
	}
	return widths
}

// protectionFields lists the varints of the header's protection string. It
// lengthens or shortens each list to what the fields before it call for.
func (h *Header) protectionFields(yield func(*int) bool) {
	list := func(values *[]int, n int) bool {
		*values = append(make([]int, 0, n), *values...)[:n]
		for i := range n {
			if !yield(&(*values)[i]) {
				return false
			}
		}
		return true
	}
	if !yield((*int)(&h.Scheme)) || !yield(&h.Repeats) || !h.coded() {
		return
	}
	if !h.ExternalBase && (!yield(&h.BaseParity) || !list(&h.census.base, h.Frames)) || h.Layers == 0 {
		return
	}
	if !list(&h.census.layers, h.Layers) {
		return
	}
	if h.Rateless {
		_ = yield(&h.census.control) && yield(&h.ControlParity)
	} else {
		_ = yield(&h.Shares) && list(&h.Sources, h.Layers)
	}
}

// marshalProtection returns nil for a GOF that has none.
func (h Header) marshalProtection() (b []byte) {
	if h.Repeats > 0 || h.coded() {
		for field := range h.protectionFields {
			b = binary.AppendUvarint(b, uint64(*field))
		}
	}
	return b
}

func (h *Header) parseProtection(b []byte) error {
	for field := range h.protectionFields {
		v, n := binary.Uvarint(b)
		if n <= 0 || v > math.MaxInt32 {
			return fmt.Errorf("%w: a GOF header's protection is malformed", ErrInvalid)
		}
		*field, b = int(v), b[n:]
		if int(h.Scheme) >= len(SchemeNames) {
			return fmt.Errorf("%w: it has protection scheme %d, which this program does not know; upgrade wz", ErrUnsupported, h.Scheme)
		}
	}
	if err := h.checkProtection(); err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	return nil
}

var errTooManyPackets = fmt.Errorf("a layer of a GOF has over %d packets; use larger packets, shorter GOFs or a lower rate", MaxPackets)

func (h *Header) checkProtection() error {
	control, _ := h.ControlSymbols(h.census.control)
	counts := append([]int{h.BaseParity, h.Shares, control, h.ControlParity}, h.census.base...)
	if h.Rateless {
		counts = append(counts, h.census.layers...)
	}
	for _, n := range counts {
		if n > MaxPackets {
			return errTooManyPackets
		}
	}
	base := sum(h.census.base)
	if max(base+h.BaseParity, control+h.ControlParity) > MaxPackets {
		return errTooManyPackets
	}
	sound := h.Repeats <= maxRepeats && (h.Scheme != NoScheme || h.BaseParity == 0) &&
		base+h.BaseParity <= fec.MaxSymbols(base) && control+h.ControlParity <= fec.MaxSymbols(control)
	if h.shared() {
		room := h.Payload()
		for l, k := range h.Sources[:h.Layers] {
			sound = sound && k >= 1 && k <= h.Shares && h.Shares <= fec.MaxSymbols(k) && ceilDiv(h.census.layers[l], k) <= room
			if sound {
				room -= ceilDiv(h.census.layers[l], k)
			}
		}
	}
	if !sound {
		return errors.New("a GOF's protection does not fit its packets")
	}
	return nil
}
