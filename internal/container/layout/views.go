package layout

import "github.com/wz-codec/wz/internal/coding/fec"

// ViewLayers is the number of Tan's layers in a stereo base layer. With ViewParity
// each is a block of baseSlices, with a Raptor code of its own.
const ViewLayers = 3

// ViewLayer returns that of a frame: 0 for the first, 1 for the other left frames, and 2 for the right.
func ViewLayer(frame int) int {
	if frame%2 == 1 {
		return 2
	}
	return min(frame, 1)
}

// viewCode is RFC 5053 with one packet to a symbol, as Tan has it.
var viewCode, _ = fec.Parse("raptor10:symbols=1")

func (g baseSlices) viewBlocks() (blocks []baseBlock) {
	for _, parity := range g.ViewParity {
		blocks = append(blocks, baseBlock{code: viewCode, parity: parity})
	}
	return blocks
}

// viewParityRoom returns the most parity that each of Tan's layers can have.
func (g baseSlices) viewParityRoom() (room [ViewLayers]int) {
	if !g.Stereo || g.Scheme == NoScheme || g.BaseParity > 0 {
		return room
	}
	for frame, packets := range g.source.base {
		room[ViewLayer(frame)] += packets
	}
	for l, k := range room {
		room[l] = min(parityRoom(k), MaxPackets/ViewLayers)
	}
	return room
}
