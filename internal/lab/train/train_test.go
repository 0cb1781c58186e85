package train

import (
	"context"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/lab/scene"
	"github.com/wz-codec/wz/yuv"
)

func TestLossGradients(t *testing.T) {
	for _, s := range []sample{{truth: 40, unit: 50}, {truth: -25, low: -60, high: 10, bounded: true, unit: 50}} {
		at := [3]float64{12, 0.3, -0.7}
		_, a, b, c := surprisal(&s, at[0], at[1], at[2])
		for i, got := range [3]float64{a, b, c} {
			const h = 1e-5
			up, down := at, at
			up[i], down[i] = at[i]+h, at[i]-h
			high, _, _, _ := surprisal(&s, up[0], up[1], up[2])
			low, _, _, _ := surprisal(&s, down[0], down[1], down[2])
			if want := (high - low) / (2 * h); math.Abs(got-want) > 1e-5 {
				t.Errorf("%+v: derivative %d is %g, want %g", s.bounded, i, got, want)
			}
		}
	}
}

func TestIntegerNetworkFollowsItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	m := newMLP(network.CleanWeights()[network.Model])
	last := &m.layers[2]
	for j := range last.params {
		last.set(j, float32(rng.NormFloat64()/4))
	}
	strip, x := &network.Strip{Blocks: &network.Blocks{Len: batch}}, make([]float32, inputs*batch)
	for j := range usedInputs {
		for i := range batch {
			v := inputZero(j)
			if j < firstDamage {
				v += int16(4 * (rng.IntN(80) - 40))
			}
			switch {
			case j < network.Features:
				strip.Features[j][i] = v
			case j < firstContext:
				strip.Blocks.Features[j-network.Features][i] = v
			default:
				strip.Context[j-firstContext] = v
			}
			x[j*batch+i] = float32(v-inputZero(j)) / featureUnit
		}
	}
	want, net := m.forward(x), network.New(m.quantize(firstDamage))
	net.SetBlocks(strip.Blocks)
	net.SetContext(strip)
	net.Run(strip, make([]int16, batch))
	for o := range network.Candidates {
		for i, v := range strip.Outputs[o] {
			if got := float32(v) / network.OutputUnit; math.Abs(float64(got-want[o*batch+i])) > 0.08 {
				t.Fatalf("output %d of sample %d is %.3f, and %.3f in floating point", o, i, got, want[o*batch+i])
			}
		}
	}
}

func TestTrainingLearnsToPredict(t *testing.T) {
	ctx, format := context.Background(), yuv.Format{Width: 96, Height: 64, Chroma: yuv.C420, Depth: 8}
	encoders := []baselayer.Encoder{baselayer.Builtin{}}
	gofs := [][]*yuv.Frame{scene.Frames(format, 8, 1), scene.Frames(format, 8, 2)}
	weights, err := Run(ctx, gofs, Options{Rounds: 3, Samples: 100_000, Encoders: encoders, Seed: 1, Log: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	if reflect.DeepEqual(weights, network.CleanWeights()) {
		t.Fatal("training has left the weights as they were")
	}
	c := &collector{rng: rand.New(rand.NewPCG(2, 0)), share: 0.2}
	if err := c.study(ctx, scene.Frames(format, 8, 3), Options{Encoders: encoders}, network.Set{Clean: weights.Networks()}); err != nil {
		t.Fatal(err)
	}
	net, strip := weights.Networks()[network.Model], &network.Strip{Blocks: &network.Blocks{Len: 1}}
	var before, after float64
	for _, s := range c.samples[network.Model] {
		for j := range strip.Features {
			strip.Features[j][0] = s.inputs[j]
		}
		for j := range strip.Blocks.Features {
			strip.Blocks.Features[j][0] = s.inputs[network.Features+j]
		}
		for j, v := range s.candidates {
			strip.Candidates[j][0] = v
		}
		copy(strip.Context[:], s.inputs[firstContext:])
		estimate := []int16{0}
		net.SetBlocks(strip.Blocks)
		net.SetContext(strip)
		net.Run(strip, estimate)
		before, after = before+math.Pow(float64(s.truth), 2), after+math.Pow(float64(s.truth-estimate[0]), 2)
	}
	if after >= 0.98*before {
		t.Errorf("on a scene that it has not seen, prediction takes the squared error from %g to %g", before, after)
	}
}
