package channel

import (
	"bytes"
	"slices"

	"github.com/wz-codec/wz/internal/container"
)

// maxHeld bounds the bytes that wait for the end of their GOF.
const maxHeld = 1 << 28

// dropByGOF calls choose with each run of packets that share a tag, and passes on
// those that it does not mark as lost. A run with no header is given the one
// before; with none before either, it passes whole.
func dropByGOF(sent Packets, arrive func([]byte), choose func(h *container.Header, packets [][]byte, lost []bool)) {
	var (
		run    [][]byte
		header *container.Header
		tag    uint16
		held   int
	)
	flush := func() {
		if h, _, err := container.NewReader(bytes.NewReader(slices.Concat(run...))).NextGOF(); err == nil {
			header = h
		}
		lost := make([]bool, len(run))
		if header != nil {
			choose(header, run, lost)
		}
		for i, p := range run {
			if !lost[i] {
				arrive(p)
			}
		}
		run, held = nil, 0
	}
	for p := range sent {
		if l, ok := container.LabelOf(p); ok && l.Tag != tag || held > maxHeld {
			flush()
			tag = l.Tag
		}
		run, held = append(run, p), held+len(p)
	}
	flush()
}
