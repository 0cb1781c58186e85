package bitlevel

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
)

// A chooser is a way to pick the code rate of each layer of each frame, with no inter-layer FEC.
type chooser struct {
	name     string
	equal    bool
	tables   bool // errors are predicted by Huo's tables, and not by the union bound
	ownCosts bool // each frame has its own costs, and not the middle frame's
	wholeGOF bool // the overall rate holds over the GOF, and not in each frame
}

// choosers starts with EEP and the Opt-UEP of huo-fig41, and ends with every switch on.
var choosers = []chooser{
	{name: "Equal rates", equal: true},
	{name: "As huo-fig41: tables, middle frame's costs, parity kept in its frame", tables: true},
	{name: "Union bound in place of tables"},
	{name: "Bound, and each frame's own costs", ownCosts: true},
	{name: "Bound, and parity moves between frames", wholeGOF: true},
	{name: "Bound, own costs, and parity moves", ownCosts: true, wholeGOF: true},
}

// A costedStream is a GOF that is sent frame by frame, with the fall in PSNR that losses cause.
type costedStream struct {
	Packets []costedPacket
	Middle  [layers]float64 // if a layer of the middle frame is erased
	Clean   float64         // the error-free PSNR
}

type costedPacket struct {
	Place              int // in the stream
	Frame, Layer, Bits int
	Cost               float64 // if it alone is lost
}

// A frameLayer is the packets that share a code rate.
type frameLayer struct{ frame, layer int }

// groups returns the sets of layers that share a budget of parity, and what a chooser believes to hang on each.
func (c chooser) groups(s costedStream) (groups [][]frameLayer, stakes map[frameLayer]interlayer.Stake) {
	stakes = map[frameLayer]interlayer.Stake{}
	for _, p := range s.Packets {
		at, group := frameLayer{p.Frame, p.Layer}, p.Frame
		if c.wholeGOF {
			group = 0
		}
		for len(groups) <= group {
			groups = append(groups, nil)
		}
		stake, seen := stakes[at]
		if !seen {
			groups[group] = append(groups[group], at)
		}
		stake.Bits += p.Bits
		if c.ownCosts {
			stake.Cost += (p.Cost - stake.Cost) * float64(p.Bits) / float64(stake.Bits) // the mean, by bits
		} else {
			stake.Cost = s.Middle[p.Layer]
		}
		stakes[at] = stake
	}
	return groups, stakes
}

// choose returns the check bits for each bit of each packet.
func (c chooser) choose(s costedStream, link modem.Modem) []float64 {
	if c.equal {
		return slices.Repeat([]float64{meanChecks}, len(s.Packets))
	}
	share := newUnionBound(link).share
	if c.tables {
		bits := 0
		for _, p := range s.Packets {
			bits += p.Bits
		}
		tables := interlayer.NewTables(separateRSC(link), bits/len(s.Packets))
		share = func(stakes []interlayer.Stake) []float64 { return tables.Choose(stakes, meanChecks) }
	}
	groups, stakes := c.groups(s)
	chosen := map[frameLayer]float64{}
	for _, group := range groups {
		for i, checks := range share(finding.Each(group, func(at frameLayer) interlayer.Stake { return stakes[at] })) {
			chosen[group[i]] = checks
		}
	}
	return finding.Each(s.Packets, func(p costedPacket) float64 { return chosen[frameLayer{p.Frame, p.Layer}] })
}

func separateRSC(link modem.Modem) interlayer.System {
	return interlayer.System{Code: convolutional.RSC, Modem: link, Separate: true}
}

// expectedLoss returns the mean fall in PSNR, if losses are so few that their costs add.
func (s costedStream) expectedLoss(checks []float64, link modem.Modem) (loss float64) {
	bound := newUnionBound(link)
	for i, p := range s.Packets {
		loss += bound.failure(p.Bits, checks[i]) * p.Cost
	}
	return loss
}

// A rateStudy finds what limits the gain from choosing rates, on figure 41's own link.
type rateStudy struct {
	lab.Setup
	*sending
	stream    costedStream
	losses    [][]finding.Point // by chooser: the expected loss against Eb/N0
	simulated [2]simulatedLoss  // of the second chooser and the last
}

