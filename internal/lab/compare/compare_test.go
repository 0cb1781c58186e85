package compare

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

func TestReadSettings(t *testing.T) {
	text := "\ufeff# a plan\r\n\r\nTrials = 50  # enough\r\n--base_qp:\t30\r\ntrace = \"my#1.txt\"\r\nschemes=fgs+lt:c=0.1"
	want := []Setting{{3, "trials", "50"}, {4, "base-qp", "30"}, {5, "trace", "my#1.txt"}, {6, "schemes", "fgs+lt:c=0.1"}}
	if got, err := ReadSettings(strings.NewReader(text)); !slices.Equal(got, want) || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{"# nothing": "no settings", "seed = 1\ntrials 50": `line 2 has "trials 50"`, "= 5": "line 1"} {
		if _, err := ReadSettings(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}

func FuzzSchemes(f *testing.F) {
	for _, text := range []string{"ldpc", "LDPC+repair+rs", "fgs+all", "x264+rs", "fgs+", "fgs+rs+lt"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		schemes, _ := ParseSchemes(text)
		for _, s := range schemes {
			if again, err := ParseSchemes(s.String()); err != nil || !slices.Equal(again, []Scheme{s}) {
				t.Errorf("%q gives %v, which reads as %v, %v", text, s, again, err)
			}
		}
	})
}

// oneSecond is a clip in which 125 bytes make 1 kb/s.
var oneSecond = &trial.Bench{Clip: scene.Clip{Header: yuv.Header{Rate: yuv.Rate{Num: 1, Den: 1}}, Frames: make([]*yuv.Frame, 1)}}

// measured returns an entry that had this rate, and these PSNRs in its trials.
func measured(kbps int64, psnr ...float64) *entry {
	e := &entry{Case: trial.Case{Bench: oneSecond}}
	for _, v := range psnr {
		e.Outcomes = append(e.Outcomes, trial.Outcome{Bytes: 125 * kbps, Quality: trial.Quality{PSNR: [3]float64{v}}})
	}
	return e
}

// madeUp returns a study of one clip at 10% loss, in which each scheme has these PSNRs in its trials.
func madeUp(schemes []Scheme, psnr ...[]float64) *study {
	s := &study{Plan: Plan{Schemes: schemes, Low: 0.1, High: 0.1, Losses: []float64{0.1}, Bursts: []float64{0}, Trials: len(psnr[0])}}
	var entries []*entry
	for _, trials := range psnr {
		entries = append(entries, measured(100, trials...))
	}
	s.routes, s.clips = s.Plan.routes(), []clipStudy{{lossy: [][][]*entry{{entries}}}}
	return s
}

func TestVerdictFollowsTheFigures(t *testing.T) {
	schemes := []Scheme{{Coder: "ldpc"}, {Coder: "fgs"}, {Coder: "h264", Protect: "rs"}}
	for want, ours := range map[string][]float64{
		"wz wins: wz ldpc gives 37.0 dB, and the best baseline, one-layer H.264+rs, 36.0 dB":  {36, 37, 38},
		"wz loses: wz ldpc gives 34.0 dB, and the best baseline, one-layer H.264+rs, 36.0 dB": {33, 34, 35},
		"wz is ahead, but the trials vary too much to be sure":                                {40, 33, 38},
		"wz is behind, but the trials vary too much to be sure":                               {36, 29, 37},
		"too close to call": {37, 36, 35.1},
	} {
		if got := madeUp(schemes, ours, []float64{30, 30, 30}, []float64{35, 36, 37}).verdict(); !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestVerdictNamesX264HighOrItsAbsence(t *testing.T) {
	for baseline, want := range map[Scheme][2]string{
		{Coder: "h264", Protect: "rs"}: {
			"wz loses to the strongest baseline, one-layer H.264: wz ldpc is 5.0 dB better than FGS and 1.0 dB worse than one-layer H.264; x264 High was not run.",
			"the best baseline, one-layer H.264+rs, 36.0 dB; x264 High was not run.",
		},
		{Coder: Reference, Protect: "rs"}: {
			"wz loses to the strongest baseline, x264 High: wz ldpc is 5.0 dB better than FGS and 1.0 dB worse than x264 High.",
			"wz loses: wz ldpc gives 35.0 dB, and the best baseline, x264 High+rs, 36.0 dB.",
		},
	} {
		s := madeUp([]Scheme{{Coder: "ldpc"}, {Coder: "fgs"}, baseline}, []float64{35, 35}, []float64{30, 30}, []float64{36, 36})
		s.Rates, s.clips[0].clean = []Rate{{Value: 100}}, [][]*entry{{measured(100, 35)}, {measured(100, 30)}, {measured(100, 36)}}
		if got := s.verdict(); !strings.HasSuffix(got[0], want[0]) || !strings.HasSuffix(got[1], want[1]) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestVerdictSaysWhenRatesAreNotEqual(t *testing.T) {
	for kbps, want := range map[int64]string{
		95: "",
		70: "The rates are not equal: under loss, wz ldpc takes 100 kb/s and FGS 70.",
	} {
		s := madeUp([]Scheme{{Coder: "ldpc"}, {Coder: "fgs"}}, make([]float64, enoughTrials), nil)
		s.clips[0].lossy[0][0][1] = measured(kbps, make([]float64, enoughTrials)...)
		if got := strings.Join(s.verdict()[1:], " "); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("100 kb/s against %d gives %q, want %q", kbps, got, want)
		}
	}
	s := &study{Plan: Plan{Schemes: []Scheme{{Coder: "ldpc"}, {Coder: "h264"}}, Rates: []Rate{{Value: 900}}}}
	s.clips = []clipStudy{{clean: [][]*entry{{measured(900, 50)}, {measured(500, 45)}}}}
	if got := strings.Join(s.verdict(), " "); !strings.Contains(got, "not equal: with no loss, wz ldpc takes 900 kb/s and one-layer H.264 500.") {
		t.Errorf("one rate that a coder does not reach gives %q", got)
	}
}

func TestAClipWithNoCurveLeavesTheOthersLeadAlone(t *testing.T) {
	s := &study{Plan: Plan{Schemes: []Scheme{{Coder: "ldpc"}, {Coder: "fgs"}}, Rates: []Rate{{1, true}, {4, true}}}}
	black := []*entry{measured(10, 100), measured(10, 100)}
	s.clips = []clipStudy{
		{clean: [][]*entry{{measured(100, 30), measured(400, 44)}, {measured(100, 30), measured(400, 36)}}},
		{clean: [][]*entry{black, black}},
	}
	if got := s.rateVerdict(); !strings.Contains(got, "2.0 dB better than FGS") {
		t.Errorf("leads of 4 dB and of none give %q", got)
	}
}

func TestChartsShowTheBestSchemes(t *testing.T) {
	var schemes []Scheme
	var psnr [][]float64
	for i, v := range []float64{30, 20, 31, 32, 21, 33, 34, 35, 36} {
		schemes, psnr = append(schemes, Scheme{Coder: fmt.Sprint(i)}), append(psnr, []float64{v})
	}
	if got := madeUp(schemes, psnr...).shown(0); !slices.Equal(got, []int{0, 2, 3, 5, 6, 7, 8}) {
		t.Errorf("shown: %v", got)
	}
}

func TestStillIsTheWorstFrameOfTheMedianTrial(t *testing.T) {
	e := &entry{Case: trial.Case{Bench: &trial.Bench{Clip: scene.Clip{Frames: make([]*yuv.Frame, 3)}}, Trials: 3}}
	for _, frames := range [][]float64{{40, 40, 39}, {10, 20, 20}, {30, 25, 30}} {
		e.Outcomes = append(e.Outcomes, trial.Outcome{Quality: trial.Quality{PSNR: [3]float64{finding.Summarise(frames).Mean}, FramePSNR: frames}})
	}
	if transmission, frame := typical([]*entry{e}); transmission != 2 || frame != 1 {
		t.Errorf("trial %d, frame %d; want 2 and 1", transmission, frame)
	}
}
