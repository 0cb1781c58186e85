package channel

import (
	"encoding/binary"
	"math/bits"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/enhance/gof"
)

// Macroblocks drops whole base slices, chosen at random within each GOF, until a
// share p of the macroblocks is gone. What one GOF loses beyond its share, the
// next is spared. The packets must be in the order of sending.
func Macroblocks(p float64, seed uint64) Channel {
	return func(sent Packets, arrive func([]byte)) {
		d, owed := newDice(seed, macroblockDice), 0.0
		dropByGOF(sent, arrive, func(h *container.Header, packets [][]byte, lost []bool) {
			all := slicesOf(h, packets)
			for _, s := range all {
				owed += float64(p * float64(s.macroblocks))
			}
			order := make([]int32, len(all))
			d.Perm(order)
			for _, i := range order {
				if owed <= 0 {
					break
				}
				owed -= float64(all[i].macroblocks)
				for _, packet := range all[i].packets {
					lost[packet] = true
				}
			}
		})
	}
}

type slice struct {
	frame, first, macroblocks int
	packets                   []int
}

func slicesOf(h *container.Header, packets [][]byte) []slice {
	across := func(samples int) int { return (samples + gof.Macroblock - 1) / gof.Macroblock }
	inFrame := across(h.Video.Format.Width) * across(h.Video.Format.Height)
	var all []slice
	for i, p := range packets {
		l, _ := container.LabelOf(p)
		if l.Role != container.RoleBase {
			continue
		}
		if last := len(all) - 1; !l.Continued || last < 0 {
			first := int(min(firstMacroblock(l.Payload), uint64(inFrame)))
			if last >= 0 && all[last].frame == l.Slot.Index {
				all[last].macroblocks = max(first-all[last].first, 0)
			}
			all = append(all, slice{frame: l.Slot.Index, first: first, macroblocks: inFrame - first})
		}
		s := &all[len(all)-1]
		s.packets = append(s.packets, i)
	}
	if h.Packed() { // a symbol holds any slices, so each counts for an equal share
		for i := range all {
			all[i].macroblocks = (h.Frames*inFrame + i) / len(all)
		}
	}
	return all
}

// firstMacroblock reads the Exp-Golomb code that follows a slice's NAL header.
func firstMacroblock(nal []byte) uint64 {
	var start [9]byte
	copy(start[:], nal)
	code := binary.BigEndian.Uint64(start[1:])
	return code>>max(63-2*bits.LeadingZeros64(code), 0) - 1
}
