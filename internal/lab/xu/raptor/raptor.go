// Package raptor designs the joint code of Xu's section IV.E for one bit plane, and
// measures it and the separate design as the paper does: by the symbols that must
// arrive, with no packets and no margin.
//
// Package raptorjscc has the same code with its precodes and its bias fixed, as streams
// need them to be. Here both are free.
package raptor

import (
	"slices"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
	"github.com/wz-codec/wz/slepianwolf"
)

// The paper's decoder (section IV.F).
const (
	iterations = 100
	errorRate  = 5e-5 // under which a plane counts as decoded
)

// PaperBias is the bias that the paper's search found.
const PaperBias = 0.8

// A Code is an IRA precode under an LT stage.
type Code struct {
	Profile profiles.Profile // of the source bits
	Parity  int              // bits of the precode: the paper's r
	Bias    float64          // the share of the LT stage's edges that go to parity bits: the paper's p
}

// A Plane tries codes on one bit plane. It is not safe for concurrent use.
type Plane struct {
	Ideal int // its ideal length in bits, and at least 1

	// The codes are linear and the decoder symmetric. So the plane is taken to be all
	// zeros, with each LLR positive where it favours the true bit, and every symbol is 0.
	llrs      []slepianwolf.LLR
	posterior []slepianwolf.LLR
	builder   codes.Builder
	order     bp.Order
	engine    bp.Decoder
}

// NewPlane takes some bits, and the decoder's LLRs for them.
func NewPlane(bits []uint8, llrs []slepianwolf.LLR) (*Plane, error) {
	ideal, err := slepianwolf.IdealBits(bits, llrs)
	if err != nil {
		return nil, err
	}
	p := &Plane{Ideal: max(ideal, 1), llrs: slices.Clone(llrs), posterior: make([]slepianwolf.LLR, len(llrs))}
	for i, bit := range bits {
		p.llrs[i] *= 1 - 2*slepianwolf.LLR(bit)
	}
	return p, nil
}

// Symbols returns about the fewest LT symbols from which a code decodes, on the graph
// of a seed. A code that takes more than the plane has bits is charged that many.
func (p *Plane) Symbols(c Code, seed uint64) (int, error) {
	return p.fewest(func(symbols int) (bool, error) { return p.decodesJointly(c, symbols, seed) })
}

// Syndrome returns about the fewest parity bits from which a profile's code decodes, if all are known.
func (p *Plane) Syndrome(profile profiles.Profile, seed uint64) (int, error) {
	return p.fewest(func(m int) (bool, error) {
		g, err := p.builder.Build(len(p.llrs), m, profile, seed)
		if err != nil {
			return false, err
		}
		p.load(g, g)
		fillKnown(p.engine.Checks()[:m])
		return p.converges(), nil
	})
}

// fewest climbs from the ideal length until a count decodes, and then bisects to within 1%.
func (p *Plane) fewest(decodes func(count int) (bool, error)) (int, error) {
	n := len(p.llrs)
	low, high := min(p.Ideal, n)-1, n
	for found := false; high-low > max(high/100, 1); {
		count := (low + high) / 2
		if !found {
			count = min(low+low/2+1, high-1)
		}
		ok, err := decodes(count)
		if err != nil {
			return 0, err
		}
		if ok {
			high, found = count, true
		} else {
			low = count
		}
	}
	return high, nil
}

// load starts a graph from the LLRs, with nothing known of other variables or of any check.
func (p *Plane) load(whole, precode *codes.Graph) {
	p.engine.Reset(whole)
	p.order.Reset(precode, 0)
	p.order.LoadLLRs(&p.engine, p.llrs)
	for j := precode.Columns; j < whole.Columns; j++ {
		clear(p.engine.Column(j))
	}
	clear(p.engine.Checks())
}

func fillKnown(llrs []int16) {
	for i := range llrs {
		llrs[i] = bp.Certain
	}
}

// converges runs belief propagation. A bit whose LLR ends at 0 counts as wrong.
func (p *Plane) converges() bool {
	const batch = 20 // iterations between counts, each of which costs several
	p.engine.Start()
	for range iterations / batch {
		for range batch {
			p.engine.Iterate()
		}
		p.order.StoreLLRs(p.posterior, &p.engine)
		wrong := 0
		for _, llr := range p.posterior {
			if llr <= 0 {
				wrong++
			}
		}
		if float64(wrong) <= errorRate*float64(len(p.llrs)) {
			return true
		}
	}
	return false
}
