package fec

import (
	"cmp"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// matrix returns the L columns and D rows for k symbols: the widest matrix whose
// columns, rows and any diagonals all get parity. If there is too little, only columns do.
func matrix(k, parity, diagonals int) (columns, rows int) {
	for columns = min(k, parity); columns > 0; columns-- {
		rows = (k + columns - 1) / columns
		if columns*(1+diagonals)+rows <= parity {
			return columns, rows
		}
	}
	if diagonals > 0 {
		return matrix(k, parity, 0)
	}
	return parity, (k + parity - 1) / parity
}

// layerAwareCOP3 is Pro-MPEG's XOR of each column and row of a layer's matrix, over
// which the layers below are spread in a new order (Huo, section IV-D). Any parity
// beyond that goes to diagonals.
func layerAwareCOP3(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	for _, l := range layers {
		places := make([]int32, g.unknowns)
		random.Perm(places)
		places = append(places, series(0, l.Source)...)
		g.plain(l.Source)
		if l.Parity == 0 {
			continue
		}
		columns, rows := matrix(cmp.Or(l.Source, g.unknowns, 1), l.Parity, s.diagonals)
		parity := make([]solve.Equation, l.Parity)
		for u, place := range places {
			column, row := int(place)%columns, int(place)/columns%rows
			for line, slope := column, 0; line < l.Parity; slope++ {
				parity[line].Terms = append(parity[line].Terms, int32(u))
				line = columns + row
				if slope > 0 {
					line = rows + slope*columns + (column+slope*row)%columns
				}
			}
		}
		g.sent = append(g.sent, parity...)
	}
}