// A simulatedLoss checks an expected loss against transmissions bit by bit.
type simulatedLoss struct {
	EbN0, Expected float64
	Measured       finding.Summary
}

func rayleighBPSK(ebN0 float64) modem.Modem { return modem.Modem{Rayleigh: true, SNR: codedSNR(ebN0)} }

func (r *rateStudy) plan(work *workList) {
	addJob(work, r.name+" packets", &r.stream, r.costs)
	r.losses = make([][]finding.Point, len(choosers))
	for i, c := range choosers {
		addJob(work, r.name+" rates: "+c.name, &r.losses[i], func(ctx context.Context) ([]finding.Point, error) { return r.lossCurve(ctx, c) })
	}
	for i, c := range simulatedChoosers {
		addJob(work, r.name+" sent: "+c.name, &r.simulated[i], func(ctx context.Context) (simulatedLoss, error) { return r.simulate(ctx, c) })
	}
}

// simulatedChoosers have every switch off, and every switch on.
var simulatedChoosers = [...]chooser{choosers[1], choosers[len(choosers)-1]}

// costs decodes the stream without each packet in turn.
func (r *rateStudy) costs(ctx context.Context) (costedStream, error) {
	return jobs.Once(ctx, r.Jobs, "costs "+r.name, func(ctx context.Context) (s costedStream, _ error) {
		sent, err := r.source(ctx)
		if err != nil {
			return s, err
		}
		erased, err := r.erasures(ctx, sent)
		if err != nil {
			return s, err
		}
		s.Clean = erased[layers]
		for l := range s.Middle {
			s.Middle[l] = max(s.Clean-erased[l], 0)
		}
		place := 0
		_, err = container.EachPacket(bytes.NewReader(sent.Data), func(p []byte) bool {
			if label, _ := container.LabelOf(p); label.Role != container.RoleOther {
				s.Packets = append(s.Packets, costedPacket{Place: place, Frame: label.Slot.Index, Layer: label.Slot.Layer, Bits: 8 * len(p)})
			}
			place++
			return true
		})
		for i := 0; i < len(s.Packets) && err == nil; i++ {
			var psnr float64
			psnr, err = r.play(ctx, sent, dropping(s.Packets[i].Place), s.Clean)
			s.Packets[i].Cost = max(s.Clean-psnr, 0)
		}
		return s, err
	})
}

// dropping returns the channel that loses the packets at some places.
func dropping(places ...int) channel.Channel {
	return func(sent channel.Packets, arrive func([]byte)) {
		place := 0
		for p := range sent {
			if !slices.Contains(places, place) {
				arrive(p)
			}
			place++
		}
	}
}

func (r *rateStudy) lossCurve(ctx context.Context, c chooser) (curve []finding.Point, _ error) {
	s, err := r.costs(ctx)
	if err != nil {
		return nil, err
	}
	for _, ebN0 := range lab.Sized(r.Setup, []float64{7, 8, 9, 10, 11, 12, 13, 14, 15}, []float64{10}) {
		link := rayleighBPSK(ebN0)
		curve = append(curve, finding.Point{X: ebN0, Y: s.expectedLoss(c.choose(s, link), link)})
	}
	return curve, ctx.Err()
}

// The check by simulation is at an Eb/N0 where losses are common enough to count,
// and has so many transmissions for each trial.
const simulatedEbN0, sendingsPerTrial = 10, 16

