package bitlevel

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/wz-codec/wz"
	"github.com/wz-codec/wz/internal/container"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/channel"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/radio/convolutional"
	"github.com/wz-codec/wz/internal/lab/radio/interlayer"
	"github.com/wz-codec/wz/internal/lab/radio/modem"
	"github.com/wz-codec/wz/internal/lab/trial"
	"github.com/wz-codec/wz/yuv"
)

// layers counts the base layer too.
const layers = 3

type streamKind struct {
	name    string
	options wz.Options
}

// The streams. The first is as near as wz comes to Huo's three quality layers of each frame.
var streams = []streamKind{
	{"FGS", wz.Options{Code: wz.CodeFGS, Preset: wz.PresetRealtime, Layers: layers - 1}},
	{"Wyner-Ziv", wz.Options{Layers: layers - 1}},
}

type layerScheme struct {
	name            string
	equal, separate bool
}

func (s layerScheme) radio(link modem.Modem, ebN0 float64) channel.Radio {
	return channel.Radio{
		System: interlayer.System{Code: convolutional.RSC, Modem: link, Separate: s.separate},
		EbN0:   ebN0, Rate: overallRate, Equal: s.equal,
	}
}

// The schemes of figure 41.
var schemes = []layerScheme{{"EEP", true, true}, {"Opt-UEP", false, true}, {"EEP-IL", true, false}, {"Opt-UEP-IL", false, false}}

// A sending is one stream of one clip, and what came of it.
type sending struct {
	bench     *trial.Bench
	name      string
	source    trial.Source
	framewise bool
	points    [][]point // by scheme and Eb/N0
}

func newSending(bench *trial.Bench, kind streamKind) *sending {
	return &sending{bench: bench, name: bench.Name + ", " + kind.name, source: bench.Encode(kind.options), framewise: kind.options.Preset == wz.PresetRealtime}
}

// A point sums up the trials of one scheme at one Eb/N0.
type point struct {
	EbN0, Clean float64
	PSNR        finding.Summary
	Count       channel.BitCount
}

func videoCurves(ctx context.Context, s lab.Setup) (*finding.Page, error) {
	sweep := lab.Sized(s, []float64{5, 6, 7, 8, 9, 10, 11, 12, 13, 15}, []float64{14})
	var all []*sending
	var list []jobs.Job[point]
	for _, clip := range s.Clips {
		bench := trial.NewBench(clip, s.Jobs)
		for _, kind := range streams {
			v := newSending(bench, kind)
			all = append(all, v)
			for _, scheme := range schemes {
				for _, ebN0 := range sweep {
					radio := scheme.radio(modem.Modem{Rayleigh: true}, ebN0)
					list = append(list, jobs.Job[point]{
						Key: fmt.Sprint(v.name, " ", scheme.name, " ", ebN0),
						Do:  func(ctx context.Context) (point, error) { return v.transmit(ctx, s, radio) },
					})
				}
			}
		}
	}
	points, err := jobs.Run(ctx, s.Jobs, list)
	if err != nil {
		return nil, err
	}
	page := &finding.Page{}
	for _, v := range all {
		for range schemes {
			v.points, points = append(v.points, points[:len(sweep)]), points[len(sweep):]
		}
		page.Verdict, page.Sections = append(page.Verdict, v.verdict()), append(page.Sections, v.section("BPSK over uncorrelated Rayleigh fading", s.Trials))
	}
	return page, nil
}

func (v *sending) transmit(ctx context.Context, s lab.Setup, radio channel.Radio) (p point, err error) {
	sent, err := v.source(ctx)
	if err != nil {
		return p, err
	}
	erased, err := jobs.Once(ctx, s.Jobs, "erasures "+v.name, func(ctx context.Context) ([]float64, error) { return v.erasures(ctx, sent) })
	if err != nil {
		return p, err
	}
	p.EbN0, p.Clean, radio.Heard = radio.EbN0, erased[layers], p.Count.Add
	for _, psnr := range erased[:layers] {
		radio.Costs = append(radio.Costs, max(p.Clean-psnr, 0))
	}
	link, psnr := radio.Channels(), make([]float64, s.Trials)
	for i := 0; i < s.Trials && err == nil; i++ {
		psnr[i], err = v.play(ctx, sent, link(s.Seed+uint64(i)), p.Clean)
	}
	p.PSNR = finding.Summarise(psnr)
	return p, err
}

// erasures returns the PSNR with each layer and those above it erased, and then
// with none: from the middle frame, or from the whole GOF if the layer is one unit.
func (v *sending) erasures(ctx context.Context, sent trial.Stream) (psnr []float64, err error) {
	psnr = make([]float64, layers+1)
	for lowest := 0; lowest <= layers && err == nil; lowest++ {
		psnr[lowest], err = v.play(ctx, sent, func(packets channel.Packets, arrive func([]byte)) {
			for p := range packets {
				l, _ := container.LabelOf(p)
				slot := l.Slot
				if l.Role == container.RoleOther || slot.Layer < lowest || slot.Index != min(len(v.bench.Frames), 20)/2 && (v.framewise || slot.Layer == 0) {
					arrive(p)
				}
			}
		}, 0)
	}
	return psnr, err
}

// play returns the luma PSNR of what a channel lets through. clean, if not 0, is that of the whole stream.
func (v *sending) play(ctx context.Context, sent trial.Stream, c channel.Channel, clean float64) (float64, error) {
	var arrived bytes.Buffer
	tally, err := c.Copy(&arrived, bytes.NewReader(sent.Data))
	if err != nil || clean != 0 && tally.Arrived == tally.Sent {
		return clean, cmp.Or(err, ctx.Err())
	}
	var psnr yuv.PSNR
	_, err = v.bench.Play(ctx, trial.Stream{Data: arrived.Bytes()}, func(i int, f *yuv.Frame) { psnr.Add(v.bench.Frames[i], f) })
	return min(psnr.Plane(0), trial.Lossless), cmp.Or(err, ctx.Err())
}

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

func (v *sending) section(link string, trials int) finding.Section {
	s := finding.Section{Title: v.name, Text: []string{fmt.Sprintf(
		"A base layer and two more, under Huo's RSC code at an overall rate of 1/2, by %s; %d transmissions a point. "+
			"EEP gives every layer the same rate, Opt-UEP the rates that the tables choose, and IL adds inter-layer FEC. The error-free PSNR is %.2f dB. "+
			"Huo's clips are QCIF, coded by H.264 SVC with three quality layers. "+
			"Here one lost base packet spoils the rest of a GOF, so help for the base layer is worth more. "+
			"Rates are chosen within each frame, by the middle frame's costs; huo-mimo shows how that limits their gain.", link, trials, v.points[0][0].Clean)}}
	chart := func(title string, y finding.Axis, at func(point) finding.Point) {
		c := finding.Chart{Title: title, X: ebN0Axis, Y: y}
		for i, scheme := range schemes {
			c.Series = append(c.Series, finding.Series{Name: scheme.name, Points: finding.Each(v.points[i], at)})
		}
		s.Charts = append(s.Charts, c)
	}
	chart("Quality", trial.PSNRAxis, func(p point) finding.Point { return p.PSNR.At(p.EbN0) })
	for l := range v.points[0][0].Count {
		chart(fmt.Sprint("Errors in layer ", l), errorRateAxis,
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
