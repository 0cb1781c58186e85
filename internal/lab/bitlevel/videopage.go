package bitlevel

import (
	"fmt"
	"math"

	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// Huo reads gains in Eb/N0 at two distances under the error-free PSNR (section VIII.B).
var readings = []struct {
	clip              string
	under             float64
	optimising, joint float64 // Opt-UEP over EEP, and Opt-UEP-IL over Opt-UEP
}{{"Football", 0.8, 1.3, 1.9}, {"Foreman", 0.3, 0.8, 1.7}}

// reaches returns the Eb/N0 from which a curve stays within some dB of its clean
// PSNR, or NaN if the sweep does not show it.
func reaches(curve []point, under float64) float64 {
	for i := len(curve) - 1; i > 0; i-- {
		low, high, goal := curve[i-1], curve[i], curve[i].Clean-under
		if high.PSNR.Mean < goal {
			break
		}
		if low.PSNR.Mean < goal {
			return low.EbN0 + (high.EbN0-low.EbN0)*(goal-low.PSNR.Mean)/(high.PSNR.Mean-low.PSNR.Mean)
		}
	}
	return math.NaN()
}

// gain returns how much less Eb/N0 one scheme needs than another.
func (v *sending) gain(of, over int, under float64) float64 {
	return reaches(v.points[over], under) - reaches(v.points[of], under)
}

// Places in schemes.
const equal, optimised, optimisedJoint = 0, 1, 3

func (v *sending) verdict() string {
	r := readings[0]
	gain := v.gain(optimisedJoint, optimised, r.under)
	if math.IsNaN(gain) {
		return fmt.Sprintf("%s: the sweep does not show where both optimised schemes come within %v dB of the error-free PSNR.", v.name, r.under)
	}
	return fmt.Sprintf("%s: inter-layer decoding saves %.1f dB of Eb/N0, at %v dB under the error-free PSNR. Huo has %v dB there.", v.name, gain, r.under, r.joint)
}

func (v *sending) section(trials int) finding.Section {
	s := finding.Section{Title: v.name, Text: []string{fmt.Sprintf(
		"A base layer and two more, under Huo's RSC code at an overall rate of 1/2, by BPSK over uncorrelated Rayleigh fading; %d transmissions a point. "+
			"EEP gives every layer the same rate, Opt-UEP the rates that the tables choose, and IL adds inter-layer FEC. The error-free PSNR is %.2f dB. "+
			"Huo's clips are QCIF, coded by H.264 SVC with three quality layers. "+
			"Here one lost base packet spoils the rest of a GOF, so help for the base layer is worth more than he finds. "+
			"And near the error-free PSNR every layer must arrive, so rates alone gain less.", trials, v.points[0][0].Clean)}}
	chart := func(title string, y finding.Axis, at func(point) finding.Point) {
		c := finding.Chart{Title: title, X: finding.Axis{Label: "Eb/N0, dB"}, Y: y}
		for i, scheme := range schemes {
			c.Series = append(c.Series, finding.Series{Name: scheme.name, Points: finding.Each(v.points[i], at)})
		}
		s.Charts = append(s.Charts, c)
	}
	chart("Quality", trial.PSNRAxis, func(p point) finding.Point { return p.PSNR.At(p.EbN0) })
	for l := range v.points[0][0].Count {
		chart(fmt.Sprint("Errors in layer ", l), finding.Axis{Label: "Bit error rate", Log: true},
			func(p point) finding.Point { return finding.Point{X: p.EbN0, Y: p.Count[l].ErrorRate()} })
	}
	chart("The base layer's code rate (figure 43)", finding.Axis{Label: "Code rate"},
		func(p point) finding.Point { return finding.Point{X: p.EbN0, Y: p.Count[0].Rate()} })
	t := finding.Table{Title: "Gains in Eb/N0, dB", Columns: []string{"Read at", "Opt-UEP over EEP", "Paper", "Opt-UEP-IL over Opt-UEP", "Paper, IL"}}
	for _, r := range readings {
		gains := finding.Numbers(1, v.gain(optimised, equal, r.under), r.optimising, v.gain(optimisedJoint, optimised, r.under), r.joint)
		t.Add(fmt.Sprintf("%v dB under error-free, as for Huo's %s", r.under, r.clip), gains...)
	}
	s.Tables = []finding.Table{t}
	return s
}
