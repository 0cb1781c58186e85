// Package train fits the networks of the correlation model.
//
// What a network sees depends on how well it did in the passes before. So each
// round takes the clips through the coder with the present weights, samples what the networks
// saw, and goes on training on that. The first round starts from the codec's own weights.
// Each round draws only a few cases, so it keeps most samples of the rounds before, and the result is the mean of the last rounds.
package train

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/wz-codec/wz/internal/base/baselayer"
	"github.com/wz-codec/wz/internal/enhance/wyner/network"
	"github.com/wz-codec/wz/internal/lab/rendition"
	"github.com/wz-codec/wz/yuv"
)

// Options say how to train.
type Options struct {
	Rounds  int
	Samples int // about how many the model network gets in a round
	// Repair trains the networks for damaged side information, in place of the clean ones.
	Repair bool
	// Wide and Narrow train those of the slow preset, and of the realtime one.
	Wide, Narrow bool
	Encoders     []baselayer.Encoder // each base layer is made by one of these
	Codecs       []rendition.Codec   // make the side information that is not the base layer; may be empty
	Seed         uint64
	Log          io.Writer
}

// keptPercent is the share of its samples that a round hands on to the next.
const keptPercent = 85

// start returns the codec's own weights for what is trained.
func (o *Options) start() network.Pair {
	switch {
	case o.Repair:
		return network.RepairWeights()
	case o.Wide:
		return network.WideWeights()
	case o.Narrow:
		return network.NarrowWeights()
	}
	return network.CleanWeights()
}

// Run returns the weights that it fits to the GOFs.
func Run(ctx context.Context, gofs [][]*yuv.Frame, opt Options) (network.Pair, error) {
	rng, weights := rand.New(rand.NewPCG(opt.Seed, 0)), opt.start()
	c := &collector{rng: rng, repair: opt.Repair}
	var mlps [network.Roles]*mlp
	for role := range mlps {
		mlps[role] = newMLP(weights[role])
	}
	var pools [network.Roles][]sample
	for round := range opt.Rounds {
		set := network.Set{Clean: weights.Networks()}
		if opt.Repair {
			set = network.Set{Clean: network.CleanWeights().Networks(), Repair: set.Clean}
		}
		for _, frames := range gofs {
			quota := opt.Samples/len(gofs) + 1
			c.share = min(0.3, float64(2*quota)/float64(len(frames)*min(frames[0].Format.Samples(), cropSamples)))
			if err := c.study(ctx, frames, opt, set); err != nil {
				return weights, err
			}
			pools[network.Model] = append(pools[network.Model], c.take(network.Model, quota)...)
			pools[network.PostFilter] = append(pools[network.PostFilter], c.take(network.PostFilter, quota/2)...)
		}
		// The learning rate falls along half a cosine over the whole run.
		rate := func(progress float64) float64 {
			return 1e-3*(1+math.Cos(math.Pi*(float64(round)+progress)/float64(opt.Rounds))) + 1e-5
		}
		fmt.Fprintf(opt.Log, "round %d of %d:", round+1, opt.Rounds)
		for role, l := range [network.Roles]loss{network.Model: surprisal, network.PostFilter: squaredError} {
			samples := pools[role]
			if len(samples) < batch {
				return weights, fmt.Errorf("the clips gave only %d samples to train on: give more video", len(samples))
			}
			fmt.Fprintf(opt.Log, " loss %.4f on %d samples;", mlps[role].fit(samples, l, rate, rng), len(samples))
			if 4*(round+1) > 3*opt.Rounds {
				mlps[role].remember()
			}
			weights[role], pools[role] = mlps[role].quantize(c.features()), samples[:len(samples)*keptPercent/100]
		}
		fmt.Fprintln(opt.Log)
	}
	for role, m := range mlps {
		m.settle()
		weights[role] = m.quantize(c.features())
	}
	return weights, nil
}

// fit shuffles the samples, trains on each once, and returns their mean loss.
func (m *mlp) fit(samples []sample, l loss, rate func(progress float64) float64, rng *rand.Rand) (mean float64) {
	byInput, bySample := make([]float32, inputs*batch), make([]float32, inputs*batch)
	var zeros [inputs]int16
	for j := range zeros {
		zeros[j] = inputZero(j)
	}
	batches := len(samples) / batch
	rng.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	for n := range batches {
		part := samples[n*batch:][:batch]
		for i := range part {
			for j, v := range &part[i].inputs {
				x := float32(max(v, 0)&^(1<<network.InputShift-1)-zeros[j]) * (1.0 / featureUnit)
				byInput[j*batch+i], bySample[i*inputs+j] = x, x
			}
		}
		mean += judge(l, part, m.forward(byInput), m.layers[len(m.layers)-1].backwards) / float64(batches)
		m.backward(bySample)
		m.step(rate(float64(n) / float64(batches)))
	}
	return mean
}
