package wyner

import (
	"context"
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/wz-codec/wz/codes/profiles"
	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/coding/fixed"
	"github.com/wz-codec/wz/internal/enhance/gof"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/internal/sys/par"
	"github.com/wz-codec/wz/slepianwolf"
	"github.com/wz-codec/wz/yuv"
)

var small = yuv.Format{Width: 112, Height: 80, Chroma: yuv.C420, Depth: 8}

func baseOf(t testing.TB, source []*yuv.Frame, qp int) []*yuv.Frame {
	t.Helper()
	_, base := codeBase(t, source, qp, 1188)
	return base
}

func codeBase(t testing.TB, source []*yuv.Frame, qp, sliceBytes int) (*baselayer.GOF, []*yuv.Frame) {
	t.Helper()
	video := yuv.Header{Format: source[0].Format, Rate: yuv.Rate{Num: 30, Den: 1}}
	coded, err := baselayer.Builtin{}.Encode(context.Background(), source, baselayer.Settings{QP: qp, SliceBytes: sliceBytes, Video: video})
	if err != nil {
		t.Fatal(err)
	}
	base, err := baselayer.Decode(coded, video.Format)
	if err != nil {
		t.Fatal(err)
	}
	return coded, base
}

func wireSize(n int) int { return n + (n+1187)/1188*12 }

func newJob(t testing.TB, source []*yuv.Frame, layers, budget int) gof.Job {
	t.Helper()
	return gof.Job{Source: source, Base: baseOf(t, source, 34), Layers: layers, Budget: budget, WireSize: wireSize}
}

func encode(t testing.TB, preset Preset, job gof.Job) (out *gof.Encoded) {
	t.Helper()
	var err error
	job.Pool.Do(func() { out, err = New(preset).Encode(context.Background(), job) })
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// plain returns side information that has no damage map.
func plain(frames []*yuv.Frame) (side []gof.SideInfo) {
	for _, f := range frames {
		side = append(side, gof.SideInfo{Frame: f})
	}
	return side
}

func received(side []gof.SideInfo, layers []gof.Layer) gof.Received {
	return gof.Received{
		Format: side[0].Frame.Format, Frames: len(side), Layers: len(layers),
		SideInfo: func(i int) (gof.SideInfo, error) { return side[i], nil },
		Unit:     func(layer, i int) []byte { return layers[layer][i] },
	}
}

func play(t testing.TB, c *Coder, in gof.Received) (frames []*yuv.Frame, stats gof.Stats) {
	t.Helper()
	stats, err := c.Decode(context.Background(), in, func(f *yuv.Frame) error {
		frames = append(frames, f)
		return nil
	})
	if err != nil || len(frames) != in.Frames {
		t.Fatalf("%d of %d frames, error %v", len(frames), in.Frames, err)
	}
	return frames, stats
}

func decode(t testing.TB, preset Preset, side []*yuv.Frame, layers []gof.Layer) ([]*yuv.Frame, gof.Stats) {
	t.Helper()
	return play(t, New(preset), received(plain(side), layers))
}

func psnr(source, coded []*yuv.Frame) float64 {
	var p yuv.PSNR
	for i := range source {
		p.Add(source[i], coded[i])
	}
	return p.Plane(0)
}

func size(layers []gof.Layer) (n int) {
	for _, unit := range slices.Concat(layers...) {
		n += wireSize(len(unit))
	}
	return n
}

func eachPreset(t *testing.T, f func(*testing.T, Preset)) {
	for preset, name := range []string{Default: "default", Realtime: "realtime", Paper: "paper", Light: "light", Slow: "slow"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f(t, Preset(preset))
		})
	}
}

// agree reports whether a decoder's result is what the encoder expected. A light one does not know the frames, and only estimates the ideal length.
func agree(coded *gof.Encoded, frames []*yuv.Frame, stats gof.Stats) bool {
	if coded.Frames == nil {
		stats.IdealBits = coded.Stats.IdealBits
		return stats == coded.Stats
	}
	return stats == coded.Stats && reflect.DeepEqual(frames, coded.Frames)
}

