// Package bitlevel reruns Huo's experiments on bit-level inter-layer FEC.
package bitlevel

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// Experiments are those of this package.
var Experiments = []lab.Experiment{
	{Name: "huo-fig33", Title: "EXIT charts of a turbo-coded base layer, with and without inter-layer FEC", Source: "Huo et al., figures 32 and 33", Trials: 8, Run: exitCharts},
	{Name: "huo-fig41", Title: "Bit errors and PSNR against Eb/N0, with and without inter-layer FEC", Source: "Huo et al., figure 41", MaxClips: lab.AnyNumber, Trials: 20, Run: videoCurves},
	{Name: "huo-mimo", Title: "Inter-layer FEC on H.264 data partitions, over a multi-antenna link", Source: "Huo et al., figures 35 to 38 and 41", MaxClips: lab.AnyNumber, Trials: 5, Run: multiAntenna},
}

// An arrangement is the code rates of two layers of equal length (Table X).
type arrangement struct {
	name        string
	base, upper float64
}

var arrangements = []arrangement{{"UEP1", 0.54, 0.46}, {"EEP", 0.5, 0.5}, {"UEP2", 0.47, 0.53}}

// An exitBench measures EXIT curves over QPSK and Rayleigh fading.
type exitBench struct {
	lab.Setup
	bytes, points int // in each layer of a trial, and on each curve
}

func (b exitBench) transfer(code convolutional.Code, a arrangement, separate bool, ebN0 float64, constituent int, given float64) (mean float64) {
	s := interlayer.System{Code: code, Separate: separate, Modem: modem.Modem{QPSK: true, Rayleigh: true, SNR: ebN0 + 10*math.Log10(0.5)}}
	for trial := range b.Trials {
		r := rand.New(rand.NewPCG(b.Seed+uint64(trial), 0))
		var layers []interlayer.Layer
		for _, rate := range []float64{a.base, a.upper} {
			packet := make([]byte, b.bytes)
			for i := range packet {
				packet[i] = byte(r.Uint64())
			}
			layers = append(layers, interlayer.Layer{Packets: [][]byte{packet}, Checks: 1/rate - 1})
		}
		mean += s.Transfer(layers, constituent, given, r) / float64(b.Trials)
	}
	return mean
}

