package design

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// A simulator runs the real decoder on real graphs. By symmetry it is enough to
// decode the all-zero word.
type simulator struct {
	random        *rand.Rand
	n, iterations int
	llrs          []int16   // a pool, of which each trial takes a stretch
	ideal         []float64 // the ideal length of each prefix of the pool
	builder       codes.Builder
	decoder       bp.Decoder
}

func newSimulator(channel *Density, n, iterations int) *simulator {
	const pool = 1 << 20
	s := &simulator{random: rand.New(rand.NewPCG(1, 1)), n: n, iterations: iterations, ideal: []float64{0}}
	magnitudes := distuv.NewCategorical(channel[:], s.random)
	for i := range n + pool {
		x := magnitudes.Rand() / binsPerNat
		if s.random.Float64() < 1/(1+math.Exp(x)) {
			x = -x
		}
		s.llrs = append(s.llrs, int16(min(max(x*bp.Scale, -bp.MaxMessage), bp.MaxMessage)))
		s.ideal = append(s.ideal, s.ideal[i]+math.Log2(1+math.Exp(-x)))
	}
	return s
}

// An outcome is how a decode ended.
type outcome int

const (
	decoded outcome = iota
	stalled
	misled // to another codeword
)

// trial decodes a new word on a new graph, from f times its ideal length.
func (s *simulator) trial(p profiles.Profile, f float64) (outcome, error) {
	first := s.random.IntN(len(s.llrs) - s.n)
	llrs := s.llrs[first:][:s.n]
	m := min(max(int(f*(s.ideal[first+s.n]-s.ideal[first])), 1), s.n)
	g, err := s.builder.Build(s.n, m, p, s.random.Uint64())
	if err != nil {
		return 0, err
	}
	d := &s.decoder
	d.Reset(g)
	for j := range g.Columns {
		column := d.Column(j)
		used := copy(column, llrs)
		llrs = llrs[used:]
		vec.Fill(column[used:], bp.Certain)
	}
	vec.Fill(d.Checks()[:m], bp.Certain)
	clear(d.Checks()[m:])
	d.Start()
	for left := s.iterations; !d.Satisfied(); left-- {
		if left == 0 {
			return stalled, nil
		}
		d.Iterate()
	}
	for j := range g.Columns {
		if slices.Min(d.Column(j)) < 0 {
			return misled, nil
		}
	}
	return decoded, nil
}
