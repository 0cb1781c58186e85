package wyner

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

// A specimen is a coded GOF, the bits of its every codeword, and pictures to decode it over.
type specimen struct {
	coder  *Coder
	coded  *gof.Encoded
	sent   map[string]bool
	base   *baselayer.GOF
	copies [][]*yuv.Frame
}

func specimens(t testing.TB) (all []specimen) {
	format := yuv.Format{Width: 48, Height: 32, Depth: 8}
	const frames = 5
	longer := scene.Frames(format, frames+1, 1)
	source := longer[:frames]
	layer, base := codeBase(t, source, 32, 40)
	copies := [][]*yuv.Frame{base, source, longer[1:], scene.Frames(format, frames, 2), baseOf(t, source, 28), baseOf(t, source, 33), baseOf(t, source, 38)}
	for _, coder := range []*Coder{New(Default), New(Realtime), New(Paper), NewRateless(Default), NewRateless(Paper)} {
		for _, margin := range []float64{0, 1} {
			job := gof.Job{Source: source, Base: base, Layers: 3, Step: 8, Margin: margin, WireSize: wireSize}
			job.Rateless = gof.Rateless{Payload: 50, Tolerance: func(int) float64 { return 0.1 }, ControlSize: wireSize}
			coded, err := coder.Encode(t.Context(), job)
			if err != nil {
				t.Fatal(err)
			}
			s := specimen{coder, coded, map[string]bool{}, layer, copies}
			note := func(bits []uint8, _ []slepianwolf.LLR) { s.sent[string(bits)] = true }
			if _, stats := play(t, coder.Watched(note), coded.Received(gof.Unmapped(base), nil)); stats.Failed > 0 {
				t.Fatalf("a specimen does not decode: %+v", stats)
			}
			all = append(all, s)
		}
	}
	return all
}

// soak decodes a specimen over damaged or foreign side information, with some of its units lost. It
// must give every frame, and accept no bits but those that were sent. It returns the codewords' fate.
func soak(t testing.TB, all []specimen, seed uint64) gof.Stats {
	r, s := rand.New(rand.NewPCG(seed, 0)), all[seed%uint64(len(all))]
	side := gof.Unmapped(s.copies[r.IntN(len(s.copies))])
	if r.IntN(2) == 0 {
		var err error
		if side, err = baselayer.DecodeDamaged(s.base, side[0].Frame.Format, r.Float64()*r.Float64()/2, seed); err != nil {
			t.Fatal(err)
		}
		for i := 0; seed%3 == 0 && i < len(side); i++ {
			side[i].Damage = nil
		}
	}
	arrived, loss := gof.Encoded{Control: s.coded.Control}, r.Float64()*r.Float64()/3
	for _, layer := range s.coded.Layers {
		layer = slices.Clone(layer)
		for i, unit := range layer {
			if r.Float64() < loss {
				layer[i] = unit[:r.IntN(len(unit)+1)*index(!s.coder.isRateless())]
			}
		}
		arrived.Layers = append(arrived.Layers, layer)
	}
	_, stats := play(t, s.coder.Watched(func(bits []uint8, _ []slepianwolf.LLR) {
		if !s.sent[string(bits)] {
			t.Errorf("seed %d: accepted %d bits that were never sent", seed, len(bits))
		}
	}), arrived.Received(side, nil))
	return stats
}

func TestSoak(t *testing.T) {
	all := specimens(t)
	var total gof.Stats
	for seed := range uint64(6 * len(all)) {
		total.Add(soak(t, all, seed))
	}
	if total.Failed < total.Planes/10 || total.Failed > total.Planes*9/10 {
		t.Errorf("the runs should mix success and failure: %+v", total)
	}
}

// BenchmarkSoak is the long form of TestSoak: run it with -benchtime 10000x.
func BenchmarkSoak(b *testing.B) {
	all := specimens(b)
	var total gof.Stats
	for seed := uint64(0); b.Loop(); seed++ {
		total.Add(soak(b, all, seed))
	}
	b.ReportMetric(float64(total.Planes), "codewords")
	b.ReportMetric(float64(total.Failed), "failed")
}
