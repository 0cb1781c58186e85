package wyner

import (
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/nsq"
)

// A Probe is shown what the networks see in a Study. It may be
// called from several threads.
type Probe func(*Sample)

// A Sample is a tile that a network has run on, and the truth about its coefficients.
type Sample struct {
	Role network.Role
	// Damaged is nil unless it was a network of repair. Then it marks the columns that count.
	Damaged  []bool
	Tile     *network.Tile
	Start    []int16 // the estimates that the candidates correct
	Original []int16
	Step     int // the finest of the frame
	// Cell returns what the planes so far say of coefficient i, if anything.
	Cell func(i int) (cell nsq.Cell, known bool)
}

// NewForTraining returns a coder that runs the given networks, and shows a probe what they see when a Study runs.
func NewForTraining(p Preset, networks network.Set, probe Probe) *Coder {
	return &Coder{settings: presets[p], views: 1, networks: func() network.Set { return networks }, probe: probe}
}

func (g *gofState) observer(id componentID, role network.Role) func(*network.Tile, int, int, []int16, []bool) {
	if g.probe == nil {
		return nil
	}
	return func(tile *network.Tile, band, block int, start []int16, damaged []bool) {
		s := g.codedBand(id, band)
		original := s.component.source.Band(band)[block:]
		g.probe(&Sample{
			Role: role, Damaged: damaged, Tile: tile, Start: start, Original: original,
			Step: s.step,
			Cell: func(i int) (nsq.Cell, bool) {
				coset := s.cosets[block+i]
				return s.quantizer.Cell(coset, original[i]), coset != nsq.Unknown
			},
		})
	}
}
