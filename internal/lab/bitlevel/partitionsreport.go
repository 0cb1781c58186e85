package bitlevel

import (
	"fmt"
	"math"
	"slices"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/trial"
)

// What Huo reads from figure 35, for Football: EEP-IL's gain over EEP at one bit error rate of A.
const paperErrorRate, paperErrorGain = 1e-5, 7.2

var (
	ebN0Axis      = finding.Axis{Label: "Eb/N0, dB"}
	errorRateAxis = finding.Axis{Label: "Bit error rate", Log: true}
)

// fallsTo returns the Eb/N0 from which a falling curve stays under a level, or NaN if
// the sweep does not show it. It interpolates the logarithm, which is nearly straight.
func fallsTo(curve []finding.Point, level float64) float64 {
	for i := len(curve) - 1; i > 0 && curve[i].Y <= level; i-- {
		if low, high := curve[i-1], curve[i]; low.Y > level {
			if high.Y <= 0 {
				break
			}
			return low.X + (high.X-low.X)*math.Log(low.Y/level)/math.Log(low.Y/high.Y)
		}
	}
	return math.NaN()
}

// under returns how far below the error-free PSNR Huo reads his gain.
func (c paperClip) under() float64 { return c.clean - c.readAt }

// needs returns the Eb/N0 that a scheme needs, to come as near to the error-free PSNR as Huo's reading.
func (p *partitionStudy) needs(scheme partitionScheme) float64 {
	return reaches(p.quality(scheme), p.paper.under())
}

// best returns the arrangement of Table XII that needs the least, or EEP if the sweep shows none.
func (p *partitionStudy) best(interLayer bool) partitionScheme {
	best, least := partitionScheme{interLayer: interLayer}, math.Inf(1)
	for arrangement := range p.paper.ratesA {
		scheme := partitionScheme{arrangement: arrangement, interLayer: interLayer}
		if need := p.needs(scheme); need < least {
			best, least = scheme, need
		}
	}
	return best
}

// psnrAt returns a scheme's PSNR at an Eb/N0, or NaN if that is not in the sweep.
func (p *partitionStudy) psnrAt(scheme partitionScheme, ebN0 float64) float64 {
	if at := slices.Index(p.sweep(scheme.fading), ebN0); at >= 0 {
		return p.quality(scheme)[at].PSNR.Mean
	}
	return math.NaN()
}

func (p *partitionStudy) verdict() string {
	best := p.best(true)
	gain := p.needs(partitionScheme{}) - p.needs(best)
	if math.IsNaN(gain) {
		return fmt.Sprintf("%s, data partitions: the sweep does not show where the schemes come within %.1f dB of the error-free PSNR.", p.name, p.paper.under())
	}
	return fmt.Sprintf("%s, data partitions: %v is best, and saves %.1f dB of Eb/N0 over EEP. For %s, Huo has UEP%d-IL and %v dB.",
		p.name, best, gain, p.paper.name, p.paper.bestIL, p.paper.gain)
}

func (p *partitionStudy) section() finding.Section {
	shares, _ := p.video.shares()
	return finding.Section{
		Title: p.name + ", data partitions (figures 35 to 38)",
		Text: []string{
			fmt.Sprintf("An I frame and then P frames, with the bits for each sample of Huo's %s, in %d slices of at most %d bytes. "+
				"Partitions A, B and C have %.0f%%, %.0f%% and %.0f%% of the bits. Each is a packet under the RSC code, at an overall rate of 1/2. "+
				"EEP gives them the same rate, UEP gives A a rate of Table XII, and IL adds A into B and into C.",
				p.paper.name, len(p.video.Slices), sliceBytes, 100*shares[h264.PartitionA], 100*shares[h264.PartitionB], 100*shares[h264.PartitionC]),
			fmt.Sprintf("Unlike Huo's: the encoder and the concealment are wz's, and not JM's; there are %d frames and %d transmissions, where he has 30 and 100; "+
				"the I frame is partitioned too, as one that is not an IDR picture can be; and the PSNR is that of the mean squared error. "+
				"He takes Opt-UEP from another paper. Here it has the rates with the least expected squared error at %v dB, by the union bound and each partition's measured cost.",
				len(p.source()), p.Trials, p.paper.ebN0),
			"Huo does not say how long a fade lasts. Here it lasts for a packet, and the last rows of the first table have one for each symbol. " +
				"Each slice is sent at rising Eb/N0 through the same noise, until it arrives whole. " +
				"The error rate of 1e-5 is read from a run that draws deep fades more often, and weighs them less. Margins are 95% intervals, by the jackknife over transmissions.",
		},
		Charts: p.charts(),
		Tables: []finding.Table{p.readings(), p.arrangementTable()},
	}
}

