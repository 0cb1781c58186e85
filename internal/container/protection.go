package container

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec"
	"github.com/wz-codec/wz/internal/coding/fixed"
)

// Protection says how a GOF is guarded against loss. The zero value is not at all.
type Protection struct {
	Scheme        Scheme
	Settings      string // of a packed scheme, each after a colon
	Repeats       int    // copies of the header beyond the first
	BaseParity    int    // packets
	ControlParity int    // packets

	// ViewParity, in place of BaseParity, gives each of Tan's layers of a stereo GOF
	// that is not packed so many Raptor packets of its own.
	ViewParity [ViewLayers]int

	// LayerParity is the packets that a packed scheme adds for each enhancement layer.
	LayerParity []int

	// With any other, layers that are not rateless have priority encoding: each is cut into
	// Sources[layer] symbols and coded into Shares, and a packet has one of each layer.
	Shares  int
	Sources []int
}

// Limits on Protection.
const (
	MaxPackets = 1 << 18 // in the base layer with its parity, in the shares, in a rateless layer, or in all that is packed
	maxRepeats = 31
)

// symbolPrefix is the bytes that a base packet's length and flags take in its parity.
const symbolPrefix = 2

// A census gives the sizes that a reader needs in order to place a GOF's packets.
type census struct {
	base    []int // packets, by frame
	symbols int   // of the base layer, in place of base if the GOF is packed
	width   int   // of those symbols
	control int   // bytes
	layers  []int // bytes, or packets if they are rateless
}

// coded reports whether the GOF's packets are read all together, and not unit by unit.
func (h *Header) coded() bool { return h.Scheme != NoScheme || h.Rateless && h.Layers > 0 }

func (h *Header) shared() bool { return h.Scheme != NoScheme && !h.Packed() && !h.Rateless }

// Payload returns the most bytes in a rateless unit, a share or a parity packet.
func (h *Header) Payload() int { return h.PacketSize - Overhead }

// SliceRoom returns the size of the longest base slice that takes one packet.
func (h *Header) SliceRoom() int {
	if h.Packed() {
		return h.widest() - recordOverhead
	}
	return h.Payload() - flag(h.Scheme != NoScheme, symbolPrefix)
}

// ControlSymbols returns how many packets hold so much control data, and the payload of each.
func (h *Header) ControlSymbols(bytes int) (count, width int) {
	count = fixed.CeilDiv(bytes, h.Payload())
	return count, fixed.CeilDiv(bytes, max(count, 1))
}

// resized returns a copy of values, cut short or filled out with zeros.
func resized(values []int, n int) []int { return append(slices.Grow([]int(nil), n), values...)[:n] }

// widths returns the bytes of each layer in a share.
func (h *Header) widths() []int {
	widths := make([]int, h.Layers)
	for l := range widths {
		widths[l] = fixed.CeilDiv(h.census.layers[l], h.Sources[l])
	}
	return widths
}

// protectionFields lists the varints of the header's protection string. It
// lengthens or shortens each list to what the fields before it call for.
func (h *Header) protectionFields(yield func(*int) bool) {
	list := func(values *[]int, n int) bool {
		*values = resized(*values, n)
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
	more := true
	if h.Packed() {
		more = yield(&h.census.width) && yield(&h.BaseParity) && yield(&h.census.symbols)
	} else if !h.ExternalBase {
		more = yield(&h.BaseParity) && list(&h.census.base, h.Frames)
		for l := 0; more && h.Stereo && l < ViewLayers; l++ {
			more = yield(&h.ViewParity[l])
		}
	}
	switch {
	case !more || h.Layers == 0 || !list(&h.census.layers, h.Layers):
	case h.Rateless:
		_ = yield(&h.census.control) && yield(&h.ControlParity)
	case h.Packed():
		list(&h.LayerParity, h.Layers)
	default:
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
	return append(b, h.Settings...)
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
	h.Settings = string(b)
	if p, err := ParseProtection(h.Spec()); err != nil || p.Scheme != h.Scheme {
		return fmt.Errorf("%w: it has protection %.*q, which this program does not know; upgrade wz", ErrUnsupported, fec.MaxSpec, h.Spec())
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
	base := fixed.Sum(h.census.base)
	if max(base+h.BaseParity, control+h.ControlParity) > MaxPackets {
		return errTooManyPackets
	}
	sound := h.Repeats <= maxRepeats && (h.Scheme != NoScheme || h.BaseParity == 0) &&
		(h.Packed() || base+h.BaseParity <= fec.MaxSymbols(base)) && control+h.ControlParity <= fec.MaxSymbols(control)
	for l, room := range h.roomForViewParity() {
		sound = sound && h.ViewParity[l] <= room
	}
	if sound && h.Packed() {
		var err error
		if sound, err = h.checkPacking(); err != nil {
			return err
		}
	}
	if h.shared() {
		room := h.Payload()
		for l, k := range h.Sources[:h.Layers] {
			sound = sound && k >= 1 && k <= h.Shares && h.Shares <= fec.MaxSymbols(k) && fixed.CeilDiv(h.census.layers[l], k) <= room
			if sound {
				room -= fixed.CeilDiv(h.census.layers[l], k)
			}
		}
	}
	if !sound {
		return errors.New("a GOF's protection does not fit its packets")
	}
	return nil
}
