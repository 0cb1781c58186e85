package design

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wz-codec/wz/codes"
	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/coding/bp"
	"github.com/wz-codec/wz/internal/sys/vec"
)

// Density evolution knows nothing of a code's length, of lead checks or of the
// layered schedule. So its profile is only a start, which is then refined by
// what the real decoder measures.

// A tuning says what to refine a profile for.
type tuning struct {
	n          int // source bits
	iterations int // of the layered decoder
	trials     int
	// degreePrice is the f that one more edge for each variable must save, to be
	// worth its decoding time.
	degreePrice float64
}

// A shape is a profile as a vector with no constraints. It holds the log of each
// degree's share of the variables; then the log odds of its edges going to lead
// checks, against those of a check being one; then those last log odds; and then
// the log odds of a lead check having a leaf, a variable of degree 1.
type shape struct {
	degrees []int
	vector  []float64
	rate    float64 // roughly; 0 for a shape with no leaves
}

// minEntropyForLeaves is where leaves start to pay.
const minEntropyForLeaves = 0.25

// newShape gives p some lead checks. Where the rate is high they are many, and
// have a leaf and heavy variables alone, as in the codes of 5G NR.
func newShape(p profiles.Profile, degrees []int, entropy float64) shape {
	s := shape{degrees: degrees}
	// A degree that is left out could never come back, so each gets a least share.
	lead, lightOdds, least := 0.12, -1.0, 0.03
	if entropy >= minEntropyForLeaves {
		lead, lightOdds, least = 0.7*entropy*entropy+0.05, -4, 0.25*entropy
		s.rate = 1.07 * entropy
	}
	var odds []float64
	for _, degree := range degrees {
		share := least
		if i := slices.IndexFunc(p.Lambda, func(t profiles.Term) bool { return t.Degree == degree }); i >= 0 {
			share = max(share, float64(p.Lambda[i].Share)/profiles.One)
		}
		s.vector = append(s.vector, math.Log(share/float64(degree)))
		if degree <= 3 {
			odds = append(odds, lightOdds)
		} else {
			odds = append(odds, 0.5)
		}
	}
	s.vector = slices.Concat(s.vector, odds, []float64{math.Log(lead / (1 - lead)), 3})
	return s
}

// reach returns how far to probe along a coordinate.
func (s shape) reach(i int) float64 {
	if k := len(s.degrees); i < k || i == 2*k {
		return 0.13
	}
	return 0.25
}

// profile returns the shape's profile and the mean degree of its variables.
func (s shape) profile() (p profiles.Profile, meanDegree float64) {
	k := len(s.degrees)
	logistic := func(logOdds float64) float64 { return 1 / (1 + math.Exp(-logOdds)) }
	lead := logistic(s.vector[2*k])
	leaves := s.rate * lead * logistic(s.vector[2*k+1])
	total := floats.LogSumExp(s.vector[:k])
	edges := func(i int) float64 { return (1 - leaves) * math.Exp(s.vector[i]-total) * float64(s.degrees[i]) }
	meanDegree = leaves
	for i := range k {
		meanDegree += edges(i)
	}
	add := func(degree int, edges, lead float64) {
		if share := int(math.Round(profiles.One * edges / meanDegree)); share > 0 {
			p.Lambda = append(p.Lambda, profiles.Term{Degree: degree, Share: share, Lead: int(profiles.One * lead)})
		}
	}
	p.Lead = int(profiles.One * lead)
	add(1, leaves, 1)
	for i, degree := range s.degrees {
		add(degree, edges(i), logistic(s.vector[k+i]+s.vector[2*k]))
	}
	return p, meanDegree
}

// refine improves a shape by stochastic approximation, and returns its profile
// and the f at which half of all words decode. Each trial probes a random shape
// nearby at the current f. Success moves towards the probe and lowers f, and
// failure does the reverse (Robbins and Monro, 1951). The result is the mean
// over the later trials.
func refine(s shape, channel *Density, t tuning) (profiles.Profile, float64, error) {
	// Decoding to another codeword counts for several failures, since a longer
	// syndrome does little against it.
	verdicts := [...]float64{decoded: 1, stalled: -1, misled: -3}
	sim := newSimulator(channel, t.n, t.iterations)
	size := len(s.vector)
	probe, mean := shape{s.degrees, make([]float64, size), s.rate}, shape{s.degrees, make([]float64, size), s.rate}
	step := make([]float64, size)
	f, meanF, counted := 1.15, 0.0, float64(t.trials-t.trials/2)
	for i := range t.trials {
		for j := range step {
			// Opposite probes in turn cancel the drift from an f that is off.
			if step[j] = -step[j]; i%2 == 0 {
				step[j] = sim.random.NormFloat64() * s.reach(j)
			}
		}
		floats.AddTo(probe.vector, s.vector, step)
		p, degree := probe.profile()
		_, centre := s.profile()
		result, err := sim.trial(p, f-t.degreePrice*(degree-centre))
		if err != nil {
			return profiles.Profile{}, 0, err
		}
		f -= max(verdicts[result], -1) * max(0.2/float64(i+10), 0.001)
		floats.AddScaled(s.vector, verdicts[result]*0.05*(1.1-float64(i)/float64(t.trials)), step)
		if i >= t.trials/2 {
			floats.AddScaled(mean.vector, 1/counted, s.vector)
			meanF += f / counted
		}
	}
	p, _ := mean.profile()
	return p, meanF, nil
}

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