func (p *partitionStudy) charts() (charts []finding.Chart) {
	byScheme := func(title string, y finding.Axis, curve func(partitionScheme) []finding.Point) {
		for _, interLayer := range []bool{false, true} {
			c := finding.Chart{Title: title + ", alone", X: ebN0Axis, Y: y}
			if interLayer {
				c.Title = title + ", inter-layer"
			}
			for _, scheme := range p.curves(interLayer) {
				series := finding.Series{Name: scheme.String(), Points: curve(scheme)}
				if interLayer {
					series.Like = partitionScheme{arrangement: scheme.arrangement}.String()
				}
				c.Series = append(c.Series, series)
			}
			charts = append(charts, c)
		}
	}
	byScheme("Errors in A (figure 35)", errorRateAxis, func(s partitionScheme) []finding.Point { return p.errorRates(s, h264.PartitionA) })
	byScheme("Errors in B (figure 36)", errorRateAxis, func(s partitionScheme) []finding.Point { return p.errorRates(s, h264.PartitionB) })
	byScheme("Quality (figures 37 and 38)", trial.PSNRAxis, func(s partitionScheme) []finding.Point {
		return finding.Each(p.quality(s), func(at point) finding.Point { return at.PSNR.At(at.EbN0) })
	})
	return charts
}

// without returns the study less one of its trials.
func (p *partitionStudy) without(trial int) *partitionStudy {
	rest := *p
	rest.Trials, rest.trials = p.Trials-1, map[partitionScheme][]partitionTrial{}
	for scheme, trials := range p.trials {
		rest.trials[scheme] = slices.Concat(trials[:trial], trials[trial+1:])
	}
	return &rest
}

// estimate returns a reading of the curves, with a margin by the jackknife if the trials allow one.
func (p *partitionStudy) estimate(read func(*partitionStudy) float64) finding.Cell {
	value, n := read(p), float64(p.Trials)
	if p.Trials < 2 {
		return finding.Number(value, 1)
	}
	pseudo := make([]float64, p.Trials)
	for i := range pseudo {
		pseudo[i] = n*value - (n-1)*read(p.without(i))
	}
	if slices.ContainsFunc(pseudo, math.IsNaN) {
		return finding.Number(value, 1)
	}
	summary := finding.Summarise(pseudo)
	summary.Mean = value
	return summary.Cell()
}

// saving estimates how much less Eb/N0 one scheme needs than another.
func (p *partitionStudy) saving(of, over partitionScheme) finding.Cell {
	return p.estimate(func(p *partitionStudy) float64 { return p.needs(over) - p.needs(of) })
}

// errorGain returns the Eb/N0 that EEP-IL saves over EEP, at paperErrorRate in A.
func (p *partitionStudy) errorGain() float64 {
	alone := p.errorRates(partitionScheme{fading: deepFading}, h264.PartitionA)
	joint := p.errorRates(partitionScheme{interLayer: true, fading: deepFading}, h264.PartitionA)
	return fallsTo(alone, paperErrorRate) - fallsTo(joint, paperErrorRate)
}

