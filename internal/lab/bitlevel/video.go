package bitlevel

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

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

// The streams. The first is as near as wz comes to Huo's three quality layers of each frame.
var streams = []struct {
	name    string
	options wz.Options
}{
	{"FGS", wz.Options{Code: wz.CodeFGS, Preset: wz.PresetRealtime, Layers: layers - 1}},
	{"Wyner-Ziv", wz.Options{Layers: layers - 1}},
}

// The schemes of figure 41.
var schemes = []struct {
	name            string
	equal, separate bool
}{{"EEP", true, true}, {"Opt-UEP", false, true}, {"EEP-IL", true, false}, {"Opt-UEP-IL", false, false}}

// A sending is one stream of one clip, and what came of it.
type sending struct {
	bench     *trial.Bench
	name      string
	source    trial.Source
	framewise bool
	points    [][]point // by scheme and Eb/N0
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
			v := &sending{bench: bench, name: clip.Name + ", " + kind.name, source: bench.Encode(kind.options), framewise: kind.options.Preset == wz.PresetRealtime}
			all = append(all, v)
			for _, scheme := range schemes {
				for _, ebN0 := range sweep {
					radio := channel.Radio{
						System: interlayer.System{Code: convolutional.RSC, Modem: modem.Modem{Rayleigh: true}, Separate: scheme.separate},
						EbN0:   ebN0, Rate: 0.5, Equal: scheme.equal,
					}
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
		page.Verdict, page.Sections = append(page.Verdict, v.verdict()), append(page.Sections, v.section(s.Trials))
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
