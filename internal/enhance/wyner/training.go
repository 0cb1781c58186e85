package wyner

import (
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/nsq"
)

// A Probe is shown what the networks see in a Study. It may be
// called from several threads.
type Probe func(*Sample)

// A Sample is a strip that a network has run on, and the truth about its coefficients.
type Sample struct {
	Role network.Role
	// Damaged is nil unless it was a network of repair. Then it marks the columns that count.
	Damaged  []bool
	Strip    *network.Strip
	Start    []int16 // the estimates that the candidates correct
	Original []int16
	Step     int // the finest of the component
	// Cell returns what the planes so far say of coefficient i, if anything.
	Cell func(i int) (cell nsq.Cell, known bool)
}

// NewForTraining returns a coder that runs the given networks, and shows a probe what they see when a Study runs.
func NewForTraining(p Preset, networks network.Set, probe Probe) *Coder {
	c := New(p)
	c.networks, c.probe, c.filtersAll = func() network.Set { return networks }, probe, true
	return c
}

func (g *gofState) observer(t *tile, role network.Role) func(*network.Strip, int, int, []int16, []bool) {
	if g.probe == nil {
		return nil
	}
	return func(strip *network.Strip, band, block int, start []int16, damaged []bool) {
		cosets, q := t.cosetsOf(band)
		original := t.source.Band(band)[block:]
		g.probe(&Sample{
			Role: role, Damaged: damaged, Strip: strip, Start: start, Original: original,
			Step: g.stepSize(t.id),
			Cell: func(i int) (nsq.Cell, bool) {
				if cosets[block+i] == nsq.Unknown {
					return nsq.Cell{}, false
				}
				return q.Cell(cosets[block+i], original[i]), true
			},
		})
	}
}
