package fec

import (
	"slices"

	"github.com/wz-codec/wz/internal/coding/fec/solve"
	"github.com/wz-codec/wz/internal/coding/rng"
)

// unequalLDPC has the block triangular matrix of Huo's eq. 9: the checks of a layer
// cover its source and every symbol of the layers below. The paper gives no degrees.
// Here the parity is a staircase, and the rest is regular in columns and rows.
func unequalLDPC(g *Graph, s *settings, layers []Layer, random *rng.Source) {
	for _, l := range layers {
		g.plain(l.Source)
		if l.Parity == 0 {
			continue
		}
		checks, order, left := make([]solve.Equation, l.Parity), make([]int32, l.Parity), []int32(nil)
		for u := range int32(g.unknowns) {
			for joined := 0; joined < min(s.checks, (l.Parity+1)/2); left = left[1:] {
				if len(left) == 0 {
					random.Perm(order)
					left = order
				}
				if terms := &checks[left[0]].Terms; len(*terms) == 0 || (*terms)[len(*terms)-1] != u {
					*terms = append(*terms, u)
					joined++
				}
			}
		}
		parity := g.fresh(l.Parity)
		for i := range checks {
			checks[i].Terms = slices.Concat(checks[i].Terms, parity[i].Terms)
			if i > 0 {
				checks[i].Terms = append(checks[i].Terms, parity[i-1].Terms...)
			}
		}
		g.checks, g.sent = append(g.checks, checks...), append(g.sent, parity...)
	}
}
