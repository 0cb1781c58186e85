package bitlevel

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/wz-codec/wz/internal/base/h264"
	"github.com/wz-codec/wz/internal/lab"
	"github.com/wz-codec/wz/internal/lab/finding"
	"github.com/wz-codec/wz/internal/lab/jobs"
	"github.com/wz-codec/wz/internal/lab/scene"
)

// A partitionScheme is one curve of figures 35 to 38.
type partitionScheme struct {
	arrangement int // in Table XII, 0 for EEP or n for UEPn; or optimalUEP
	interLayer  bool
	fading      fading
	paperShare  bool // A is made as large as Huo's
}

// optimalUEP is the arrangement whose rates are chosen for the clip.
const optimalUEP = -1

func (p partitionScheme) String() string {
	name := "EEP"
	if p.arrangement > 0 {
		name = fmt.Sprint("UEP", p.arrangement)
	} else if p.arrangement == optimalUEP {
		name = "Opt-UEP"
	}
	if p.interLayer {
		name += "-IL"
	}
	return name
}

// A partitionStudy is section VII on one clip.
type partitionStudy struct {
	lab.Setup
	name   string
	paper  paperClip
	source func() []*h264.Picture

	video   partitionedVideo
	optimal perPartition // Opt-UEP's check bits for each bit
	trials  map[partitionScheme][]partitionTrial
}

// A partitionTrial is one transmission of the video, at each Eb/N0 of a sweep.
type partitionTrial struct {
	PSNR  []float64
	Wrong []perPartition
}

func newPartitionStudy(ctx context.Context, s lab.Setup, clip scene.Clip) (p *partitionStudy, err error) {
	p = &partitionStudy{Setup: s, name: clip.Name, paper: paperClipFor(clip.Name), trials: map[partitionScheme][]partitionTrial{}}
	p.source = sync.OnceValue(func() []*h264.Picture { return toPictures(clip) })
	p.video, err = jobs.Once(ctx, s.Jobs, "partitions "+clip.Name, func(context.Context) (partitionedVideo, error) {
		return encodePartitioned(p.source(), p.paper)
	})
	if err != nil {
		return nil, err
	}
	p.optimal, err = jobs.Once(ctx, s.Jobs, "Opt-UEP "+clip.Name, func(context.Context) (perPartition, error) {
		stakes, err := p.video.stakes(p.source())
		if err != nil {
			return perPartition{}, err
		}
		return optimalChecks(stakes, p.paper.ebN0), nil
	})
	return p, err
}

// sweep returns the Eb/N0 at which a kind of fading is tried.
func (p *partitionStudy) sweep(f fading) []float64 {
	return lab.Sized(p.Setup, [...][]float64{
		packetFading: {-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6, 8},
		symbolFading: {-6, -5, -4, -3, -2, -1},
		deepFading:   {-9, -7, -5, -3, -1, 1, 3, 5},
	}[f], []float64{-6, 12})
}

// curves lists the schemes of the figures, with inter-layer FEC or without.
func (p *partitionStudy) curves(interLayer bool) (list []partitionScheme) {
	for arrangement := range p.paper.ratesA {
		list = append(list, partitionScheme{arrangement: arrangement, interLayer: interLayer})
	}
	if !interLayer {
		list = append(list, partitionScheme{arrangement: optimalUEP})
	}
	return list
}

// schemes adds EEP with the other kinds of fading, and the two that Huo compares with an A of his size.
func (p *partitionStudy) schemes() (list []partitionScheme) {
	for _, interLayer := range []bool{false, true} {
		list = append(list, p.curves(interLayer)...)
		list = append(list, partitionScheme{interLayer: interLayer, fading: symbolFading}, partitionScheme{interLayer: interLayer, fading: deepFading})
	}
	return append(list, partitionScheme{paperShare: true}, partitionScheme{arrangement: p.paper.bestIL, interLayer: true, paperShare: true})
}

func (p *partitionStudy) plan(work *workList) {
	for _, scheme := range p.schemes() {
		trials := make([]partitionTrial, p.Trials)
		p.trials[scheme] = trials
		for i := range trials {
			key := fmt.Sprintf("%s partitions %v fading %d share %v trial %d", p.name, scheme, scheme.fading, scheme.paperShare, i)
			addJob(work, key, &trials[i], func(ctx context.Context) (partitionTrial, error) {
				return p.transmit(ctx, scheme, p.Seed+uint64(i))
			})
		}
	}
}

// sent returns a scheme's packets, and the check bits for each bit of them.
func (p *partitionStudy) sent(scheme partitionScheme) ([]slicePackets, perPartition) {
	video := p.video
	if scheme.arrangement == optimalUEP {
		return video.Slices, p.optimal
	}
	if scheme.paperShare {
		video = video.withShareOfA(p.paper.shareA)
	}
	return video.Slices, partitionChecks(video.bits(), p.paper.ratesA[scheme.arrangement])
}

// transmit sends the video once. A seed gives every scheme the same fades.
func (p *partitionStudy) transmit(ctx context.Context, scheme partitionScheme, seed uint64) (t partitionTrial, err error) {
	packets, checks := p.sent(scheme)
	link, sweep := sliceLink{checks, !scheme.interLayer, scheme.fading}, p.sweep(scheme.fading)
	lost := make([][]sliceLoss, len(sweep))
	t.Wrong = make([]perPartition, len(sweep))
	for i, s := range packets {
		if ctx.Err() != nil {
			return t, ctx.Err()
		}
		for at, got := range link.sweep(s, sweep, *rand.NewPCG(seed, uint64(i))) {
			lost[at] = append(lost[at], got.lost)
			for part, wrong := range got.wrong {
				t.Wrong[at][part] += wrong
			}
		}
	}
	if scheme.fading == deepFading {
		return t, nil // its losses are not typical
	}
	psnr, before := p.video.Clean, make([]sliceLoss, len(p.video.Slices))
	t.PSNR = make([]float64, len(sweep))
	for at := len(sweep) - 1; at >= 0 && err == nil; at-- {
		if !slices.Equal(lost[at], before) {
			psnr, err = p.video.play(p.source(), lost[at])
		}
		t.PSNR[at], before = psnr, lost[at]
	}
	return t, err
}

// quality returns a scheme's PSNR against Eb/N0.
func (p *partitionStudy) quality(scheme partitionScheme) (curve []point) {
	for at, ebN0 := range p.sweep(scheme.fading) {
		psnr := finding.Each(p.trials[scheme], func(t partitionTrial) float64 { return t.PSNR[at] })
		curve = append(curve, point{EbN0: ebN0, Clean: p.video.Clean, PSNR: finding.Summarise(psnr)})
	}
	return curve
}

// errorRates returns the bit error rate of a partition against Eb/N0.
func (p *partitionStudy) errorRates(scheme partitionScheme, part h264.DataPartition) (curve []finding.Point) {
	sent := max(p.video.bits()[part], 1) * float64(p.Trials)
	for at, ebN0 := range p.sweep(scheme.fading) {
		wrong := 0.0
		for _, t := range p.trials[scheme] {
			wrong += t.Wrong[at][part]
		}
		curve = append(curve, finding.Point{X: ebN0, Y: wrong / sent})
	}
	return curve
}
