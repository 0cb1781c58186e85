package raptor

import (
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/lab/design"
	"github.com/wz-codec/wz/slepianwolf"
)

// Biases are those that Search tries.
var Biases = []float64{0.5, 0.6, 0.7, PaperBias, 0.9, 0.95, 1}

// parityRatios are the precode lengths that Search tries, over the ideal length.
var parityRatios = []float64{1.1, 1.15, 1.2, 1.3, 1.4, 1.6, 2}

// PaperCode returns the paper's precode that is nearest to so many parity bits, with its bias.
func (p *Plane) PaperCode(parity int) (Code, error) {
	parity = max(1, min(parity, len(p.llrs)))
	profile, err := profiles.PaperIRA.Nearest(len(p.llrs), parity)
	return Code{Profile: profile, Parity: parity, Bias: PaperBias}, err
}

// Search improves a code as section IV.E.1 does: it chooses the bias that needs the
// fewest symbols, and then the precode's rate.
func (p *Plane) Search(start Code, seed uint64) (best Code, err error) {
	best = start
	least, err := p.Symbols(start, seed)
	try := func(c Code) {
		better := false
		if err == nil { // One decode rules out most codes.
			better, err = p.decodesJointly(c, least-max(least/100, 1), seed)
		}
		if better {
			var symbols int
			if symbols, err = p.Symbols(c, seed); symbols < least {
				best, least = c, symbols
			}
		}
	}
	for _, bias := range Biases {
		try(Code{start.Profile, start.Parity, bias})
	}
	for _, ratio := range parityRatios {
		try(Code{start.Profile, min(int(ratio*float64(p.Ideal)), len(p.llrs)), best.Bias})
	}
	return best, err
}

// precodeLimits allow few source bits of degree 2, which stay wrong if the LT stage misses some parity bits.
var precodeLimits = design.Limits{Degrees: []int{2, 3, 4, 6, 9, 13, 20}, MeanDegree: 4.6, Iterations: 50, Stability: 0.3}

// Precode designs the degrees of the source bits for the plane's side information, by
// density evolution with the parity bits known. It fails if the plane is all but certain.
func (p *Plane) Precode(method design.Method) (profiles.Profile, error) {
	const binsPerNat = 4 // of a design.Density
	var d design.Density
	for _, llr := range p.llrs {
		magnitude := max(int(llr), -int(llr))
		d[magnitude*binsPerNat/slepianwolf.LLRScale] += 1 / float64(len(p.llrs))
	}
	return design.Optimise(design.Spec{Channel: &d, Method: method, Limits: precodeLimits})
}
