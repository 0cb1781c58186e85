package design

import (
	"bytes"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/wz-codec/wz/codes/profiles"
)

// keepsToSchedule reports whether the regular (3, 6) code decodes, albeit slowly.
func keepsToSchedule(method Method, entropy float64) bool {
	s := Spec{Channel: BSC(entropy), Method: method, Limits: Limits{Iterations: 300}}
	for _, row := range s.chart([]int{3}, []float64{1}, 6) {
		if row[0] > 1 {
			return false
		}
	}
	return true
}

// The (3, 6) code's thresholds are well known: crossover 0.084, or entropy 0.416,
// and by the Gaussian approximation σ = 0.875, or entropy 0.425.
func TestRegularThresholds(t *testing.T) {
	for method, threshold := range map[Method]float64{Full: 0.416, Gaussian: 0.425} {
		if !keepsToSchedule(method, threshold-0.008) || keepsToSchedule(method, threshold+0.003) {
			t.Errorf("method %d: the threshold is not near %v", method, threshold)
		}
	}
}

// Entropy is conserved: H(a+b) + H(a⊞b) = H(a) + H(b).
func TestDuality(t *testing.T) {
	a, b := BSC(0.3), mix(BSC(0.05), BSC(0.9), 0.4)
	if got, want := atVariable(a, b).Entropy()+atCheck(a, b).Entropy(), a.Entropy()+b.Entropy(); math.Abs(got-want) > 1e-9 {
		t.Errorf("the entropies add up to %v, want %v", got, want)
	}
}

var limits = Limits{Degrees: []int{2, 3, 6, 16}, MeanDegree: 4.5, Iterations: 50, Stability: 0.7}

func TestOptimise(t *testing.T) {
	const entropy = 0.4
	for _, method := range []Method{Full, Gaussian} {
		p, err := Optimise(Spec{BSC(entropy), method, limits})
		if err != nil {
			t.Fatal(err)
		}
		var variables float64
		for _, term := range p.Lambda {
			variables += float64(term.Share) / profiles.One / float64(term.Degree)
		}
		// The regular code's f is 1.2.
		if f := float64(p.Rate) / profiles.One / entropy; f < 1 || f > 1.13 || 1/variables > 1.02*limits.MeanDegree {
			t.Errorf("method %d: %v has f %.3f and mean degree %.2f", method, p, f, 1/variables)
		}
	}
}

func TestBadSpecs(t *testing.T) {
	for want, spoil := range map[string]func(*Spec){
		"entropy":     func(s *Spec) { s.Channel = &Density{} },
		"degrees":     func(s *Spec) { s.Degrees = []int{2, 5, 4} },
		"mean degree": func(s *Spec) { s.MeanDegree = math.NaN() },
		"iterations":  func(s *Spec) { s.Iterations = 0 },
		"stability":   func(s *Spec) { s.Stability = 2 },
	} {
		s := Spec{BSC(0.4), Full, limits}
		spoil(&s)
		if _, err := Optimise(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestRefiningLowersF(t *testing.T) {
	poor := profiles.Profile{Lambda: []profiles.Term{{Degree: 3, Share: profiles.One}}}
	f := func(trials int) float64 {
		_, f, err := refine(newShape(poor, []int{2, 3, 8}, 0.2), BSC(0.2), tuning{n: 2000, iterations: 20, trials: trials})
		if err != nil {
			t.Fatal(err)
		}
		return f
	}
	if before, after := f(200), f(2000); after > before-0.05 {
		t.Errorf("f went from %.3f to %.3f", before, after)
	}
}

func TestJobsCoverTheRates(t *testing.T) {
	h, err := VideoHistograms()
	if err != nil {
		t.Fatal(err)
	}
	for _, family := range []profiles.Family{profiles.Video, profiles.BSC} {
		jobs, err := Jobs(family, h, Gaussian, 0.01)
		if err != nil {
			t.Fatal(err)
		}
		lowest, highest := jobs[0].spec.Channel.Entropy(), jobs[len(jobs)-1].spec.Channel.Entropy()
		if lowest > 0.005 || highest < 0.8 {
			t.Errorf("%v: entropies from %v to %v", family, lowest, highest)
		}
		r, err := jobs[9].Run()
		if err != nil || r.Profile.Validate() != nil || !strings.HasSuffix(Table([]Result{r}), r.String()+"\n") {
			t.Errorf("%v: got %v, %v", family, r, err)
		}
	}
	if _, err := Jobs(profiles.Paper, h, Full, 1); err == nil {
		t.Error("the paper's table was designed")
	}
}

func FuzzAddPlane(f *testing.F) {
	f.Add([]byte{0, 0, 64, 0, 0, 128, 255, 127})
	f.Add([]byte{1})
	f.Fuzz(func(t *testing.T, plane []byte) {
		h := Histograms{}
		err := h.AddPlane(bytes.NewReader(plane))
		if whole := len(plane) > 0 && len(plane)%2 == 0; whole != (err == nil) {
			t.Fatalf("%d bytes: error %v", len(plane), err)
		}
		if again, err := parseHistograms(h.String()); err != nil || !reflect.DeepEqual(again, h) {
			t.Errorf("%v came back as %v, %v", h, again, err)
		}
	})
}

func FuzzParseHistograms(f *testing.F) {
	f.Add(videoLLRs)
	f.Add("3 1 2")
	f.Fuzz(func(t *testing.T, text string) {
		h, err := parseHistograms(text)
		if err != nil {
			return
		}
		if d, err := h.density(0.1); err == nil && !(math.Abs(d.Entropy()-0.1) < 0.002) {
			t.Errorf("entropy %v, want 0.1", d.Entropy())
		}
	})
}
