package raptor

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/fec"
)

// separateIRA has the IRA codes of the paper's separate design (section IV.F.1), at the rates of its table II.
var separateIRA = []profiles.Profile{
	{Rate: 800, Lambda: []profiles.Term{{Degree: 3, Share: 10000}}},
	{Rate: 1400, Lambda: []profiles.Term{{Degree: 3, Share: 7248}, {Degree: 7, Share: 2301}, {Degree: 8, Share: 451}}},
	{Rate: 1700, Lambda: []profiles.Term{{Degree: 3, Share: 5936}, {Degree: 13, Share: 4064}}},
	{Rate: 3800, Lambda: []profiles.Term{{Degree: 3, Share: 4293}, {Degree: 10, Share: 2644}, {Degree: 11, Share: 3063}}},
}

// SeparateIRA returns the one of the paper's separate IRA codes that is nearest to so many parity bits.
func (p *Plane) SeparateIRA(parity int) profiles.Profile {
	rate, best := parity*profiles.One/len(p.llrs), separateIRA[0]
	for _, next := range separateIRA[1:] {
		if 2*rate > best.Rate+next.Rate {
			best = next
		}
	}
	return best
}

// The LT codes of the separate design, as fec.Parse takes them. Both have the robust soliton distribution.
const (
	Peeling     = "eep-lt:c=0.03:delta=0.5:decoder=peeling" // message passing, as in the paper
	Elimination = "eep-lt:c=0.03:delta=0.5:decoder=ml"
)

// LTSymbols returns how many one-bit symbols of an LT code give back so many bits.
// They go in equal blocks, as long as package fec allows.
func LTSymbols(spec string, bits int, seed uint64) (symbols int, _ error) {
	const longest, spare = 8192, 64
	code, err := fec.Parse(spec)
	if err != nil {
		return 0, err
	}
	blocks := (bits + longest - 1) / longest
	for i := range blocks {
		k := (bits + i) / blocks
		layer := fec.Layer{Source: k, Parity: k + spare}
		order := make([]int32, layer.Sent())
		for j := range order {
			order[j] = int32(j)
		}
		symbols += code.Graph(seed<<16+uint64(i), layer).Needs(order, 1, []fec.Layer{layer})[0]
	}
	return symbols, nil
}