func TestEveryLayerDecodesAndHelps(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		job := newJob(t, scene.Frames(small, 7, 1), 3, 2500)
		coded := encode(t, preset, job)
		if got := size(coded.Layers); got > job.Budget || got < job.Budget*96/100 {
			t.Errorf("%d bytes for a budget of %d", got, job.Budget)
		}
		before := psnr(job.Source, job.Base)
		for layers := 1; layers <= job.Layers; layers++ {
			frames, stats := decode(t, preset, job.Base, coded.Layers[:layers])
			after := psnr(job.Source, frames)
			if stats.Failed > 0 || after <= before {
				t.Errorf("layer %d: %d planes failed, and PSNR went from %.2f to %.2f", layers, stats.Failed, before, after)
			}
			if before = after; layers == job.Layers && !agree(coded, frames, stats) {
				t.Errorf("the decoder disagrees with the encoder: %+v and %+v", stats, coded.Stats)
			}
		}
	})
}

func TestAnyFormatLengthAndStep(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		rng := rand.New(rand.NewPCG(uint64(preset), 0))
		for range 25 {
			format := yuv.Format{Width: 1 + rng.IntN(50), Height: 1 + rng.IntN(40), Chroma: yuv.Chroma(rng.IntN(5)), Depth: 8 + rng.IntN(5)}
			job := newJob(t, scene.Frames(format, 1+rng.IntN(9), rng.Uint32()), 1+rng.IntN(gof.MaxLayers), rng.IntN(1<<rng.IntN(15)))
			if rng.IntN(2) == 0 {
				job.Step = 0.25 * float64(int(1)<<rng.IntN(11))
			}
			name := fmt.Sprintf("%v, %d frames, %d layers, budget %d, step %v", format, len(job.Source), job.Layers, job.Budget, job.Step)
			coded := encode(t, preset, job)
			frames, stats := decode(t, preset, job.Base, coded.Layers)
			switch got := psnr(job.Source, frames); {
			case !agree(coded, frames, stats):
				t.Errorf("%s: the decoder disagrees with the encoder: %+v and %+v", name, stats, coded.Stats)
			case job.Step == 0 && size(coded.Layers) > job.Budget:
				t.Errorf("%s: %d bytes", name, size(coded.Layers))
			case job.Step > 0 && job.Step <= 2 && preset != Paper && got < 46 && format.Samples() > 400:
				t.Errorf("%s: only %.1f dB", name, got)
			}
		}
	})
}

func TestBetterSideInformationDecodes(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		job := newJob(t, scene.Frames(small, 9, 2), 4, 2500)
		coded := encode(t, preset, job)
		own, _ := decode(t, preset, job.Base, coded.Layers)
		other, stats := decode(t, preset, baseOf(t, job.Source, 25), coded.Layers)
		if stats.Failed > 0 || stats.Planes != coded.Stats.Planes || psnr(job.Source, other) <= psnr(job.Source, own) {
			t.Errorf("%+v, and %.2f dB against %.2f", stats, psnr(job.Source, other), psnr(job.Source, own))
		}
	})
}

func TestFailedPlaneCostsOnlyRefinement(t *testing.T) {
	job := newJob(t, scene.Frames(small, 5, 3), 3, 2500)
	coded := encode(t, Default, job)
	two, _ := decode(t, Default, job.Base, coded.Layers[:2])
	word := (&cursor{rest: coded.Layers[2][0]}).record(false)
	word.data[len(word.data)/2] ^= 0xff
	frames, stats := decode(t, Default, job.Base, coded.Layers)
	if got, floor := psnr(job.Source, frames), psnr(job.Source, two); stats.Failed == 0 || got < floor-0.1 {
		t.Errorf("%d planes failed, and PSNR is %.2f; two layers give %.2f", stats.Failed, got, floor)
	}
}