// least returns the lowest Eb/N0, in dB, at which a test passes.
func least(passes func(ebN0 float64) bool) float64 {
	low, high := -2.0, 10.0
	for high-low > 0.03 {
		if middle := (low + high) / 2; passes(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// opens reports whether a turbo decoder gets through the narrow part of its tunnel.
func (b exitBench) opens(a arrangement, separate bool, ebN0 float64) bool {
	for i := range b.points - 1 {
		if given := 0.9 * float64(i) / float64(b.points-2); b.transfer(convolutional.Turbo, a, separate, ebN0, i%2, given) <= given {
			return false
		}
	}
	return true
}

// An exitResult is what one arrangement gives, with or without inter-layer FEC.
type exitResult struct {
	Upper, Lower []finding.Point
	RSC, Opens   float64
}

// What Huo's text gives: the RSC decoder's information with EEP, alone and with
// the layer above, and how far below that Eb/N0 the EXIT chart is drawn.
const paperAlone, paperJoint, paperBackOff = 0.91, 0.975, 0.5

func exitCharts(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	b := exitBench{s, lab.Sized(s, 500, 30), lab.Sized(s, 11, 3)}
	anchor, err := jobs.Once(ctx, s.Jobs, "anchor", func(context.Context) (float64, error) {
		return least(func(ebN0 float64) bool {
			return b.transfer(convolutional.RSC, arrangements[1], true, ebN0, 0, 0) >= paperAlone
		}), nil
	})
	if err != nil {
		return nil, err
	}
	var list []jobs.Job[exitResult]
	for _, a := range arrangements {
		for _, separate := range []bool{true, false} {
			list = append(list, jobs.Job[exitResult]{Key: fmt.Sprint(a.name, separate), Do: func(ctx context.Context) (r exitResult, _ error) {
				for i := range b.points {
					given := float64(i) / float64(b.points-1)
					r.Upper = append(r.Upper, finding.Point{X: given, Y: b.transfer(convolutional.Turbo, a, separate, anchor-paperBackOff, 0, given)})
					r.Lower = append(r.Lower, finding.Point{Y: given, X: b.transfer(convolutional.Turbo, a, separate, anchor-paperBackOff, 1, given)})
				}
				r.RSC = b.transfer(convolutional.RSC, a, separate, anchor, 0, 0)
				r.Opens = least(func(ebN0 float64) bool { return ctx.Err() != nil || b.opens(a, separate, ebN0) })
				return r, ctx.Err()
			}})
		}
	}
	results, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	return exitPage(anchor, results), nil
}

func exitPage(anchor float64, results []exitResult) *finding.Page {
	section := finding.Section{Title: "EXIT charts", Text: []string{fmt.Sprintf(
		"Two layers of equal length have the code rates of Huo's Table X, over QPSK and uncorrelated Rayleigh fading. "+
			"Huo has four arrays of four antennas at the sender and four antennas at the receiver, and we have one at each, so the two scales of Eb/N0 differ. "+
			"They are matched where the RSC decoder with equal protection puts out %v bit: -8 dB there, and %.2f dB here. The charts are %v dB below that, as figure 33 is.",
		paperAlone, anchor, paperBackOff)}}
	tunnels := finding.Table{Title: "The Eb/N0 at which the base layer's tunnel opens", Columns: []string{"Arrangement", "Base code rate", "Alone, dB", "Inter-layer, dB", "Gain, dB"}}
	rsc := finding.Table{Title: "Information out of the RSC decoder (figure 32)", Columns: []string{"Arrangement", "Alone", "Paper", "Inter-layer", "Paper, inter-layer"}}
	for i, a := range arrangements {
		alone, joint := results[2*i], results[2*i+1]
		section.Charts = append(section.Charts, finding.Chart{
			Title: fmt.Sprintf("%s: rates %v and %v", a.name, a.base, a.upper),
			X:     finding.Axis{Label: "Information into the upper decoder"}, Y: finding.Axis{Label: "Information out of it"},
			Series: []finding.Series{
				{Name: "alone, upper", Points: alone.Upper}, {Name: "alone, lower", Like: "alone, upper", Style: finding.Dashed, Points: alone.Lower},
				{Name: "inter-layer, upper", Points: joint.Upper}, {Name: "inter-layer, lower", Like: "inter-layer, upper", Style: finding.Dashed, Points: joint.Lower},
			},
		})
		tunnels.Add(a.name, finding.Numbers(2, a.base, alone.Opens, joint.Opens, alone.Opens-joint.Opens)...)
		row := []finding.Cell{finding.Text(a.name), finding.Number(alone.RSC, 3), {}, finding.Number(joint.RSC, 3), {}}
		if a.base == a.upper {
			row[2], row[4] = finding.Number(paperAlone, 2), finding.Number(paperJoint, 3)
		}
		rsc.Rows = append(rsc.Rows, row)
	}
	section.Tables = []finding.Table{tunnels, rsc}
	alone, joint := results[2], results[3]
	return &finding.Page{Sections: []finding.Section{section}, Verdict: []string{
		fmt.Sprintf("With equal protection, inter-layer FEC opens the base layer's turbo tunnel at an Eb/N0 %.2f dB lower. Huo shows a wider tunnel too, and gives no figure.", alone.Opens-joint.Opens),
		fmt.Sprintf("It raises the RSC decoder's information from %.3f to %.3f. Huo has %v and %v.", alone.RSC, joint.RSC, paperAlone, paperJoint),
	}}
}