func (r *rateStudy) simulate(ctx context.Context, c chooser) (result simulatedLoss, _ error) {
	s, err := r.costs(ctx)
	if err != nil {
		return result, err
	}
	sent, err := r.source(ctx)
	if err != nil {
		return result, err
	}
	link := rayleighBPSK(simulatedEbN0)
	checks, losses := c.choose(s, link), make([]float64, r.Trials*lab.Sized(r.Setup, sendingsPerTrial, 1))
	for i := range losses {
		noise := rand.New(rand.NewPCG(r.Seed, uint64(i)))
		var lost []int
		for j, p := range s.Packets {
			alone := []interlayer.Layer{{Packets: [][]byte{randomPacket(p.Bits/8, noise)}, Checks: checks[j]}}
			if guess := separateRSC(link).Send(alone, passesCRC, noise)[0][0]; !passesCRC(guess) {
				lost = append(lost, p.Place)
			}
		}
		psnr, err := r.play(ctx, sent, dropping(lost...), s.Clean)
		if err != nil {
			return result, err
		}
		losses[i] = s.Clean - psnr
	}
	return simulatedLoss{simulatedEbN0, s.expectedLoss(checks, link), finding.Summarise(losses)}, nil
}

// saves returns how much less Eb/N0 a chooser needs than equal rates do, to keep the expected loss under so many dB.
func (r *rateStudy) saves(chooser int, under float64) float64 {
	return fallsTo(r.losses[0], under) - fallsTo(r.losses[chooser], under)
}

func (r *rateStudy) verdict() string {
	reading := readings[0]
	off, on := r.saves(1, reading.under), r.saves(len(choosers)-1, reading.under)
	if math.IsNaN(off + on) {
		return fmt.Sprintf("%s: the sweep does not show what choosing rates saves.", r.name)
	}
	return fmt.Sprintf("%s: on one antenna, choosing rates as huo-fig41 does saves %.1f dB of Eb/N0, and %.1f dB with each frame's own costs and parity that moves between frames. Huo has %v dB.",
		r.name, off, on, reading.optimising)
}

func (r *rateStudy) section() finding.Section {
	var first, all float64
	for _, p := range r.stream.Packets {
		atRisk := p.Cost * float64(p.Bits)
		all += atRisk
		if p.Frame == 0 && p.Layer == 0 {
			first += atRisk
		}
	}
	chart := finding.Chart{Title: "Expected fall in PSNR", X: ebN0Axis, Y: finding.Axis{Label: "Fall, dB", Log: true}}
	gains := finding.Table{Title: "Eb/N0 saved over equal rates, dB", Columns: []string{"Rates chosen by"}}
	var paper []finding.Cell
	for _, reading := range readings {
		gains.Columns = append(gains.Columns, fmt.Sprintf("%v dB under error-free, as for Huo's %s", reading.under, reading.clip))
		paper = append(paper, finding.Number(reading.optimising, 1))
	}
	for i, c := range choosers {
		chart.Series = append(chart.Series, finding.Series{Name: c.name, Points: r.losses[i]})
		if !c.equal {
			gains.Add(c.name, finding.Numbers(1, r.saves(i, readings[0].under), r.saves(i, readings[1].under))...)
		}
	}
	gains.Add("Paper", paper...)
	check := finding.Table{
		Title:   fmt.Sprintf("The fall in PSNR at %v dB, in dB, over %d transmissions bit by bit", r.simulated[0].EbN0, r.simulated[0].Measured.Trials),
		Columns: []string{"Rates chosen by", "Expected", "Measured"},
	}
	for i, c := range simulatedChoosers {
		check.Add(c.name, finding.Number(r.simulated[i].Expected, 2), r.simulated[i].Measured.Cell())
	}
	return finding.Section{
		Title: r.name + ": what limits the choice of rates",
		Text: []string{
			"This is figure 41's own link, BPSK over uncorrelated Rayleigh fading, with no inter-layer FEC. A few transmissions cannot show a gain of tenths of a dB, " +
				"so the fall in PSNR is computed: each packet's chance of loss, by the code's union bound, times the fall that is measured when it alone is lost. " +
				"That overstates a fall of several dB, because costs do not add.",
			fmt.Sprintf("Under equal rates, the base layer of the I frame causes %.0f%% of the expected fall. huo-fig41 gives every frame the middle frame's costs, "+
				"holds each to a rate of 1/2, and predicts errors by tables that simulate too few bits to see rare ones. The table lifts those limits one at a time.", 100*first/max(all, 1)),
		},
		Charts: []finding.Chart{chart},
		Tables: []finding.Table{gains, check},
	}
}