func TestFailedPlaneKeepsItsSoftOutput(t *testing.T) {
	job := newJob(t, scene.Frames(small, 1, 3), 2, 1200)
	coded := encode(t, Default, job)
	// With a wrong check, the last codeword is refused although its soft output is right.
	last := cursor{rest: coded.Layers[1][0]}
	word := last.record(false)
	if word.check ^= 1; len(last.rest) > 8 {
		t.Fatalf("the last layer has %d bytes after its first codeword", len(last.rest))
	}
	missing, _ := decode(t, Default, job.Base, []gof.Layer{coded.Layers[0], {nil}})
	refused, stats := decode(t, Default, job.Base, []gof.Layer{coded.Layers[0], {word.appendTo(nil, false)}})
	if with, without := psnr(job.Source, refused), psnr(job.Source, missing); stats.Failed != 1 || with < without+0.5 {
		t.Errorf("%d planes failed; %.2f dB with the soft output, and %.2f dB without", stats.Failed, with, without)
	}
}

// lightWord returns a word whose syndrome is zero: a cycle of bits that each have at most two checks.
func lightWord(t *testing.T, code slepianwolf.Code) []uint8 {
	type sum struct{ bits, syndrome big.Int }
	var coder slepianwolf.Coder
	byTop := map[int]*sum{} // Gaussian elimination, which on such bits only ever joins paths
	for i := range code.N {
		unit := make([]uint8, code.N)
		unit[i] = 1
		syndrome, _ := coder.Syndrome(nil, code, unit) // The code is valid.
		s, checks := new(sum), 0
		for _, b := range syndrome {
			checks += bits.OnesCount8(b)
		}
		s.bits.SetBit(&s.bits, i, 1)
		s.syndrome.SetBytes(syndrome)
		for other := byTop[s.syndrome.BitLen()]; checks <= 2 && other != nil; other = byTop[s.syndrome.BitLen()] {
			s.bits.Xor(&s.bits, &other.bits)
			s.syndrome.Xor(&s.syndrome, &other.syndrome)
		}
		if s.syndrome.Sign() == 0 {
			for j := range unit {
				unit[j] = uint8(s.bits.Bit(j))
			}
			return unit
		} else if checks <= 2 {
			byTop[s.syndrome.BitLen()] = s
		}
	}
	t.Fatal("the code has no such word")
	return nil
}

// The truth, which is all zeros, and a word of low weight share a syndrome. The LLRs lean a little to the wrong one.
func TestWordOfLowWeightIsUndone(t *testing.T) {
	const n, m = 4096, 2048
	code := syndromes{family: profiles.Video}
	w := &record{n: n, m: m, data: make([]byte, m/8), check: checksum(make([]uint8, n))}
	other, llrs := lightWord(t, code.codeOf(w)), make([]slepianwolf.LLR, n)
	for i, bit := range other {
		llrs[i] = [2]slepianwolf.LLR{60, -1}[bit]
	}
	got := make([]uint8, n)
	if code.decode(w, llrs, got, nil) || !slices.Equal(got, other) {
		t.Fatal("one decode should find the wrong word, and refuse it")
	}
	if !code.decode(w, llrs, got, new([]slepianwolf.LLR)) || slices.Contains(got, 1) {
		t.Error("the right word is not found")
	}
}

