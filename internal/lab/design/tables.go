package design

import (
	"fmt"
	"math"
	"strings"

	"github.com/wz-codec/wz/codes/profiles"
)

// A length is a range of syndrome lengths that shares a set of profiles.
type length struct {
	minChecks int
	typical   int // the ideal length that the profiles are refined at
	degrees   []int
}

var (
	short = length{minChecks: 0, typical: 700, degrees: []int{2, 3, 5, 8, 16}}
	long  = length{minChecks: 2000, typical: 7000, degrees: []int{2, 3, 5, 9, 28}}
)

// A Job is one line of a family's table, still to be designed.
type Job struct {
	spec      Spec
	minChecks int
	tuning    tuning
}

// MaxEffort is the highest effort that Jobs takes.
const MaxEffort = 1000

// Jobs lists the profiles of the Video or the BSC family, in the order of its
// table. Only Video needs the histograms. Effort scales the number of trial
// decodes that refine each profile: the stored tables had 1, and 0 leaves the
// result of density evolution as it is.
func Jobs(family profiles.Family, h Histograms, method Method, effort float64) ([]Job, error) {
	if !(effort >= 0 && effort <= MaxEffort) {
		return nil, fmt.Errorf("design: effort %g, need 0 to %d", effort, MaxEffort)
	}
	var entropies []float64
	channel := h.density
	switch family {
	case profiles.Video:
		entropies = []float64{0.004, 0.015, 0.04, 0.08, 0.13, 0.2, 0.28, 0.35, 0.42, 0.49, 0.56, 0.63, 0.7, 0.78, 0.86}
	case profiles.BSC:
		entropies = []float64{0.004, 0.02, 0.07, 0.14, 0.21, 0.29, 0.38, 0.47, 0.58, 0.7, 0.84}
		channel = func(entropy float64) (*Density, error) { return BSC(entropy), nil }
	default:
		return nil, fmt.Errorf("design: %v is not a designed family", family)
	}
	var jobs []Job
	for _, l := range []length{short, long} {
		for _, entropy := range entropies {
			d, err := channel(entropy)
			if err != nil {
				return nil, err
			}
			jobs = append(jobs, newJob(family, d, l, method, effort))
		}
	}
	return jobs, nil
}

func newJob(family profiles.Family, channel *Density, l length, method Method, effort float64) Job {
	const longest, mostTrials, work = 150000, 6000, 1.8e8
	entropy := channel.Entropy()
	t := tuning{n: min(int(float64(l.typical)/entropy), longest)}
	t.trials = int(effort * min(mostTrials, work/float64(t.n)))
	// What slepianwolf allows a trial decode, but for a lower cap.
	t.iterations = int(min(max(math.Sqrt(10000*entropy), 18), 32))
	// An edge and an iteration cost time alike, and i iterations add about 1/i to f.
	t.degreePrice = 0.25 / float64(t.iterations)
	limits := Limits{Degrees: l.degrees, MeanDegree: 4.6, Iterations: 60, Stability: 0.75}
	if family == profiles.BSC {
		// With no weak LLRs to start from, low rates need heavy variables.
		limits.MeanDegree = min(4.5-math.Log(entropy)/2, 6.5)
		t.degreePrice /= 2
	}
	return Job{Spec{channel, method, limits}, l.minChecks, t}
}

// A Result is a designed profile, and its syndrome length over the ideal one.
type Result struct {
	Profile    profiles.Profile
	PredictedF float64 // by density evolution, before refining
	MeasuredF  float64 // at which half of the trial decodes succeeded; 0 without any
}

// String returns the result as a line of a table.
func (r Result) String() string {
	line := fmt.Sprintf("%v # f predicted %.3f", r.Profile, r.PredictedF)
	if r.MeasuredF > 0 {
		line += fmt.Sprintf(", measured %.3f", r.MeasuredF)
	}
	return line
}

// Run designs the job's profile.
func (j Job) Run() (Result, error) {
	p, err := Optimise(j.spec)
	if err != nil {
		return Result{}, err
	}
	entropy := j.spec.Channel.Entropy()
	r := Result{Profile: p, PredictedF: float64(p.Rate) / profiles.One / entropy}
	if j.tuning.trials > 0 {
		r.Profile, r.MeasuredF, err = refine(newShape(p, j.spec.Degrees, entropy), j.spec.Channel, j.tuning)
		r.Profile.Rate = int(math.Round(r.MeasuredF * entropy * profiles.One))
	}
	r.Profile.MinChecks = j.minChecks
	return r, err
}

// Table returns results as a data file of package profiles.
func Table(results []Result) string {
	var b strings.Builder
	b.WriteString("# Written by wzlab design. Each line has the shortest syndrome, the rate and the share of lead checks,\n")
	b.WriteString("# then degree:share of edges:share of those to lead checks. Rates and shares are out of 10000.\n")
	for _, r := range results {
		fmt.Fprintln(&b, r)
	}
	return b.String()
}