// readings sets each figure of Huo's text beside ours.
func (p *partitionStudy) readings() finding.Table {
	paper := p.paper
	eep, eepIL, best := partitionScheme{}, partitionScheme{interLayer: true}, p.best(true)
	papersBest := partitionScheme{arrangement: paper.bestIL, interLayer: true}
	fast, fastIL := partitionScheme{fading: symbolFading}, partitionScheme{interLayer: true, fading: symbolFading}
	enlarged := papersBest
	enlarged.paperShare = true
	shares, intraFrame := p.video.shares()
	errorsInB := func(s partitionScheme) float64 { return p.errorRates(s, h264.PartitionB)[0].Y }
	added := p.estimate(func(p *partitionStudy) float64 { return p.psnrAt(best, paper.ebN0) - p.psnrAt(eep, paper.ebN0) })

	t := finding.Table{
		Title:   fmt.Sprintf("Beside Huo's %s. Eb/N0 is read %.1f dB under the error-free PSNR", paper.name, paper.under()),
		Columns: []string{"Reading", "Ours", "Paper"},
	}
	t.Add("Error-free PSNR, dB", finding.Numbers(1, p.video.Clean, paper.clean)...)
	t.Add("A's share of the bits, % (the paper's follows from Table XII)", finding.Numbers(0, 100*shares[h264.PartitionA], 100*paper.shareA)...)
	t.Add("The same with the whole I frame, which an IDR picture would put there", finding.Numbers(0, 100*(shares[h264.PartitionA]+intraFrame), 100*paper.shareA)...)
	t.Add("Eb/N0 that EEP-IL saves at an error rate of 1e-5 in A, dB (Football)", p.estimate((*partitionStudy).errorGain), finding.Number(paperErrorGain, 1))
	t.Add(fmt.Sprintf("Errors in B at %v dB, EEP-IL over EEP", p.sweep(packetFading)[0]), finding.Number(errorsInB(eepIL)/errorsInB(eep), 2), finding.Text("slightly over 1"))
	t.Add("Best arrangement alone", finding.Text(p.best(false).String()), finding.Text("EEP"))
	t.Add("Eb/N0 that Opt-UEP saves over EEP, dB", p.saving(partitionScheme{arrangement: optimalUEP}, eep), finding.Number(paper.optimalGain, 1))
	t.Add("Best arrangement with IL", finding.Text(best.String()), finding.Text(papersBest.String()))
	t.Add("Eb/N0 that the best with IL saves over EEP, dB", p.saving(best, eep), finding.Number(paper.gain, 1))
	t.Add(fmt.Sprintf("Eb/N0 that %v saves over EEP, dB", papersBest), p.saving(papersBest, eep), finding.Number(paper.gain, 1))
	t.Add("The same with A's packets lengthened to the paper's share", p.saving(enlarged, partitionScheme{paperShare: true}), finding.Number(paper.gain, 1))
	t.Add(fmt.Sprintf("PSNR that the best with IL adds at %v dB, dB", paper.ebN0), added, finding.Number(paper.better, 1))
	t.Add("Eb/N0 that EEP-IL saves over EEP, dB", p.saving(eepIL, eep), finding.Cell{})
	t.Add("With a fade for each symbol: Eb/N0 that EEP needs, dB", finding.Number(p.needs(fast), 1), finding.Cell{})
	t.Add("With a fade for each symbol: Eb/N0 that EEP-IL saves, dB", p.saving(fastIL, fast), finding.Cell{})
	return t
}

func (p *partitionStudy) arrangementTable() finding.Table {
	t := finding.Table{
		Title:   "Code rates (Table XII), and the Eb/N0 that each arrangement needs",
		Columns: []string{"Arrangement", "A", "B", "C", "Paper, B and C", "Alone, dB", "Inter-layer, dB"},
	}
	for _, alone := range p.curves(false) {
		_, checks := p.sent(alone)
		row := finding.Each(checks[:], func(c float64) finding.Cell { return finding.Number(1/(1+c), 2) })
		var paper, joint finding.Cell
		if i := alone.arrangement; i != optimalUEP {
			paper, joint = finding.Number(p.paper.ratesBC[i], 2), finding.Number(p.needs(partitionScheme{arrangement: i, interLayer: true}), 1)
		}
		t.Add(alone.String(), append(row, paper, finding.Number(p.needs(alone), 1), joint)...)
	}
	return t
}