// Dealing is what lets one margin serve all the codewords of a plane.
func TestEachPartOfAPlaneSamplesAllBandsAndTiles(t *testing.T) {
	job := newJob(t, scene.Frames(yuv.Format{Width: 352, Height: 288, Chroma: yuv.C420, Depth: 8}, 1, 1), 1, 0)
	job.Step = 2
	study, err := New(Default).Study(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	ids := study.e.componentsOf(0)[:1]
	study.e.predictAll(ids, 0)
	all := study.e.codedBands(ids)
	for part := range slices.Chunk(all, fixed.CeilDiv(len(all), 3)) {
		tiles, bands := map[*tile]bool{}, map[int]bool{}
		for _, b := range part {
			tiles[b.tile], bands[b.band] = true, true
		}
		if len(tiles) < len(study.e.tilesOf(ids)) || len(bands) < 12 {
			t.Errorf("a third of the plane has %d tiles and %d bands", len(tiles), len(bands))
		}
	}
}

func TestEveryCutDecodes(t *testing.T) {
	job := newJob(t, scene.Frames(small, 5, 4), 2, 3000)
	coded := encode(t, Default, job)
	unit, before, cuts := coded.Layers[1][0], 0.0, map[int]bool{}
	for limit := 0; limit < len(unit)+50; limit += 50 {
		n := New(Default).Cut(unit, limit)
		if n > limit {
			t.Fatalf("cut to %d bytes for a limit of %d", n, limit)
		}
		if cuts[n] {
			continue
		}
		cuts[n] = true
		frames, stats := decode(t, Default, job.Base, []gof.Layer{coded.Layers[0], {unit[:n]}})
		after := psnr(job.Source, frames)
		if stats.Failed > 0 || after < before {
			t.Errorf("cut at %d: %d planes failed, and PSNR went from %.3f to %.3f", n, stats.Failed, before, after)
		}
		before = after
	}
	if len(cuts) < 3 || !cuts[len(unit)] {
		t.Errorf("a unit of %d bytes cuts at %v", len(unit), cuts)
	}
}

func TestStillVideoCostsLittleMoreThanOneFrame(t *testing.T) {
	one := newJob(t, scene.Frames(yuv.Format{Width: 176, Height: 144, Chroma: yuv.C420, Depth: 8}, 1, 5), 4, 3000)
	many := newJob(t, slices.Repeat(one.Source, 12), 4, 3000)
	alone, repeated := psnr(one.Source, encode(t, Default, one).Frames), psnr(many.Source, encode(t, Default, many).Frames)
	if repeated < alone-0.4 {
		t.Errorf("the same bytes give %.2f dB on one frame, but %.2f dB on twelve copies", alone, repeated)
	}
}

func TestLightEstimatesAreNearTheDecodersLengths(t *testing.T) {
	job := newJob(t, scene.Frames(small, 9, 3), 4, 6000)
	study, err := New(Light).Study(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	needs, _, err := study.Run(t.Context(), Trial{SideInfo: plain(job.Base)})
	ideal, estimate := 0, 0
	for _, n := range needs {
		ideal, estimate = ideal+n.Ideal, estimate+n.Estimate
	}
	if err != nil || 100*ideal < 55*estimate || 100*ideal > 105*estimate {
		t.Errorf("%d bits, estimated at %d; error %v", ideal, estimate, err)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	eachPreset(t, func(t *testing.T, preset Preset) {
		job := newJob(t, scene.Frames(small, 6, 6), 3, 2000)
		serial := encode(t, preset, job)
		job.Pool = par.New(4)
		if !reflect.DeepEqual(encode(t, preset, job), serial) {
			t.Error("four threads gave another result than one")
		}
	})
}

func TestRatelessLayersBearTheirLoss(t *testing.T) {
	for _, preset := range []Preset{Default, Paper} {
		const tolerance = 0.25
		job := newJob(t, scene.Frames(small, 5, 7), 2, 4000)
		job.WireSize, job.Payload = func(n int) int { return n + 12 }, 88
		job.Tolerance, job.ControlSize = func(int) float64 { return tolerance }, func(n int) int { return 2 * n }
		coded, err := NewRateless(preset).Encode(t.Context(), job)
		if err != nil {
			t.Fatal(err)
		}
		total := job.ControlSize(len(coded.Control))
		for i, first := range coded.Layers[0] {
			total += job.WireSize(len(first) + len(coded.Layers[1][i]))
		}
		if total > job.Budget || total < job.Budget*95/100 {
			t.Errorf("preset %d: %d bytes for a budget of %d", preset, total, job.Budget)
		}
		for _, every := range []int{1000, 5, 2} { // lose one packet in so many
			in := received(plain(job.Base), coded.Layers)
			in.Control = func() []byte { return coded.Control }
			in.Unit = func(layer, i int) []byte {
				return coded.Layers[layer][i][:len(coded.Layers[layer][i])*index(i%every != every-1)]
			}
			frames, stats := play(t, NewRateless(preset), in)
			if bearable := 1/float64(every) <= tolerance; bearable != reflect.DeepEqual(frames, coded.Frames) || bearable != (stats.Failed == 0) {
				t.Errorf("preset %d, one packet in %d lost: %+v", preset, every, stats)
			}
		}
	}
}

func TestBaseLossIsRepaired(t *testing.T) {
	source := scene.Frames(yuv.Format{Width: 176, Height: 144, Chroma: yuv.C420, Depth: 8}, 6, 8)
	layer, base := codeBase(t, source, 32, 100)
	job := gof.Job{Source: source, Base: base, Layers: 3, Budget: 3 * layer.Size(), WireSize: wireSize, BaseLoss: 0.1}
	job.BaseSlices = len(slices.Concat(layer.Frames...))
	damaged, err := baselayer.DecodeDamaged(layer, source[0].Format, 0.08, 100)
	if err != nil {
		t.Fatal(err)
	}
	var concealed []*yuv.Frame
	for _, side := range damaged {
		concealed = append(concealed, side.Frame)
	}
	if psnr(source, concealed) > psnr(source, base)-3 {
		t.Fatalf("the loss cost only %.2f dB", psnr(source, base)-psnr(source, concealed))
	}
	for _, preset := range []Preset{Default, Realtime} {
		coded := encode(t, preset, job)
		for name, side := range map[string][]gof.SideInfo{"a map": damaged, "no map": plain(concealed)} {
			frames, stats := play(t, New(preset), received(side, coded.Layers))
			if got := psnr(source, frames); got < psnr(source, base) || name == "a map" && stats.Failed > 0 {
				t.Errorf("preset %d, with %s: %.2f dB from %.2f, under the clean base's %.2f; %+v",
					preset, name, got, psnr(source, concealed), psnr(source, base), stats)
			}
		}
	}
}

func TestOrdersCodeEachFrameOnce(t *testing.T) {
	for frames := 1; frames <= 70; frames++ {
		for preset := range presets {
			c := New(Preset(preset))
			if frames%4 == 0 {
				c = c.Stereo()
			}
			g := c.newGOF(small, frames, nil)
			all := slices.Sorted(slices.Values(g.order.all()))
			for f, refs := range g.order.refs {
				wrong := func(r int) bool { return r != none && (g.frames[r].level == g.frames[f].level || (r-f)%c.views != 0) }
				if len(all) != frames || all[f] != f || slices.ContainsFunc(refs[:], wrong) {
					t.Fatalf("preset %d, %d frames: levels %v, and frame %d refers to %v", preset, frames, g.order.levels, f, refs)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	job := newJob(f, scene.Frames(yuv.Format{Width: 36, Height: 20, Chroma: yuv.C420, Depth: 8}, 3, 1), 2, 400)
	for preset := range presets {
		layers := encode(f, Preset(preset), job).Layers
		f.Add(uint8(preset), layers[0][0], layers[1][0])
	}
	job.Payload, job.Tolerance, job.ControlSize = 1000, func(int) float64 { return 0 }, wireSize
	coded, err := NewRateless(Default).Encode(f.Context(), job)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(uint8(Default), coded.Control, slices.Concat(coded.Layers[0]...))
	f.Fuzz(func(t *testing.T, preset uint8, first, second []byte) {
		p := Preset(int(preset) % len(presets))
		decode(t, p, job.Base, []gof.Layer{{first, second, nil}, {second, first, second}})
		in := received(plain(job.Base), make([]gof.Layer, 2))
		in.Control, in.Unit = func() []byte { return first }, func(_, i int) []byte { return second[min(i, len(second)):] }
		play(t, NewRateless(p&Paper), in)
		if n := New(p).Cut(first, len(second)); n > min(len(first), len(second)) {
			t.Errorf("cut %d bytes to %d for a limit of %d", len(first), n, len(second))
		}
	})
}
