// Package profiles holds the degree distributions of the LDPC codes, as tables
// embedded from data files. The command "wzlab design" regenerates the Video
// and BSC tables. Shares and rates are integers, so that every machine builds
// the same graph from them.
package profiles

import (
	_ "embed" // for the tables
	"errors"
	"fmt"
	"sync"
)

// A Family is a table of profiles that suit one kind of source.
type Family uint8

// The families.
const (
	Video     Family = iota // the very uneven LLRs of video planes
	BSC                     // the binary symmetric channel: LLRs of one magnitude
	Paper                   // Table I of Xu, "Layered Wyner-Ziv video coding" (2007)
	PaperIRA                // the source bits of the IRA precodes in its chapter IV
	Punctured               // as Video, for accumulated syndromes of which up to a third may be erased
)

var (
	//go:embed video.txt
	videoText string
	//go:embed bsc.txt
	bscText string
	//go:embed paper.txt
	paperText string
	//go:embed paper_ira.txt
	paperIRAText string
	//go:embed punctured.txt
	puncturedText string
)

var families = [...]struct {
	name  string
	table func() ([]Profile, error)
}{
	Video:     {"video", parseOnce(videoText)},
	BSC:       {"bsc", parseOnce(bscText)},
	Paper:     {"paper", parseOnce(paperText)},
	PaperIRA:  {"paper-ira", parseOnce(paperIRAText)},
	Punctured: {"punctured", parseOnce(puncturedText)},
}

func parseOnce(text string) func() ([]Profile, error) {
	return sync.OnceValues(func() ([]Profile, error) { return parse(text) })
}

func (f Family) String() string {
	if int(f) >= len(families) {
		return fmt.Sprintf("family %d", uint8(f))
	}
	return families[f].name
}

// One is the integer that stands for a rate or a share of 1.
const One = 10000

// MaxDegree is the highest degree that a variable may have.
const MaxDegree = 64

// A Term is one term of the polynomial λ(x) = Σ Share·x^(Degree-1).
type Term struct {
	Degree int // of a variable
	Share  int // of all edges that meet variables of this degree, out of One
	Lead   int // the share of those edges that go to lead checks, out of One
}

// A Profile is the degree distribution of a code's variables.
//
// The checks may be of two kinds, as in a multi-edge-type code (Richardson and
// Urbanke, 2004). Lead checks meet mostly heavy variables, which become sure
// first, so they have something to say early. The checks of each kind share
// its edges as evenly as they can, which fixes ρ(x).
type Profile struct {
	MinChecks int    // the shortest syndrome that it is meant for
	Rate      int    // the syndrome bits for each source bit that it is designed for, out of One
	Lead      int    // the share of the checks that are lead checks, out of One
	Lambda    []Term // by rising degree
}

// Validate reports what, if anything, keeps p from describing a code.
func (p Profile) Validate() error {
	if len(p.Lambda) == 0 || p.Lambda[len(p.Lambda)-1].Degree < 2 {
		return errors.New("profiles: a profile needs a degree of 2 or more")
	}
	if p.Lead < 0 || p.Lead >= One {
		return fmt.Errorf("profiles: lead checks have share %d, need 0 to %d", p.Lead, One-1)
	}
	last := 0
	for _, t := range p.Lambda {
		if t.Degree <= last || t.Degree > MaxDegree {
			return fmt.Errorf("profiles: degree %d after %d: degrees must rise from 1 to at most %d", t.Degree, last, MaxDegree)
		}
		if t.Share <= 0 || t.Share > One {
			return fmt.Errorf("profiles: degree %d has share %d, need 1 to %d", t.Degree, t.Share, One)
		}
		if t.Lead < 0 || t.Lead > One {
			return fmt.Errorf("profiles: degree %d has lead share %d, need 0 to %d", t.Degree, t.Lead, One)
		}
		last = t.Degree
	}
	return nil
}

// Nearest returns the family's profile for n source bits and m syndrome bits:
// of those meant for that length, the one nearest in rate. Its Lambda is shared
// with the table, and must not be changed.
func (f Family) Nearest(n, m int) (Profile, error) {
	if int(f) >= len(families) {
		return Profile{}, fmt.Errorf("profiles: unknown %v", f)
	}
	if n < 1 || m < 0 || m > n {
		return Profile{}, fmt.Errorf("profiles: %d syndrome bits for %d source bits, need 0 <= m <= n and n >= 1", m, n)
	}
	table, err := families[f].table()
	if err != nil {
		return Profile{}, err
	}
	distance := func(p Profile) int64 {
		d := int64(p.Rate)*int64(n) - int64(m)*One
		return max(d, -d)
	}
	best := table[0]
	for _, p := range table {
		if p.MinChecks <= m && (p.MinChecks > best.MinChecks || distance(p) < distance(best)) {
			best = p
		}
	}
	return best, nil
}
